"""Dates the AIS in a boat's own log by the sentences between it."""

import time
from bisect import bisect_right
from collections.abc import Iterator

from scbf_safety.files.names import listed
from scbf_safety.inputs.nmea.report import AisReport, Skip
from scbf_safety.tools.recordings.ais.readings import DAY, Reading
from scbf_safety.tools.recordings.ais.survey import ROLL_OVER, ClockSurvey
from scbf_safety.tools.recordings.ais.timelines import AGREE, LONGEST_STEP, Timelines

UNDATED = 0.0  # the time of a report until it is dated
_MOST_HELD = 10_000  # reports: more than AIS's two channels carry in `LONGEST_STEP`
# s that a time of day alone may lie beyond the dates. A receiver that restarts counts from 00:00.
_LONGEST_SILENCE = 600.0


class ShipTime:
    """A report gets the last time before it. It is held until the next shows that the clock ran.

    Attributes:
        now: the last time that the log has told, or None.
    """

    def __init__(self, survey: ClockSurvey) -> None:
        self.now: float | None = None
        self._survey, self._timelines = survey, Timelines()
        self._lags = {line.first: survey.lag(line) for line in survey.believed}
        self._firsts = list(self._lags)
        self._held: list[AisReport] = []
        self._has_stopped = False

    def read(self, number: int, reading: Reading) -> Iterator[AisReport | Skip]:
        """Take the log's next reading. Gives the reports that it releases."""
        told = self._time_of(number, reading)
        if told is None or (self.now is not None and -AGREE <= told - self.now <= 0):
            return
        yield from self.release(ran=self.now is not None and 0 < told - self.now <= LONGEST_STEP)
        self.now, self._has_stopped = told, False

    def date(self, report: AisReport) -> Iterator[AisReport | Skip]:
        """Take a report that is `UNDATED`."""
        if self.now is None or self._has_stopped:
            yield Skip.NO_TIME
            return
        self._held.append(report._replace(time=self.now))
        if len(self._held) > _MOST_HELD:
            yield from self.release(ran=False)

    def release(self, ran: bool) -> Iterator[AisReport | Skip]:
        """The reports held. Unless the clock `ran`, its time is over once a vessel has moved."""
        held, self._held = self._held, []
        places: dict[str, tuple[float, float]] = {}
        for report in held:
            place = report.latitude, report.longitude
            self._has_stopped |= not ran and places.setdefault(report.vessel, place) != place
            yield Skip.NO_TIME if self._has_stopped else report
        self._has_stopped = not ran

    def is_foreign(self, time: float) -> bool:
        """Whether a time is too far from the boat's to be that of a report which was delayed."""
        if self.now is None and self._firsts:
            return abs(time - self._survey.believed[0].start - self._lags[self._firsts[0]]) > DAY
        return self.now is not None and abs(time - self.now) > DAY

    def notes(self) -> Iterator[str]:
        """How the log was dated."""
        believed = self._survey.believed
        addresses = listed(sorted({line.address for line in believed}), 3)
        yield (
            f"Reports are dated by the last {addresses} before them. Those before the first, or "
            "while that clock stood still, have no time and are skipped."
        )
        if others := self._survey.disagreeing():
            yield f"The time in {listed(others, 3)} disagrees with that, and is not used."
        if any(self._lags.values()):
            yield "Dates that lay 1,024 weeks behind others, as GPS's roll-over causes, were moved."
        elif all(line.start + ROLL_OVER < time.time() for line in believed):
            yield "Warning: the dates may be 1,024 weeks too early, as old GPS receivers give them."

    def _time_of(self, number: int, reading: Reading) -> float | None:
        if not self._firsts:
            return None
        if reading.midnight is not None:
            told = reading.midnight + reading.seconds
            first = self._timelines.add(number, reading.address, told).first
            if first in self._lags:
                return told + self._lags[first]
        # Any other clock that agrees with the believed one fills in between its readings.
        line = self._survey.believed[max(bisect_right(self._firsts, number) - 1, 0)]
        is_rival = reading.address == line.address
        if is_rival or not self._survey.agrees(reading.address, line.address):
            return None
        if self.now is None:
            start = line.start + self._lags[line.first]
            return told if -_LONGEST_SILENCE <= (told := reading.near(start)) - start <= 0 else None
        told = reading.near(self.now)
        longest = LONGEST_STEP if number < line.last else _LONGEST_SILENCE
        return told if 0 < told - self.now <= longest else None
