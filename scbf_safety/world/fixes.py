"""Checks the position in a vehicle's odometry, and dead-reckons while it is implausible."""

import math

from scbf_safety.model.diagnostics import Level, UnusableError
from scbf_safety.world.scales import Scales

_SLACK = 0.5  # separations; a smaller jump is a receiver's or an estimator's ordinary correction
_SIGMAS = 3.0
_SPRINT = 3.0  # times the highest speed: any faster movement is a jump
_PATIENCE = 0.5  # time scales to confirm a new position; dead reckoning is good about that long
_COARSE = 4.0  # an error that rises by this factor marks a fix that is worse than dead reckoning
_FINE = 0.05  # separations; so small an error is never coarse
_FROZEN = 3.0  # source timeouts; a position may be refreshed more slowly than its message


class Fixes:
    """One vehicle's estimated `position`, in its own frame.

    Attributes:
        measured: whether that is the last reported position, rather than dead reckoning.
        alternative: after a jump, the offset to the other position at which the vehicle may be, or
            None. It is valid until `alternative_until`.
    """

    __slots__ = (
        "_alternative_since", "_error", "_fixed", "_has_moved", "_reported", "_since", "_time",
        "alternative", "alternative_until", "measured", "position",
    )  # fmt: skip

    def __init__(self) -> None:
        self.position, self.measured = 0j, False
        self.alternative: complex | None = None
        self.alternative_until = self._alternative_since = self._time = self._fixed = -math.inf
        self._since = math.inf
        self._reported: complex | None = None
        self._error, self._has_moved = 0.0, False

    def update(
        self, scales: Scales, time: float, position: complex, error: float, velocity: complex,
        stated_speed: float,
    ) -> complex:  # fmt: skip
        """Take a position with its stated error. Returns the offset of a jump, or zero.

        `velocity` is the estimated velocity since the last position.
        """
        repeated, jump = position == self._reported, 0j
        reckoned = position
        if self._reported is None:
            self._since = time
        else:
            reckoned = self.position + velocity * (time - self._time)
            self._has_moved = self._has_moved or not repeated
        self._reported = position
        if self.alternative is not None and time > self.alternative_until:
            self.alternative = None

        miss, blind = abs(position - reckoned), time - self._fixed
        stale = repeated and self._has_moved and self._is_stale(scales, blind, stated_speed)
        if stale or (error and self._is_coarse(scales, blind, error)):
            self.measured = False
        elif miss <= _SLACK * scales.separation or miss <= self._reach(scales, time, velocity):
            self.measured, self._alternative_since = True, math.inf
        else:
            jump = position - reckoned
            self.measured = self._is_confirmed(scales, time, jump)
        self.position, self._time = position if self.measured else reckoned, time
        if self.measured:
            self._fixed, self._error = time, error
        return jump

    def shift(self) -> None:
        """Accept the next position wherever it is, because the frame itself has changed."""
        self._reported = self.alternative = None

    def _reach(self, scales: Scales, time: float, velocity: complex) -> float:
        errors = 2 * scales.declared_error + _SIGMAS * min(self._error, scales.separation)
        way = _SPRINT * max(abs(velocity), scales.speed) * (time - self._time)
        return _SLACK * scales.separation + errors + way

    def _is_confirmed(self, scales: Scales, time: float, jump: complex) -> bool:
        """Whether reports have agreed on a new place for long enough to outweigh the old one."""
        agrees = self.alternative is not None and abs(jump - self.alternative) <= self._reach(
            scales, time, 0j
        )
        self._alternative_since = min(self._alternative_since, time) if agrees else time
        patience = max(_PATIENCE * scales.time_scale, scales.source_timeout)
        confirmed = time - self._alternative_since >= min(patience, self._fixed - self._since)
        self.alternative, self.alternative_until = jump, time + scales.source_timeout
        if confirmed:  # keep the old position as the alternative for a while
            self.alternative = -jump
            self.alternative_until = time + min(patience, self._fixed - self._since)
            self._since, self._alternative_since = self._alternative_since, math.inf
        return confirmed

    def _is_coarse(self, scales: Scales, blind: float, error: float) -> bool:
        known = max(self._error, scales.declared_error, _FINE * scales.separation)
        return error > _COARSE * known and blind < _PATIENCE * scales.time_scale

    def _is_stale(self, scales: Scales, blind: float, speed: float) -> bool:
        """Whether a repeated position is stale, as it is under way. Raises once it is frozen."""
        if blind > _FROZEN * scales.source_timeout and speed * blind > _SLACK * scales.separation:
            cause = f"its position has not changed for {blind:.0f} s, though its twist is not zero"
            raise UnusableError("frozen", cause, Level.ERROR)
        return speed > scales.slowest
