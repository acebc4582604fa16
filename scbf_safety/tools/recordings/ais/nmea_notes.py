"""The notes for the user on an NMEA log: how it was dated, and what was left out."""

from collections import Counter
from collections.abc import Iterator

from scbf_safety.files.names import listed
from scbf_safety.inputs.nmea.report import AisReport, Skip
from scbf_safety.inputs.nmea.sentence import RADAR, Sentence
from scbf_safety.tools.recordings.ais.ship_time import UNDATED, ShipTime
from scbf_safety.tools.recordings.ais.survey import ClockSurvey
from scbf_safety.tools.recordings.ais.timelines import LONGEST_STEP


class NmeaNotes:
    """Collects those notes during one pass over the log."""

    def __init__(self, survey: ClockSurvey) -> None:
        self._survey = survey
        self._unread: Counter[str] = Counter()
        self._own: set[str] = set()
        self._has_undated = False
        self._offset = 0.0  # s by which a logger's time was last far from the boat's

    def passed_over(self, sentence: Sentence) -> Skip:
        """Count a sentence that is not AIS, and return the reason for skipping it."""
        if sentence.kind not in RADAR and not sentence.has_unread_targets:
            return Skip.OTHER_MESSAGE
        self._unread[sentence.kind] += 1
        return Skip.UNREAD_TARGETS

    def add(self, report: AisReport, sentence: Sentence, ship_time: float | None) -> None:
        """Record a report, with the boat's time from the sentences before it."""
        if sentence.kind == "VDO":
            self._own.add(report.vessel)
        if ship_time is not None and report.time == UNDATED:
            self._has_undated = True
        elif ship_time is not None and abs(report.time - ship_time) > LONGEST_STEP:
            self._offset = report.time - ship_time

    def in_words(self, clock: ShipTime) -> Iterator[str]:
        """The notes, once the pass is complete."""
        if self._has_undated:
            yield from clock.notes()
            if self._offset:
                yield (
                    f"Warning: some reports have a time of their own, {abs(self._offset):,.0f} s "
                    "from that of the sentences around them. It is kept."
                )
        if self._survey.logger_counts:
            yield "The logger's numbers run far faster than the boat's clock, and are not used."
        elif abs(offset := self._survey.logger_offset) > LONGEST_STEP and not self._has_undated:
            yield (
                f"Warning: the logger's times date the reports, but lie {abs(offset):,.0f} s from "
                f"those in {listed(sorted(self._survey.dating), 3)}."
            )
        if self._own:
            yield (
                f"The log's own vessel (VDO), {listed(sorted(self._own), 3)}, counts as traffic. "
                "A scenario can leave it out with ais.exclude."
            )
        if self._unread:
            kinds = ", ".join(f"{n:,} {kind}" for kind, n in self._unread.most_common())
            yield f"Only AIS is read from a log, so the targets in {kinds} are left out."
