"""Whether a vehicle's turning can be an answer to its commands at all.

Times are in turns and rates in shares of the turn limit, as in `response`. Angles are radians.
"""

import math
from collections.abc import Sequence

from scbf_safety.world.turning import GENTLEST, Window

DEAF = 0.1  # the share of a command that is no answer at all
_DEAD_BAND = 0.25  # a planner's command below this may only be holding the vehicle against the wind
_MOST_TRIM = 0.2  # the steady command that an honest vehicle may need to go straight
_CALM_MEMORY = 5.0  # turns over which the trim and the yawing are learnt
LATELY = 2.0  # turns over which commands and surprises add up: longer than a wave
_CRUISING = 0.2  # rad of commands lately, below which the vehicle only holds its course
_HEEDED = 0.03  # rad of answer that show a vehicle to be listening

_MISSED = 0.5  # rad of commands unanswered; an honest hull is well into its turn by then
_RECENT = 0.1  # rad of commands over which the answer is averaged
_UNBIDDEN = 0.9  # rad of turning that nobody ordered; a lag explains up to 0.6 at a reversal
_YAW_SIGMAS = 5.0  # a seaway makes the heading swing, and both bars rise with that
_WIDEST_SWING = 0.6  # rad, or a fault could teach the watch to put up with it


class Obedience:
    """The evidence against a vehicle: commands that it left undone, and turns that nobody ordered.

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
        """Drop the evidence so far."""
        self._asked = self._answered = self._missed = self._unbidden = 0.0

    @property
    def swing(self) -> float:
        """By how much the seaway moves its heading."""
        return min(_YAW_SIGMAS * math.sqrt(self._yaw), _WIDEST_SWING)

    @property
    def strays(self) -> bool:
        """Whether the evidence shows that it does not follow."""
        swing = self.swing
        return self._missed > _MISSED + swing or abs(self._unbidden) > _UNBIDDEN + swing

    def weigh(
        self, window: Window, expected: float, gain: float, possible: Sequence[float], calm: bool
    ) -> bool:
        """Take a window, whose command is less the trim. True if that told against the vehicle.

        `gain` times `expected` is the turning that was foreseen, and `possible` what honest hulls
        of any slowness would have done. Trim and yaw are learnt only where it is `calm`.
        """
        duration, command, turning, avoiding = window
        fading, surplus = math.exp(-duration / LATELY), turning - gain * expected
        self._unbidden = self._unbidden * fading + surplus * duration
        self.ordered = self.ordered * fading + command * duration
        if calm and not avoiding and abs(self.ordered) < _CRUISING:
            weight = min(duration / _CALM_MEMORY, 1.0)
            self._yaw += weight * (self._unbidden**2 - self._yaw)
            self.trim = max(-_MOST_TRIM, min(self.trim - weight * surplus, _MOST_TRIM))

        # A hull that is still coming out of the last turn is late, and not deaf.
        is_swinging = turning * expected < 0 and any(DEAF < turning / x < 2 for x in possible if x)
        # Of a vehicle that has just answered, a gentle command may only be holding the heading.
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
        """Commands add up while the share that is answered stays next to nothing, or below."""
        fading = math.exp(-angle / (_RECENT + self.swing))
        self._asked = self._asked * fading + angle
        self._answered = self._answered * fading + angle * share
        share = self._answered / self._asked
        self._missed = self._missed + angle * (1 - max(share, -1.0)) if share < DEAF else 0.0
