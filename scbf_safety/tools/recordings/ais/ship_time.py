"""Date the AIS reports in a boat's own log by the time sentences between them."""

import time
from collections.abc import Iterator

from scbf_safety.files.names import listed
from scbf_safety.inputs.nmea.report import AisReport, Skip
from scbf_safety.tools.recordings.ais.readings import DAY
from scbf_safety.tools.recordings.ais.survey import ROLL_OVER, ClockSurvey
from scbf_safety.tools.recordings.ais.timelines import AGREE, LONGEST_STEP

UNDATED = 0.0  # the time of a report until it is dated
_MOST_HELD = 10_000  # reports: more than AIS's two channels carry in `LONGEST_STEP`


class ShipTime:
    """Gives each report the last time before it.

    Reports are held back until the next time shows that the clock was running.

    Attributes:
        now: the last time that the log has given, or None.
    """

    def __init__(self, survey: ClockSurvey) -> None:
        self.now: float | None = None
        self._survey = survey
        self._held: list[AisReport] = []
        self._has_stopped = False

    def read(self, number: int) -> Iterator[AisReport | Skip]:
        """Process the log's reading with this number, and yield the reports that it releases."""
        told = self._survey.time_of(number)
        if told is None or (self.now is not None and -AGREE <= told - self.now <= 0):
            return
        yield from self.release(ran=self.now is not None and 0 < told - self.now <= LONGEST_STEP)
        self.now, self._has_stopped = told, False

    def date(self, report: AisReport) -> Iterator[AisReport | Skip]:
        """Date a report that is `UNDATED` and hold it back, or yield a reason to skip it."""
        if self.now is None or self._has_stopped:
            yield Skip.NO_TIME
            return
        self._held.append(report._replace(time=self.now))
        if len(self._held) > _MOST_HELD:
            yield from self.release(ran=False)

    def release(self, ran: bool) -> Iterator[AisReport | Skip]:
        """Yield the reports that were held back.

        Unless the clock `ran`, the reports are skipped from the first one that shows a vessel has
        moved.
        """
        held, self._held = self._held, []
        places: dict[str, tuple[float, float]] = {}
        for report in held:
            place = report.latitude, report.longitude
            self._has_stopped |= not ran and places.setdefault(report.vessel, place) != place
            yield Skip.NO_TIME if self._has_stopped else report
        self._has_stopped = not ran

    def is_foreign(self, time: float) -> bool:
        """Whether a time differs from the boat's by more than a day, which no delay explains."""
        known = self.now or self._survey.start
        return known is not None and abs(time - known) > DAY

    def notes(self) -> Iterator[str]:
        """Notes for the user on how the log was dated."""
        survey = self._survey
        addresses = listed(sorted(survey.dating), 3)
        yield (
            f"Reports are dated by the last {addresses} before them. Those before the first, or "
            "while that clock stood still, have no time and are skipped."
        )
        if others := survey.disagreeing:
            yield f"The time in {listed(others, 3)} disagrees with that, and is not used."
        if survey.has_rolled_over:
            yield "Some dates were 1,024 weeks behind others (GPS week roll-over), and were moved."
        elif survey.end and survey.end + ROLL_OVER < time.time():
            yield "Warning: the dates may be 1,024 weeks too early, as old GPS receivers give them."
