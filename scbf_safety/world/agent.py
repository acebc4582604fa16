"""The state of one commanded vehicle: its nominal command, its route and its steering response."""

import math
from typing import NamedTuple

from scbf_safety.kernels.tables import Floats
from scbf_safety.model.diagnostics import Incidents
from scbf_safety.model.reports import SPEED, TURN_RATE, Odometry, Twist
from scbf_safety.settings.config import Settings
from scbf_safety.world.motion import Motion
from scbf_safety.world.steering import SteeringWatch
from scbf_safety.world.tracking.manoeuvres import Manoeuvres, TrafficStatistics
from scbf_safety.world.vehicle import Vehicle

# After starting from rest, a vehicle steers poorly until it reaches this share of its commanded
# speed. It may never do so, and the wait also ends after the time to turn `_GATHERING` radians.
_UNDER_WAY = 0.95
_GATHERING = 10.0


class Alongside(NamedTuple):
    """The operator's permission to come within `distance` of one `body`, `until` a time."""

    body: str
    distance: float
    until: float


class Agent(Vehicle):
    """A vehicle that the filter commands, with its planner's last command and route.

    Attributes:
        nominal: the last command, east-north-up. With `steering: course` it is a velocity.
        route: (k, 2) points in the common frame, while there are any.
        alongside: its present permission to go alongside, if any.
        has_autopilot: whether, on manual, its nominal commands tell what an autopilot is doing.
    """

    __slots__ = (
        "_last_sent", "_seen", "_set_point", "_set_since", "_speed_sent", "_without_way",
        "alongside", "has_autopilot", "manoeuvres", "nominal", "nominal_time", "nominal_topic",
        "route", "steering",
    )  # fmt: skip

    def __init__(
        self, name: str, topics: tuple[str, str], settings: Settings, incidents: Incidents
    ) -> None:
        super().__init__(name, topics[0], settings, incidents)
        self.steering = SteeringWatch(name, settings)
        self.manoeuvres = Manoeuvres()  # learnt only while it does not follow its commands
        self.route: Floats | None = None
        self.alongside: Alongside | None = None
        self.has_autopilot = settings.autopilot.link_of(name) is not None
        self.nominal_topic = topics[1]
        self.nominal: Twist | None = None
        self.nominal_time = -math.inf
        self._set_point, self._set_since = math.nan, 0.0
        self._speed_sent, self._without_way = self.limits.low_speed, -math.inf
        self._last_sent = -math.inf
        self._seen: Motion | None = None

    def update(self, now: float, time: float, report: Odometry) -> Motion:
        motion = super().update(now, time, report)
        if window := self.steering.turning.observe(time, motion[2], self.scales.source_timeout):
            self.steering.take(window, self._can_steer(time, motion))
        return motion

    def reorient(self) -> None:
        super().reorient()
        before, self.steering = self.steering, SteeringWatch(self.id, self._settings)
        self.steering.hand_over(before.is_manual)

    def hand_over(self, to_pilot: bool) -> None:
        """Record a handover to or from a pilot. Earlier commands no longer predict its motion."""
        self.steering.hand_over(to_pilot)
        self.turns_sent.clear()
        self._set_point = math.nan

    @property
    def mission(self) -> Floats | None:
        """The route from its leg's start on, if the `mavlink` node has marked it as a mission."""
        route = self.route if self.has_autopilot else None
        is_marked = route is not None and len(route) > 2 and (route[0] == route[1]).all()
        return route[1:] if route is not None and is_marked else None

    def speed_ordered(self, now: float) -> float:
        if self.steering.is_manual:
            return math.nan
        oldest = now - self._settings.source_timeout
        if self._last_sent >= oldest:
            return self._speed_sent
        return math.nan if self.nominal_time >= oldest else 0.0  # as in a replay, or else idle

    def _can_steer(self, time: float, motion: Motion) -> bool:
        """Whether it can be expected to steer: a rudder needs forward speed under power."""
        _, velocity, heading, _ = motion
        ahead = velocity.real * math.cos(heading) + velocity.imag * math.sin(heading)
        if ahead <= 2 * self.slowest or self._speed_sent <= 0:
            self._without_way = time
            return False
        if ahead >= _UNDER_WAY * min(self._speed_sent, self.limits.max_speed):
            self._without_way = -math.inf
        return (time - self._without_way) * self.limits.turn_rate > _GATHERING

    def learn_manoeuvres(self, statistics: TrafficStatistics) -> None:
        """Learn its manoeuvres as for an obstacle, since the filter is not steering it."""
        if self.motion is not None and self.time >= self.manoeuvres.due:
            self.manoeuvres.observe(
                self.scales, statistics, self.separation, self.time, *self.motion[:2]
            )

    def delays(self) -> tuple[float, float]:
        (latency, lag), response = super().delays(), self.steering.response
        turn = 1 / self.limits.turn_rate
        return latency + response.delay * turn, lag + response.lag * turn

    def sent(self, now: float, twist: Twist, nominal: Twist | None) -> None:
        """Note the speed and turn rate that the vehicle was really sent, and those asked for."""
        steering, turn_rate = self.steering, twist[TURN_RATE]
        avoiding = nominal is not None and turn_rate != nominal[TURN_RATE]
        if abs(turn_rate) > self.limits.turn_rate:  # only a recorded command can be
            turn_rate = self.within_turn_limit(twist)[TURN_RATE]
        steering.turning.sent(now, turn_rate, avoiding)
        self._speed_sent, self._last_sent = twist[SPEED], now
        if steering.follows:
            self.turns_sent.append((now, turn_rate * steering.response.gain))
        else:
            self.turns_sent.clear()

    def within_turn_limit(self, twist: Twist) -> Twist:
        """The same command, turning no faster than the vehicle can."""
        limit = self.limits.turn_rate
        if abs(twist[TURN_RATE]) <= limit:
            return twist
        return (*twist[:TURN_RATE], math.copysign(limit, twist[TURN_RATE]))

    def unseen_motion(self) -> Motion | None:
        """The last measurement, returned only once, so that the drift estimate counts it once."""
        seen, self._seen = self._seen, self.motion
        return None if seen is self.motion else self.motion

    def speed_through_water(self, now: float, set_point: float) -> float | None:
        """The speed set-point, once it has been steady long enough to be reached; else None."""
        limits = self.limits
        span = limits.max_speed - limits.min_speed
        if not abs(set_point - self._set_point) <= 0.02 * limits.max_speed:
            self._set_point, self._set_since = set_point, now
        if (now - self._set_since) * limits.acceleration < span:
            return None
        return min(max(set_point, limits.min_speed), limits.max_speed)
