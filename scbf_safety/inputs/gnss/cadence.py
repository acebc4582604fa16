"""Measures the message interval of a GNSS topic, and derives the topic's timeout from it."""

import math
from collections import deque

from scbf_safety.settings.config import Settings

_USUAL = 1.0  # s: the usual interval of NMEA 0183, assumed until the real one is measured
_HOLDS = 3.0  # intervals in a timeout: one message may be lost, and the next may be late
_REMEMBERED = 8  # intervals to keep, since some drivers send a burst of fixes each second


class Cadence:
    """The intervals between the last few messages of one topic."""

    def __init__(self) -> None:
        self._intervals = deque([_USUAL] * 2, maxlen=_REMEMBERED)
        self._last, self._ticks = math.nan, 0

    def tick(self, time: float) -> None:
        """Record the time of a message."""
        if time > self._last:
            self._intervals.append(time - self._last)
            self._ticks += 1
        self._last = time

    @property
    def interval(self) -> float:
        """The second longest of the recent intervals, s, so that one outage is ignored."""
        return sorted(self._intervals)[-2]

    @property
    def is_known(self) -> bool:
        """Whether enough messages have arrived for `interval` to be a measurement."""
        return self._ticks > _REMEMBERED

    def timeout(self, settings: Settings) -> float:
        """`source_timeout`, s. If that is not set, it is extended to suit rates down to 1 Hz."""
        if settings.fleet.source_timeout:
            return settings.source_timeout
        return max(settings.source_timeout, _HOLDS * min(self.interval, _USUAL))
