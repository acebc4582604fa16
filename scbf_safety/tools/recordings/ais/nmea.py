"""Raw AIS sentences. They carry no date, so that comes from the logger or from the boat's GNSS."""

import re
from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import count
from pathlib import Path

from scbf_safety.inputs.nmea.ais import Assembler, Whole, decode, report_of
from scbf_safety.inputs.nmea.report import AisReport, Skip
from scbf_safety.inputs.nmea.sentence import AIS, SENTENCE, Sentence, has_checksum, parse
from scbf_safety.tools.recordings.ais.nmea_notes import NmeaNotes
from scbf_safety.tools.recordings.ais.readings import Readings
from scbf_safety.tools.recordings.ais.ship_time import UNDATED, ShipTime
from scbf_safety.tools.recordings.ais.stamps import PUNCTUATION, Stamps, gatehouse_time
from scbf_safety.tools.recordings.ais.survey import ClockSurvey, survey_of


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
                    if reading := readings.of(sentence, found):
                        yield from clock.read(next(numbers), reading)
                    yield notes.passed_over(sentence)
                else:
                    time, announced = self._stamps.of(found, line_number) or announced, None
                    if time and clock.is_foreign(time) and self._stamps.are_rare:
                        time = None  # a stray stamp must not stretch the log over years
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
        return survey_of(self._lines())
