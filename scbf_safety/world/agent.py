"""One commanded vehicle: which command it should get, and how the filter's answer is sent."""

import cmath
import math

from scbf_safety.kernels.tables import Floats
from scbf_safety.model.diagnostics import Incidents
from scbf_safety.model.reports import SPEED, TURN_RATE, Odometry, Twist, planar_twist
from scbf_safety.settings.config import Settings
from scbf_safety.world.motion import Motion
from scbf_safety.world.steering import SteeringWatch
from scbf_safety.world.tracking.manoeuvres import Manoeuvres, Waters
from scbf_safety.world.vehicle import Vehicle

_LOITER_SHARE = 0.5  # of the turn limit: the rest is the filter's, to either side


class Agent(Vehicle):
    """A vehicle together with its planner's last word."""

    def __init__(self, name: str, settings: Settings, incidents: Incidents) -> None:
        super().__init__(name, settings, incidents)
        self.steering = SteeringWatch(name, settings)
        self.manoeuvres = Manoeuvres()  # learnt only while it does not follow its commands
        self.route: Floats | None = None
        self.route_time = -math.inf
        self.nominal_topic = settings.fleet.topic(settings.fleet.cmd_vel_in_topic, name)
        self.route_topic = settings.fleet.topic(settings.fleet.route_topic, name)
        self.nominal: Twist | None = None
        self.nominal_time = -math.inf
        self._ramp: tuple[float, float] | None = None  # the time and value of a set-point of ours
        self._set_point, self._set_since = math.nan, 0.0
        self._seen: Motion | None = None

    def update(self, now: float, report: Odometry, time: float, motion: Motion) -> None:
        super().update(now, report, time, motion)
        # A rudder needs way on, so a vehicle that lies nearly still is not judged.
        has_way = abs(self.twists.velocity) > 2 * self.slowest
        self.steering.observe(time, motion[2] if has_way else None)

    def learn_manoeuvres(self, waters: Waters) -> None:
        """Follow it as one would a ship, since somebody else is steering."""
        if self.motion is not None and self.time >= self.manoeuvres.due:
            self.manoeuvres.observe(
                self.scales, waters, self.separation, self.time, *self.motion[:2]
            )

    def take_route(self, now: float, points: Floats, own_frame: bool) -> None:
        """Keep a copy of the planner's route, in the common frame."""
        places = points @ (1, 1j)
        if self.origin and own_frame:
            x, y, yaw = self.origin
            places = complex(x, y) + places * cmath.rect(1.0, yaw)
        if len(points) > 1:
            self.route, self.route_time = places.view(float).reshape(-1, 2), now

    def has_route(self, now: float) -> bool:
        """Whether its route is fresh. Many planners send theirs only when it changes."""
        return now - self.route_time <= self._settings.fleet.route_timeout

    def delays(self) -> tuple[float, float]:
        (latency, lag), response = super().delays(), self.steering.response
        turn = 1 / self.limits.turn_rate
        return latency + response.delay * turn, lag + response.lag * turn

    def sent(self, now: float, twist: Twist) -> None:
        """Note a command that has really left for the vehicle."""
        steering, turn_rate = self.steering, self.within_turn_limit(twist)[TURN_RATE]
        avoiding = self.nominal is not None and twist[TURN_RATE] != self.nominal[TURN_RATE]
        steering.sent(now, turn_rate, avoiding)
        if steering.follows:
            self.turns_sent.append((now, turn_rate * steering.response.gain))
        else:
            self.turns_sent.clear()

    def loiter(self) -> Twist | None:
        """A level circle at the last speed, to the side of the last turn. None if it had no way."""
        if self.nominal is None or self.nominal[SPEED] <= 0:
            return None
        side = 1 if self.nominal[TURN_RATE] > 0 else -1
        return planar_twist(self.nominal[SPEED], side * _LOITER_SHARE * self.limits.turn_rate)

    def acceleration(self, set_point: float, speed: float) -> float:
        """The paper's a^d: what reaches the set-point within a period, as far as limits allow."""
        limits = self.limits
        if set_point < limits.min_speed:
            set_point = max(set_point, min(speed, limits.min_speed))
        elif set_point > limits.max_speed:
            set_point = min(set_point, max(speed, limits.max_speed))
        wanted, most = (set_point - speed) / self._period, limits.acceleration
        return most if wanted > most else -most if wanted < -most else wanted

    def ramped(self, now: float, speed: float, acceleration: float) -> float:
        """The set-point that makes the vehicle follow an acceleration of the filter's choosing.

        It ramps on from the last one: a speed controller with lag would hardly stir for a
        set-point that stays one period ahead of the measured speed.
        """
        start = speed
        if self._ramp and (elapsed := now - self._ramp[0]) <= 2 * self._period:
            reached = self._ramp[1] + acceleration * (elapsed - self._period)
            start = reached if (reached - speed) * acceleration >= 0 else speed
        limits = self.limits
        set_point = min(
            max(start + acceleration * self._period, limits.min_speed), limits.max_speed
        )
        self._ramp = now, set_point
        return set_point

    def within_turn_limit(self, twist: Twist) -> Twist:
        """The same command, turning no faster than the vehicle can."""
        limit = self.limits.turn_rate
        if abs(twist[TURN_RATE]) <= limit:
            return twist
        return (*twist[:TURN_RATE], math.copysign(limit, twist[TURN_RATE]))

    def unseen_motion(self) -> Motion | None:
        """The last measurement, to the first who asks: the drift estimate counts each once."""
        seen, self._seen = self._seen, self.motion
        return None if seen is self.motion else self.motion

    def speed_through_water(self, now: float, set_point: float) -> float | None:
        """The set-point, once it has stood long enough for the vehicle to have reached it."""
        limits = self.limits
        span = limits.max_speed - limits.min_speed
        if not abs(set_point - self._set_point) <= 0.02 * limits.max_speed:
            self._set_point, self._set_since = set_point, now
        if (now - self._set_since) * limits.acceleration < span:
            return None
        return min(max(set_point, limits.min_speed), limits.max_speed)
