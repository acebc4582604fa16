"""Keeps long work, such as a point cloud, out of the way of a step that is about to fall due."""

import math
import time
from collections.abc import Callable, Hashable

_SHORT = 0.1  # periods: such work is not worth being a step late with its news
_SPARE = 1.5  # times the work's last duration


class Deferral:
    """Work is done at once if there is time. Otherwise the newest of its kind follows the step."""

    def __init__(self, period: float, clock: Callable[[], float] = time.monotonic) -> None:
        self._period, self._clock = period, clock
        self._due = math.inf
        self._durations: dict[Hashable, float] = {}
        self._waiting: dict[Hashable, Callable[[], None]] = {}

    def offer(self, kind: Hashable, work: Callable[[], None]) -> None:
        """Do it now, or in `stepped`."""
        self._waiting[kind], duration = work, self._durations.get(kind, 0.0)
        if duration <= _SHORT * self._period or self._clock() + _SPARE * duration < self._due:
            self._do(kind)

    def stepped(self) -> None:
        """The commands have left, and the next are due in a period."""
        self._due = self._clock() + self._period
        for kind in list(self._waiting):
            self._do(kind)

    def _do(self, kind: Hashable) -> None:
        started = self._clock()
        self._waiting.pop(kind)()
        self._durations[kind] = self._clock() - started
