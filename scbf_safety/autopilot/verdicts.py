"""Tracks whether the filter changes the nominal commands, and whether a planner sends any."""

import math
from collections import deque
from collections.abc import Sequence

from scbf_safety.autopilot.telemetry import TIMEOUT
from scbf_safety.model.reports import Twist

_IN_TRANSIT = 20  # recent nominal commands to keep, for matching their echoes and the replies


class FilterVerdicts:
    """The filter's recent decisions, as seen from its topics.

    A command that the filter did not change is recognised because it comes back bit for bit.

    Attributes:
        answered, objected: when the filter last sent a command, and when it last changed one.
        planned: when a planner last sent a nominal command.
        cause: the name of the body that the filter last reported as its reason.
        silent_feed: a topic of the filter whose messages have stopped, or empty.
    """

    def __init__(self) -> None:
        self.answered = self.objected = self.planned = -math.inf
        self.cause, self.is_bypassed = "", False
        self.is_objecting, self.silent_feed = False, ""
        self._own: deque[Twist] = deque(maxlen=_IN_TRANSIT)
        self._heard: deque[Twist] = deque(maxlen=_IN_TRANSIT)

    def propose(self, twist: Twist) -> None:
        """Record a nominal command that we are about to publish."""
        self._own.append(twist)

    def hear_nominal(self, now: float, twist: Twist) -> bool:
        """Process a message on the nominal topic. True if it is a planner's and not our own."""
        if twist in self._own:
            return False
        self.planned = now
        self._heard.append(twist)
        return True

    def hear_command(self, now: float, twist: Twist) -> None:
        """Process a filtered command, and record whether it differs from the nominal ones."""
        self.answered, self.is_objecting = now, twist not in (*self._own, *self._heard)
        if self.is_objecting:
            self.objected = now

    def hear_status(self, now: float, enabled: bool, causes: Sequence[str]) -> None:
        """Process the filter's status. `causes` are the names of the bodies that it avoids."""
        self.is_bypassed = not enabled
        if causes or now - self.objected > TIMEOUT:
            self.cause = causes[0] if causes else ""
