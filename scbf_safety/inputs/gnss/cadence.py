"""How often a receiver's topic speaks, and so how long each of its messages holds."""

import math
from collections import deque

from scbf_safety.settings.config import Settings

_USUAL = 1.0  # s: the interval of NMEA 0183, which is assumed until a topic has shown its own
_HOLDS = 3.0  # intervals: one message may go missing, and the next may be most of one late
_REMEMBERED = 8  # intervals. Some drivers send a fix for each of a second's few sentences.


class Cadence:
    """The intervals between the last few messages of one topic."""

    def __init__(self) -> None:
        self._intervals = deque([_USUAL] * 2, maxlen=_REMEMBERED)
        self._last, self._ticks = math.nan, 0

    def tick(self, time: float) -> None:
        """Note a message."""
        if time > self._last:
            self._intervals.append(time - self._last)
            self._ticks += 1
        self._last = time

    @property
    def interval(self) -> float:
        """The longest but one, so that a single outage teaches nothing, s."""
        return sorted(self._intervals)[-2]

    @property
    def is_known(self) -> bool:
        """Whether the `interval` rests on messages alone."""
        return self._ticks > _REMEMBERED

    def timeout(self, settings: Settings) -> float:
        """`source_timeout`. If that was left out, it stretches to suit a rate as low as 1 Hz."""
        if settings.fleet.source_timeout:
            return settings.source_timeout
        return max(settings.source_timeout, _HOLDS * min(self.interval, _USUAL))
