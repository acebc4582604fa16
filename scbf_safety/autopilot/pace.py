"""Estimates the mission's speed, since ArduPilot does not report a change by the operator."""

from collections import deque
from statistics import fmean

_WINDOW = 6.0  # s for which a speed must hold: longer than a corner slows a boat
_STEADY = 0.2  # relative variation within that time that is attributed to waves and gusts
_OTHER = 0.15  # relative difference from the planned speed that is attributed to control error


class Pace:
    """The mission's `speed`, m/s: the `planned` one, unless AUTO has steadily held another."""

    def __init__(self) -> None:
        self.speed = self.planned = 0.0
        self._recent: deque[tuple[float, float]] = deque()

    def plan(self, speed: float) -> None:
        """Set the speed that the mission's items and the autopilot's parameters specify."""
        if speed != self.planned:
            self.speed = self.planned = speed
            self.pause()

    def observe(self, now: float, speed: float) -> None:
        """Add a speed that was measured in AUTO."""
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
        """Discard the recent measurements. Call it while the speed is not AUTO's cruising speed."""
        self._recent.clear()
