"""Postpones slow work, such as processing a point cloud, if it would delay the next step."""

import math
import time
from collections.abc import Callable, Hashable

_SHORT = 0.1  # periods: shorter work is never postponed, since its data would be a step late
_SPARE = 1.5  # safety factor on the work's last duration


class Deferral:
    """Runs work at once if it fits before the next step, and otherwise after that step.

    Only the newest postponed work of each kind is kept.
    """

    def __init__(self, period: float, clock: Callable[[], float] = time.monotonic) -> None:
        self._period, self._clock = period, clock
        self._due = math.inf
        self._durations: dict[Hashable, float] = {}
        self._waiting: dict[Hashable, Callable[[], None]] = {}

    def offer(self, kind: Hashable, work: Callable[[], None]) -> None:
        """Run `work` now, or postpone it until `stepped`."""
        self._waiting[kind], duration = work, self._durations.get(kind, 0.0)
        if duration <= _SHORT * self._period or self._clock() + _SPARE * duration < self._due:
            self._do(kind)

    def stepped(self) -> None:
        """Call after each step. Runs the postponed work, and expects the next step in a period."""
        self._due = self._clock() + self._period
        for kind in list(self._waiting):
            self._do(kind)

    def _do(self, kind: Hashable) -> None:
        started = self._clock()
        self._waiting.pop(kind)()
        self._durations[kind] = self._clock() - started
