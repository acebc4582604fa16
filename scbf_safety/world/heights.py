"""A body's height and rate of climb, for `vertical_separation`."""

import math

from scbf_safety.model.checks import LARGEST
from scbf_safety.model.reports import Odometry
from scbf_safety.world.scales import Scales

_SLACK = 0.5  # vertical separations by which a height may jump
_MEMORY = 0.25  # time scales over which a rate of climb is averaged, where none is stated
# Share of its speed, or the fleet's, at which a body may climb or dive between reports: 14°
_STEEPEST = 0.25


def climb_of(report: Odometry, body_twist: bool) -> float:
    """The upward velocity, m/s. Exactly zero gives NaN, because many drivers do not fill it in."""
    (qx, qy, qz, qw), (u, v, w) = report.pose[3:], report.twist[:3]
    if body_twist:  # the bottom row of the rotation matrix
        s = 2 / (qx * qx + qy * qy + qz * qz + qw * qw)
        w += s * ((qx * qz - qy * qw) * u + (qy * qz + qx * qw) * v - (qx * qx + qy * qy) * w)
    return w or math.nan


class Height:
    """A body's height estimate. It is NaN at first and after a jump, to hide no conflict."""

    __slots__ = ("_reported", "_time", "_trusted", "climb")

    def __init__(self) -> None:
        self._reported, self._time, self._trusted, self.climb = math.nan, -math.inf, False, 0.0

    def at(self, time: float) -> float:
        return self._reported + self.climb * (time - self._time) if self._trusted else math.nan

    def update(
        self, scales: Scales, time: float, height: float, climb: float, speed: float
    ) -> None:
        """Take a report. No body climbs faster than the higher of its `speed` and the fleet's."""
        dt, rise = time - self._time, height - self._reported
        if not abs(height) < LARGEST or dt <= 0:
            self._trusted = self._trusted and dt <= 0
            return
        reach = _SLACK * scales.vertical_separation + max(speed, scales.speed) * dt
        self._trusted = not abs(rise) > reach
        if abs(climb) <= max(speed, scales.speed):
            self.climb = climb
        elif abs(rise) <= reach:
            self.climb += (rise / dt - self.climb) * min(dt / (_MEMORY * scales.time_scale), 1.0)
        self._reported, self._time = height, time

    def error(self, scales: Scales, now: float, speed: float, interval: float) -> float:
        """A bound on the error of `at`, m: now, or when the next report is due if later."""
        return _STEEPEST * max(speed, scales.speed) * max(now - self._time, interval)

    def differs(self, scales: Scales, time: float, height: float) -> bool:
        """Whether a report at this height must be of another body."""
        return abs(height - self.at(time)) > _SLACK * scales.vertical_separation
