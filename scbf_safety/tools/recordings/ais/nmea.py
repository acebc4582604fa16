"""Read raw AIS sentences. They carry no date, so that comes from the logger or the boat's GNSS."""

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
from scbf_safety.tools.recordings.ais.survey import ClockSurvey


class NmeaReader:
    """Yields a report, or a reason to skip, for each message. Vessels' names go into `names`.

    `lines` opens the file anew. After a pass, `notes` describes how the file was read.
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
        clock, notes = ShipTime(self._survey), NmeaNotes(self._survey)
        for line_number, line in enumerate(self._lines(), 1):
            if not (matches := list(SENTENCE.finditer(line))) and line.strip(PUNCTUATION + "\n"):
                yield Skip.MALFORMED if re.search("VD[MO],", line) else Skip.OTHER_MESSAGE
            for found in matches:
                sentence = parse(found[0])
                if sentence.kind == "PGHP":
                    announced = gatehouse_time(sentence)
                elif sentence.kind not in AIS:
                    if readings.of(sentence, found):
                        yield from clock.read(next(numbers))
                    yield notes.passed_over(sentence)
                else:
                    time, announced = self._stamp(found, line_number) or announced, None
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
        """Text to append to the error when no report could be used."""
        if not self._has_ais:
            return "; it is NMEA without any AIS (VDM or VDO)"
        if self._survey.dating:
            return ""
        if voided := sorted(each for each in self._survey.voided if each.endswith("ZDA")):
            return (
                f"; the date in {voided[0]} is not used, because the RMC of the same receiver says "
                "that it has no fix, and its clock may then be wrong"
            )
        return "; AIS has no date, so it needs a logger's time, a ZDA, or an RMC with a fix"

    def _stamp(self, found: re.Match[str], line_number: int) -> float | None:
        return None if self._survey.logger_counts else self._stamps.of(found, line_number)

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
        return ClockSurvey(self._lines(), self._stamps)
