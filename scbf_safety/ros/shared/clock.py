"""The node's internal time, which stays continuous when the system clock is set."""

import math
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from scbf_safety.model.diagnostics import Diagnostic, Incidents, Level
from scbf_safety.model.reports import Odometry, Track
from scbf_safety.model.units import NANOSECONDS

# NTP slews both clocks alike, so only a jump changes their offset. This allows for rounding.
_LEAST_STEP = 0.005  # s: the smallest jump that is detected
_SKEW = 0.1  # s by which the stamps of a synchronised computer may run ahead

# Unlike the monotonic clock, CLOCK_BOOTTIME runs during a suspend, after which all data is old.
_STEADY: Callable[[], float] = time.monotonic
if hasattr(time, "CLOCK_BOOTTIME"):
    _STEADY = partial(time.clock_gettime, time.CLOCK_BOOTTIME)


class NodeClock:
    """The ROS clock with its jumps removed, and conversions between stamps and this time.

    A jump of the system clock therefore causes no timeout or stall, and loses no track or plan.
    Simulated time is not corrected: a jump in it means a new run, and resets the fleet.
    """

    _least: float  # bounds on the clock's lead over the steady one
    _most: float
    _shift: float  # the sum of all steps

    def __init__(self, clock: Any, steady: Callable[[], float] = _STEADY) -> None:
        self._clock, self._steady = clock, steady
        self._incidents = Incidents()
        self._forget()

    @property
    def is_simulated(self) -> bool:
        return bool(self._clock.ros_time_is_active)

    def now(self) -> float:
        """The node's time, s. It equals the ROS clock until that first jumps."""
        earliest = self._steady()
        reading: float = self._clock.now().nanoseconds / NANOSECONDS
        latest = self._steady()  # the process may have waited in between
        if self.is_simulated:
            self._forget()
            return reading
        least, most = reading - latest, reading - earliest
        if least > self._most + _LEAST_STEP or most < self._least - _LEAST_STEP:
            self._note_step((least + most - self._least - self._most) / 2, reading)
            self._least, self._most = least, most
        elif most - least < self._most - self._least:
            self._least, self._most = least, most
        return reading - self._shift

    def stamp_of(self, time: float) -> float:
        """Convert a time of the node to a ROS stamp, s."""
        return time + self._shift

    def restamp(self, stamp: float, now: float, live: bool) -> float:
        """Convert a stamp, which may be from before the clock's last jump, to the node's time.

        A `live` source reports the present, so the interpretation nearer to `now` is used, even if
        the sender's clock has not jumped. Any other stamp may be old, but cannot be in the future.
        """
        if not stamp or self._shift == self._shift_before:  # zero stands for no stamp
            return stamp
        new, old = stamp - self._shift, stamp - self._shift_before
        if live:
            return new if abs(new - now) <= abs(old - now) else old
        possible = self._stepped_at <= new <= now + _SKEW
        return old if not possible and old <= self._stepped_at else new

    def odometry(self, report: Odometry, now: float) -> Odometry:
        """The report, stamped with our time."""
        time = self.restamp(report.stamp, now, live=True)
        return report if time == report.stamp else report._replace(stamp=time)

    def tracks(self, tracks: list[Track], now: float) -> list[Track]:
        """The tracks, stamped with our time."""
        if self._shift == self._shift_before:
            return tracks
        return [each._replace(stamp=self.restamp(each.stamp, now, live=False)) for each in tracks]

    def faults(self, now: float) -> list[Diagnostic]:
        """A warning about the last jump of the clock, while that is recent."""
        return self._incidents.current(now)

    def _note_step(self, size: float, reading: float) -> None:
        self._shift_before, self._shift = self._shift, self._shift + size
        self._stepped_at = reading - self._shift
        message = f"the system clock jumped by {size:+.3f} s; the filter carries on"
        self._incidents.note(self._stepped_at, Level.WARN, "clock: set", message)

    def _forget(self) -> None:
        self._least, self._most = -math.inf, math.inf
        self._shift = self._shift_before = self._stepped_at = 0.0
