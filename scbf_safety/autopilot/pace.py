"""The speed at which a mission is being sailed. An operator can change it, and nothing says so."""

from collections import deque
from statistics import fmean

_WINDOW = 6.0  # s for which a speed must hold: longer than a corner slows a boat
_STEADY = 0.2  # of the speed: what waves and gusts may add or take within that time
_OTHER = 0.15  # of the planned speed; a smaller difference is the autopilot's own error


class Pace:
    """`speed` is the planned one, unless the vehicle has steadily held another in AUTO."""

    def __init__(self) -> None:
        self.speed = self.planned = 0.0
        self._recent: deque[tuple[float, float]] = deque()

    def plan(self, speed: float) -> None:
        """Take the speed that the mission and the parameters give."""
        if speed != self.planned:
            self.speed = self.planned = speed
            self.pause()

    def observe(self, now: float, speed: float) -> None:
        """Take a speed that AUTO has made."""
        recent = self._recent
        recent.append((now, speed))
        if now - recent[0][0] < _WINDOW:
            return
        speeds = [each for _, each in recent]
        recent.popleft()
        if max(speeds) - min(speeds) < _STEADY * (mean := fmean(speeds)):
            if abs(mean - self.planned) <= _OTHER * self.planned:
                self.speed = self.planned
            elif abs(mean - self.speed) > _OTHER * self.speed / 2:
                self.speed = mean

    def pause(self) -> None:
        """Note that AUTO is not under way."""
        self._recent.clear()
