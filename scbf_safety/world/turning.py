"""Pairs a vehicle's measured turn rate with its commands, averaged over short windows.

Units are those of `response.py`: time is in *turns* (the time to turn one radian at the turn
limit), and rates are shares of that limit.
"""

import math
from collections import deque
from typing import NamedTuple

from scbf_safety.world.response import WINDOW

GENTLEST = 0.03  # any command below this is lost in the autopilot
_IDLE_WINDOW = 6 * WINDOW  # while a vehicle goes straight as it is told, there is little to learn
_KEPT = 4.0  # lifetimes: a window may end with a late heading from a slow receiver


class Window(NamedTuple):
    """The means over a `duration`. `avoiding` says whether the filter had changed the command."""

    duration: float
    command: float
    turning: float
    avoiding: bool


class TurnRecord:
    """One vehicle's recent commands and headings, cut into windows.

    Attributes:
        lifetime: the time for which a command holds, s.
        ordered: the angle that has been commanded lately. Windows are longer while there is none.
    """

    __slots__ = ("_heading", "_last", "_limit", "_sent", "_start", "_turned", "lifetime", "ordered")

    def __init__(self, limit: float, lifetime: float) -> None:
        self._limit, self.lifetime, self.ordered = limit, lifetime, 0.0
        self._sent: deque[tuple[float, float, bool]] = deque()  # when, rate, avoiding
        self._start, self._heading, self._turned, self._last = math.nan, 0.0, 0.0, math.nan

    def sent(self, now: float, turn_rate: float, avoiding: bool) -> None:
        """Note a command that has left for the vehicle."""
        sent = self._sent
        sent.append((now, turn_rate / self._limit, avoiding))
        oldest = now - _KEPT * self.lifetime - _IDLE_WINDOW / self._limit
        while sent[0][0] < oldest:
            sent.popleft()

    def observe(self, time: float, heading: float, timeout: float) -> Window | None:
        """Take a heading. Returns the window that it completes, if commands covered all of it.

        A gap of over `timeout` seconds between headings starts a new window.
        """
        if time - self._last <= timeout:
            self._turned += math.remainder(heading - self._heading, math.tau)
        else:
            self._start, self._turned = time, 0.0
        self._heading, self._last = heading, time
        duration = (time - self._start) * self._limit
        if duration < WINDOW:
            return None
        turning, asked = self._turned / duration, self._sent[-1][1] if self._sent else 0.0
        if duration < _IDLE_WINDOW and abs(asked) + abs(turning) + abs(self.ordered) < GENTLEST:
            return None
        command = self._command(self._start, time)
        self._start, self._turned = time, 0.0
        return command and Window(duration, command[0], turning, command[1])

    def _command(self, start: float, end: float) -> tuple[float, bool] | None:
        """The mean command over a span, and whether the filter changed it. None on a gap."""
        total, until, avoiding = 0.0, end, False
        for sent, rate, own in reversed(self._sent):
            if sent < until:
                if until - sent > self.lifetime:
                    break
                total, avoiding = total + rate * (until - max(sent, start)), avoiding or own
                if sent <= start + 1e-6:
                    return total / (end - start), avoiding
                until = sent
        return None
