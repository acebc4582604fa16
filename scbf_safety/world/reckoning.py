"""Checks a stated velocity against the positions, by dead reckoning over successive short legs.

Vehicles and obstacles share this check, with different tolerances.
"""

from scbf_safety.world.scales import Scales

_LEG = 0.1  # separations of travel; shorter legs would judge a receiver's wander


class Reckoning:
    """Whether a stated velocity is `trusted`. The caller integrates it into `reckoned`."""

    __slots__ = ("_against", "_legs", "_origin", "_start", "reckoned", "trusted")

    def __init__(self, legs: int, time: float, position: complex) -> None:
        """`trusted` changes after this many `legs` in a row contradict it."""
        self._legs = legs
        self.trust()
        self.begin(time, position)

    def trust(self) -> None:
        """Forget the evidence so far."""
        self.trusted, self._against = True, 0

    def begin(self, time: float, position: complex) -> None:
        """Start a leg."""
        self._start, self._origin, self.reckoned = time, position, 0j

    def length(self, scales: Scales, position: complex) -> float:
        """The longer of the leg's measured and reckoned length, m. Zero while it is too short."""
        made_good, reckoned = abs(position - self._origin), abs(self.reckoned)
        length = reckoned if reckoned > made_good else made_good  # max() takes five times as long
        return 0.0 if length < _LEG * scales.separation else length

    def end(self, time: float, position: complex) -> tuple[complex, complex, float]:
        """End the leg. Returns its measured and its reckoned displacement, and its duration."""
        leg = position - self._origin, self.reckoned, time - self._start
        self.begin(time, position)
        return leg

    def judge(self, agrees: bool) -> bool:
        """Record whether a leg agreed with the velocity. True if `trusted` has changed."""
        self._against = 0 if agrees == self.trusted else self._against + 1
        if self._against < self._legs:
            return False
        self.trusted, self._against = agrees, 0
        return True

    def move(self, shift: complex, turn: complex) -> None:
        """Carry the leg along with its frame: z → shift + turn · z."""
        self._origin, self.reckoned = shift + turn * self._origin, turn * self.reckoned
