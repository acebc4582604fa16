"""Raw AIS sentences. They carry no date, so that comes from the logger or from the boat's GNSS."""

import re
from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import count
from pathlib import Path

from scbf_safety.inputs.nmea.ais import Assembler, Whole, decode, report_of, unpacked
from scbf_safety.inputs.nmea.report import AisReport, Skip
from scbf_safety.inputs.nmea.sentence import AIS, SENTENCE, Sentence, has_checksum, parse
from scbf_safety.tools.recordings.ais.nmea_notes import NmeaNotes
from scbf_safety.tools.recordings.ais.readings import TIME_FIELD, Readings, midnight_of
from scbf_safety.tools.recordings.ais.ship_time import UNDATED, ShipTime
from scbf_safety.tools.recordings.ais.stamps import PUNCTUATION, Stamps, gatehouse_time, tag_time
from scbf_safety.tools.recordings.ais.timelines import ClockSurvey

_TELLS_TIME = re.compile(rf"({'|'.join(TIME_FIELD)}),", re.IGNORECASE)
_BASE_STATION = re.compile(r"VDM,1,1,\d*,\w?,(4[0-W`-w]{27}),")
_WITNESSES = 1_000  # base stations' messages and tag blocks that are asked for the date


class NmeaReader:
    """Gives a report or a reason for each message, and notes vessels' names in `names`.

    `lines` opens the file anew. After a pass, `notes` say how it was read.
    """

    def __init__(
        self,
        path: Path,
        lines: Callable[[], Iterator[str]],
        date_order: str | None,
        names: dict[str, str],
    ) -> None:
        self._lines, self._names = lines, names
        self._stamps = Stamps(path, date_order, lines)
        self.notes: list[str] = []
        self._has_ais = False

    def __iter__(self) -> Iterator[AisReport | Skip]:
        announced = None  # the time of a $PGHP line, which holds for the next message
        assembler, readings, numbers = Assembler(), Readings(), count()
        clock, notes = ShipTime(self._survey), NmeaNotes()
        for line_number, line in enumerate(self._lines(), 1):
            if not (matches := list(SENTENCE.finditer(line))) and line.strip(PUNCTUATION + "\n"):
                yield Skip.MALFORMED if re.search("VD[MO],", line) else Skip.OTHER_MESSAGE
            for found in matches:
                sentence = parse(found[0])
                if sentence.kind == "PGHP":
                    announced = gatehouse_time(sentence)
                elif sentence.kind not in AIS:
                    if _tells_time(sentence, found) and (reading := readings.of(sentence)):
                        yield from clock.read(next(numbers), reading)
                    yield notes.passed_over(sentence)
                else:
                    time, announced = self._stamps.of(found, line_number) or announced, None
                    for report in self._reports(found, sentence, time, assembler):
                        if isinstance(report, Skip):
                            yield report
                            continue
                        notes.add(report, sentence, clock.now)
                        yield from clock.date(report) if report.time == UNDATED else [report]
        yield from clock.release(ran=False)
        yield from [Skip.INCOMPLETE] * len(assembler.unfinished)
        self.notes = list(notes.in_words(clock))

    def hint(self) -> str:
        """For a message, where no report could be used."""
        if not self._has_ais:
            return "; it is NMEA without any AIS (VDM or VDO)"
        needs = "; AIS has no date, so it needs a logger's time, a ZDA, or an RMC with a fix"
        return "" if self._survey.believed else needs

    def _reports(
        self, found: re.Match[str], sentence: Sentence, time: float | None, assembler: Assembler
    ) -> list[AisReport | Skip]:
        self._has_ais = True
        if not has_checksum(found):
            return [Skip.BAD_CHECKSUM if found["checksum"] else Skip.MALFORMED]
        items = assembler.add(sentence, time)
        return [item if isinstance(item, Skip) else self._report(item) for item in items]

    def _report(self, whole: Whole) -> AisReport | Skip:
        if isinstance(message := decode(whole.payload), Skip):
            return message
        if getattr(message, "shipname", None):
            self._names[str(message.mmsi)] = message.shipname
        return report_of(message, whole.time or UNDATED)

    @cached_property
    def _survey(self) -> ClockSurvey:
        survey, readings, numbers, asked = ClockSurvey(), Readings(), count(), 0
        for line in self._lines():
            if _TELLS_TIME.search(line):
                for found in SENTENCE.finditer(line):
                    sentence = parse(found[0])
                    if _tells_time(sentence, found) and (reading := readings.of(sentence)):
                        survey.add(next(numbers), reading)
            if asked < _WITNESSES and (time := tag_time(line) or _station_date(line)):
                survey.witness(time)
                asked += 1
        survey.conclude()
        return survey


def _tells_time(sentence: Sentence, found: re.Match[str]) -> bool:
    """A checksum may be missing, as a wrong time does not fit among the others."""
    return sentence.kind in TIME_FIELD and (not found["checksum"] or has_checksum(found))


def _station_date(line: str) -> float | None:
    if not (found := _BASE_STATION.search(line)) or isinstance(told := unpacked(found[1]), Skip):
        return None
    return midnight_of(told.day, told.month, told.year) if told.year else None
