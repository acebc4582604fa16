"""What the filter makes of the nominal commands, and whose those are."""

import math
from collections import deque
from collections.abc import Sequence

from scbf_safety.autopilot.telemetry import TIMEOUT
from scbf_safety.model.reports import Twist

_IN_TRANSIT = 20  # nominal commands that may yet come back, on their topic or as an answer


class FilterVerdicts:
    """A command that the filter leaves alone comes back the same to the last bit.

    Attributes:
        answered, objected: when the filter last sent a command, and when it last changed one.
        planned: when a planner last sent a nominal command.
        cause: what the filter last named as its reason, in words.
        silent_feed: a source of obstacles that the filter waits for in vain, if there is one.
    """

    def __init__(self) -> None:
        self.answered = self.objected = self.planned = -math.inf
        self.cause, self.is_bypassed = "", False
        self.is_objecting, self.silent_feed = False, ""
        self._own: deque[Twist] = deque(maxlen=_IN_TRANSIT)
        self._heard: deque[Twist] = deque(maxlen=_IN_TRANSIT)

    def propose(self, twist: Twist) -> None:
        """Note a nominal command of our own."""
        self._own.append(twist)

    def hear_nominal(self, now: float, twist: Twist) -> bool:
        """Take any message on the nominal topic. True if it is a planner's."""
        if twist in self._own:
            return False
        self.planned = now
        self._heard.append(twist)
        return True

    def hear_command(self, now: float, twist: Twist) -> None:
        """Take the filter's command."""
        self.answered, self.is_objecting = now, twist not in (*self._own, *self._heard)
        if self.is_objecting:
            self.objected = now

    def hear_status(self, now: float, enabled: bool, causes: Sequence[str]) -> None:
        """Take the names of what the filter steers clear of."""
        self.is_bypassed = not enabled
        if causes or now - self.objected > TIMEOUT:
            self.cause = causes[0] if causes else ""
