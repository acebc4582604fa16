"""Detects a vehicle that ignores its turn commands, or that turns without a command.

Units are those of `response.py`: time is in *turns* (the time to turn one radian at the turn
limit), and rates are shares of that limit. Angles are in radians.
"""

import math
from collections.abc import Sequence

from scbf_safety.world.turning import GENTLEST, Window

DEAF = 0.1  # a response below this share of the command counts as none
_DEAD_BAND = 0.25  # a planner's command below this may only be holding the vehicle against the wind
_MOST_TRIM = 0.2  # the largest steady command that a healthy vehicle may need to go straight
_CALM_MEMORY = 5.0  # turns over which the trim and the yawing are learnt
LATELY = 2.0  # turns over which commands and unexpected turning are summed: longer than a wave
_CRUISING = 0.2  # rad of commands lately, below which the vehicle only holds its course
_HEEDED = 0.03  # rad of turning in response that show a vehicle to be following

_MISSED = 0.5  # rad of commanded turn not made; a healthy hull is well into its turn by then
_RECENT = 0.1  # rad of commands over which the response is averaged
_UNBIDDEN = 0.9  # rad of uncommanded turning; a lag explains up to 0.6 at a reversal
_YAW_SIGMAS = 5.0  # waves make the heading swing, and both thresholds rise with that
_WIDEST_SWING = 0.6  # rad; without this cap, a fault could be learnt as normal yawing


class Obedience:
    """Accumulates the commanded turning that a vehicle did not do, and its uncommanded turning.

    Attributes:
        trim: the steady command with which it goes straight.
        ordered: the angle that has been commanded lately, beyond the trim.
    """

    __slots__ = (
        "_answered",
        "_asked",
        "_heeded",
        "_missed",
        "_unbidden",
        "_yaw",
        "ordered",
        "trim",
    )

    def __init__(self) -> None:
        self.trim = self.ordered = self._yaw = self._heeded = 0.0
        self.acquit()

    def acquit(self) -> None:
        """Reset the accumulated evidence."""
        self._asked = self._answered = self._missed = self._unbidden = 0.0

    @property
    def swing(self) -> float:
        """The allowance for yawing in waves, rad."""
        return min(_YAW_SIGMAS * math.sqrt(self._yaw), _WIDEST_SWING)

    @property
    def strays(self) -> bool:
        """Whether the evidence shows that the vehicle does not follow its commands."""
        swing = self.swing
        return self._missed > _MISSED + swing or abs(self._unbidden) > _UNBIDDEN + swing

    def weigh(
        self, window: Window, expected: float, gain: float, possible: Sequence[float], calm: bool
    ) -> bool:
        """Add a window, whose command excludes the trim. True if it is evidence of disobedience.

        `gain` times `expected` is the predicted turn rate, and `possible` has the rates of all
        candidate responses. Trim and yawing are learnt only if `calm`.
        """
        duration, command, turning, avoiding = window
        fading, surplus = math.exp(-duration / LATELY), turning - gain * expected
        self._unbidden = self._unbidden * fading + surplus * duration
        self.ordered = self.ordered * fading + command * duration
        if calm and not avoiding and abs(self.ordered) < _CRUISING:
            weight = min(duration / _CALM_MEMORY, 1.0)
            self._yaw += weight * (self._unbidden**2 - self._yaw)
            self.trim = max(-_MOST_TRIM, min(self.trim - weight * surplus, _MOST_TRIM))

        # A hull that is still coming out of the last turn is late, not unresponsive.
        is_swinging = turning * expected < 0 and any(DEAF < turning / x < 2 for x in possible if x)
        # If the vehicle has just responded, a gentle command may only be holding the heading.
        least = GENTLEST if avoiding and self._heeded < _HEEDED else _DEAD_BAND
        is_tested = abs(expected) > least and not is_swinging
        if is_tested:
            self._heeded += turning * duration * math.copysign(1, expected)
            self._weigh_answer(abs(expected) * duration, turning / expected)
        if not avoiding:
            self._heeded *= math.exp(-duration / _CALM_MEMORY)
        self._heeded = min(self._heeded, _MISSED)
        return (is_tested and self._missed > 0) or abs(self._unbidden) > _UNBIDDEN

    def _weigh_answer(self, angle: float, share: float) -> None:
        """Sum the commanded angle while the response stays near zero or negative; else reset it."""
        fading = math.exp(-angle / (_RECENT + self.swing))
        self._asked = self._asked * fading + angle
        self._answered = self._answered * fading + angle * share
        share = self._answered / self._asked
        self._missed = self._missed + angle * (1 - max(share, -1.0)) if share < DEAF else 0.0
