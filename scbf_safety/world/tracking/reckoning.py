"""A stated velocity, held against the positions by dead reckoning over one leg after another."""

import math

from scbf_safety.world.scales import Scales

_LEG = 0.1  # separations of travel; shorter legs would judge a receiver's wander
_NOISE_SIGMAS = 3.0  # of a leg's two ends together; one honest leg in 8,000 is further off
_SIGNAL = 4.0  # a leg is at least this many times as long as the noise allows for
_WRONG = 0.1  # of a leg: beyond what the growth of a coasting track allows for
_UNSEEN = 0.3  # of a leg more, where reports are a beat apart: the body weaves between them
_AT_REST = 0.25  # m/s: a moored ship swings, and its receiver wanders, at up to half a knot
_VERDICT = 2  # legs in a row, so that one jump of the position decides nothing


class Reckoning:
    """Whether a body's stated velocity is `trusted`. `shown` is the last leg's real velocity."""

    __slots__ = ("_against", "_corner", "_origin", "_reckoned", "_start", "shown", "trusted")

    def __init__(self, time: float, position: complex) -> None:
        self.trusted, self.shown, self._against = True, 0j, 0
        self.begin(time, position)

    def begin(self, time: float, position: complex) -> None:
        """Start a leg."""
        self._start, self._origin, self._reckoned = time, position, 0j
        self._corner = 0.0

    def move(self, shift: complex, turn: complex) -> None:
        """As `Body.move`."""
        self._origin = shift + turn * self._origin
        self._reckoned, self.shown = turn * self._reckoned, turn * self.shown

    def update(
        self, scales: Scales, time: float, dt: float, position: complex,
        velocities: tuple[complex, complex], variance: float,
    ) -> bool:  # fmt: skip
        """Take a report, and the velocities stated `dt` before and in it. True on a new verdict."""
        before, after = velocities
        self._reckoned += (before + after) * (dt / 2)
        # A change of velocity may have come at any time between the two reports.
        self._corner = max(self._corner, abs(after - before) * dt / 2)
        made_good = position - self._origin
        length = max(abs(made_good), abs(self._reckoned))
        if length < _LEG * scales.separation:
            return False
        noise = _NOISE_SIGMAS * math.sqrt(2 * variance)
        if length < _SIGNAL * noise:
            return False

        share = _WRONG + _UNSEEN * min(dt / scales.beat, 1.0)
        agrees = abs(made_good - self._reckoned) <= share * length + noise + self._corner
        agrees = agrees or length < min(_AT_REST, scales.slowest) * (time - self._start)
        self.shown = made_good / (time - self._start)
        self.begin(time, position)
        self._against = 0 if agrees == self.trusted else self._against + 1
        if self._against < _VERDICT:
            return False
        self.trusted, self._against = agrees, 0
        return True
