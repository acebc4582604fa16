"""Converts between the speed set-points that vehicles take and the filter's accelerations."""

from scbf_safety.model.config import Limits


def acceleration_toward(set_point: float, speed: float, limits: Limits, period: float) -> float:
    """The paper's a^d: what reaches the set-point within a period, as far as the limit allows."""
    if set_point < 0 and speed < 0:  # astern
        return -acceleration_toward(-set_point, -speed, limits, period)
    if set_point < limits.min_speed:
        set_point = max(set_point, min(speed, limits.min_speed))
    wanted, most = (set_point - speed) / period, limits.acceleration
    return most if wanted > most else -most if wanted < -most else wanted


def beyond_limits(set_point: float, speed: float, limits: Limits) -> float:
    """The set-point, if the look-ahead could not infer it from the limits; otherwise zero.

    That applies to a set-point above `max_speed`, and to any forward set-point of a vehicle that is
    still accelerating from rest or that can stop.
    """
    is_starting = abs(speed) < limits.min_speed <= set_point or limits.min_speed == 0 < set_point
    return set_point if set_point > limits.max_speed or is_starting else 0.0


class Ramps:
    """Generates the speed set-points that make vehicles follow the filter's accelerations.

    Each set-point continues from the previous one. A speed controller with lag would barely respond
    to a set-point that stays only one period ahead of the measured speed.
    """

    def __init__(self, period: float) -> None:
        self._period = period
        self._last: dict[str, tuple[float, float]] = {}  # by agent: the time and the set-point
        self._next: dict[str, tuple[float, float]] = {}

    def begin_step(self) -> None:
        """Start a step. A ramp ends in the first step in which the planner's set-point passes."""
        self._last, self._next = self._next, {}

    def set_point(
        self, agent: str, now: float, speed: float, acceleration: float, limits: Limits
    ) -> float:
        """The next speed set-point, m/s, for an agent that moves at `speed`."""
        start, period, last = speed, self._period, self._last.get(agent)
        if last and (elapsed := now - last[0]) <= 2 * period:
            reached = last[1] + acceleration * (elapsed - period)
            start = reached if (reached - speed) * acceleration >= 0 else speed
        set_point = start + acceleration * period
        if acceleration:  # A speed that is only held may be astern, or beyond the limits.
            set_point = min(max(set_point, limits.min_speed), limits.max_speed)
        self._next[agent] = now, set_point
        return set_point
