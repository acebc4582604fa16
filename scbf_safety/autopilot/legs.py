"""The current leg of a mission, and a guidance law that imitates AUTO on it."""

import cmath
import math

from scbf_safety.autopilot.telemetry import Navigation
from scbf_safety.model.reports import Twist, planar_twist
from scbf_safety.settings.config import Settings

_FULL_TURN_ERROR = 0.6  # rad of course error that gives the turn limit, as the look-ahead expects
_DAMPING = 3.0  # response times to the aim point, so that the leg is rejoined without overshoot
_ALIGNED = math.radians(20)  # within this, AUTO goes on without slowing or pivoting
# Cross-track error, in separations, within which AUTO may resume. AUTO heads straight for the
# waypoint, so this bounds how far it strays from the leg.
_ON_LEG = 0.25


class MissionLeg:
    """Line-of-sight guidance from `start` to `end`, which are east + i·north."""

    def __init__(self, start: complex, end: complex, agent: str, settings: Settings) -> None:
        self.start, self.end = start, end
        self.is_missed = False
        self._limits, self._separation = (
            settings.filter.limits_of(agent),
            settings.filter.separation,
        )
        delay = sum(settings.filter.delays_of(agent))
        self._time_constant = max(_FULL_TURN_ERROR / self._limits.turn_rate, 2 * delay)
        self._response = self._time_constant + delay

    def nominal(self, own: Navigation, speed: float) -> Twist:
        """The speed, and the turn rate toward a point ahead on the leg."""
        aim, ahead = self.end, self._lookahead(speed)
        if (left := self._seen_from_end(own.position).real) > ahead:
            aim += (self.start - self.end) * (left - ahead) / abs(self.start - self.end)
        limit = self._limits.turn_rate
        turn_rate = self._error(own, aim) / self._time_constant
        return planar_twist(speed, max(-limit, min(turn_rate, limit)))

    def follow_detour(self, own: Navigation, following: complex | None) -> None:
        """During a detour, detect that the waypoint was passed, and then aim back at it.

        ArduPilot counts a waypoint as reached only in AUTO. `following` is the next waypoint.
        """
        seen = self._seen_from_end(own.position)
        if following is not None and following != self.end:
            onward = (own.position - self.end) / _unit(following - self.end)
            is_along = abs(self._error(own, own.position + following - self.end)) < math.pi / 3
            self.is_missed |= is_along and onward.real > 0 and abs(onward.imag) < abs(seen.imag)
        self.is_missed |= seen.real < 0
        if self.is_missed:
            self.start = own.position

    def is_rejoined(self, own: Navigation, speed: float) -> bool:
        """Whether the vehicle is back on the leg, so that AUTO would steer as `nominal` does."""
        if self.is_near_end(own, speed):
            return True
        seen = self._seen_from_end(own.position)
        is_on = abs(seen.imag) <= _ON_LEG * self._separation or seen.real < self._lookahead(speed)
        return is_on and abs(self._error(own, self.end)) <= _ALIGNED

    def is_near_end(self, own: Navigation, speed: float) -> bool:
        """Whether the waypoint may lie inside a turning circle."""
        return abs(self.end - own.position) <= 2 * speed / self._limits.turn_rate

    def _lookahead(self, speed: float) -> float:
        return _DAMPING * self._response * speed

    def _seen_from_end(self, position: complex) -> complex:
        """A position as the remaining distance along the leg + i·the cross-track distance."""
        return (position - self.end) / _unit(self.start - self.end)

    def _error(self, own: Navigation, aim: complex) -> float:
        """The angle from the course over ground to `aim`, rad.

        Using the course allows for current and wind.
        """
        heading = cmath.rect(1.0, own.heading)
        has_way = (own.velocity / heading).real > self._limits.low_speed / 2
        return cmath.phase((aim - own.position) / (own.velocity if has_way else heading))


def _unit(vector: complex) -> complex:
    return vector / abs(vector) if vector else 1
