"""Combines one vehicle's fixes, headings and velocities into odometry."""

import cmath
import math
from collections import defaultdict

from scbf_safety.inputs.gnss.cadence import Cadence
from scbf_safety.inputs.gnss.compass import Compass, Direction, Orientation
from scbf_safety.inputs.gnss.fix import Fix
from scbf_safety.inputs.gnss.heading_check import HeadingCheck
from scbf_safety.inputs.gnss.origin import GeoOrigin
from scbf_safety.inputs.gnss.wake import Wake
from scbf_safety.model.checks import LARGEST, not_finite
from scbf_safety.model.diagnostics import UnusableError
from scbf_safety.model.reports import SAME_INSTANT, Odometry
from scbf_safety.model.transform import IDENTITY, Transform, Vector
from scbf_safety.settings.config import Settings

# Largest usable altitude error, as a share of `vertical_separation`. Two such errors seldom add up
# to the whole separation.
_WORST_ALTITUDE = 0.25
_MOMENT = 0.1  # s over which roll is differenced: short for a wave, long for an IMU's noise


class Navigator:
    """Computes the motion of the hull from that of its antenna.

    Attributes:
        cadences: the message intervals of the three topics, by parameter name.
        yaw_step: the jump in yaw at the last fix that was due to a change of its source, rad.
    """

    def __init__(self, name: str, settings: Settings) -> None:
        self.settings, self._name = settings, name
        self._limits = limits = settings.filter.limits_of(name)
        self.cadences: defaultdict[str, Cadence] = defaultdict(Cadence)
        self.compass, self._course = Compass(limits.turn_rate), Direction(limits.turn_rate)
        self.check = HeadingCheck(limits, settings.filter.separation_of(name))
        self._wake = Wake(limits)
        self._velocity, self._velocity_time = (0.0, 0.0, 0.0), -math.inf
        self._yaw, self._last_time, self.yaw_step = math.nan, -math.inf, 0.0
        self._altitude, self._climb = math.nan, 0.0
        self._north = IDENTITY  # from true directions to those of the plane
        self._basis: tuple[Transform, Vector] | None = None
        self._lever = 0j

    def timeout(self, parameter: str) -> float:
        """The timeout of the topic that `parameter` names, s."""
        return self.cadences[parameter].timeout(self.settings)

    def heading(self, time: float, told: Orientation, mount: Transform = IDENTITY) -> None:
        """Add a sensor's orientation. Raises `UnusableError` while the course contradicts it."""
        self.cadences["heading_topic"].tick(time)
        if mount != self.compass.mount:
            self.check = HeadingCheck(self._limits, self.settings.filter.separation_of(self._name))
        self.compass.tell(time, told, mount, self.timeout("heading_topic"))
        if fault := self.check.fault:
            raise UnusableError("wrong heading", fault)

    def velocity(self, time: float, velocity: Vector) -> None:
        """Add the antenna's velocity over ground, east-north-up with true north."""
        east, north, up = velocity
        if not abs(east) + abs(north) < LARGEST:
            raise not_finite("velocity")
        self.cadences["velocity_topic"].tick(time)
        self._velocity, self._velocity_time = (east, north, up if abs(up) < LARGEST else 0.0), time
        if math.hypot(east, north) >= self._limits.low_speed / 4:
            self._course.tell(time, math.atan2(north, east), self.timeout("velocity_topic"))

    def attitude(self, time: float) -> Transform | None:
        """The hull's attitude in the projected frame, or None if there is no usable heading."""
        return None if self.check.fault else self._told_attitude(time)

    def odometry(
        self, time: float, fix: Fix, geo_origin: GeoOrigin, frame: str,
        antenna: Vector = (0.0, 0.0, 0.0), ordered: float = 0.0,
    ) -> Odometry | None:  # fmt: skip
        """The hull's odometry at a fix. None for a duplicate, or for a first fix with no velocity.

        `antenna` is the antenna's position on the hull. `ordered` is the commanded speed, or NaN.
        """
        interval, self._last_time = time - self._last_time, time
        if abs(interval) < SAME_INSTANT:
            return None
        self.cadences["fix_topic"].tick(time)
        place, turn = geo_origin.place(fix.latitude, fix.longitude)
        self._north = Transform.level(0.0, 0.0, 0.0, cmath.phase(turn))
        told = self._told_attitude(time)
        lever = complex(*told.rotate(antenna)[:2]) if told else 0j
        self._check_heading(time, interval, place - lever, told, ordered)
        attitude, lever = (None, 0j) if self.check.fault else (told, lever)
        basis = (self.compass.mount, antenna) if attitude else None
        if has_changed := basis != self._basis:
            self._wake.shift(self._lever - lever)
        self._basis, self._lever = basis, lever
        motion = self._wake.add(time, place - lever, attitude.yaw if attitude else math.nan)
        self._follow_altitude(fix, interval)
        climb = self._climb
        if abs(time - self._velocity_time) <= self.timeout("velocity_topic"):
            east, north, up = self._velocity
            rate = self._course.rate if self._course.time == self._velocity_time else 0.0
            swing = cmath.rect(1.0, rate * (time - self._velocity_time))
            around = self._swing_of(antenna) if attitude else 0j
            motion, climb = ((complex(east, north) * turn - around) * swing, rate), up or climb
        if motion is None:
            return None
        (velocity, turn_rate), before = motion, self._yaw
        if attitude:
            self._yaw, turn_rate = attitude.yaw, self.compass.heading.rate
        elif abs(velocity) >= self._limits.low_speed / 4:
            self._yaw = cmath.phase(velocity)
        else:  # at rest the course is noise
            turn_rate = 0.0
        self.yaw_step = abs(math.remainder(self._yaw - before, math.tau)) if has_changed else 0.0
        if math.isnan(self._yaw):  # no heading yet, so the antenna's offset cannot be applied
            attitude, antenna = IDENTITY, (0.0, 0.0, antenna[2])
        attitude = attitude or Transform.level(0.0, 0.0, 0.0, self._yaw)
        linear, angular = (velocity.real, velocity.imag, climb), (0.0, 0.0, turn_rate)
        if self.settings.fleet.twist_frame == "body":
            into_body = attitude.inverse()
            linear, angular = into_body.rotate(linear), into_body.rotate(angular)
        x, y, z = attitude.rotate(antenna)
        pose = Transform(place.real - x, place.imag - y, self._altitude - z, *attitude[3:])
        return Odometry(fix.stamp, frame, pose, (*linear, *angular), fix.error)

    def _swing_of(self, antenna: Vector) -> complex:
        """The antenna's velocity due to turning and rolling, at the last measured velocity."""
        before, after = (self._told_attitude(self._velocity_time - x) for x in (_MOMENT, 0.0))
        if not (before and after):
            return 0j
        mast = (0.0, 0.0, antenna[2])
        swayed = complex(*after.rotate(mast)[:2]) - complex(*before.rotate(mast)[:2])
        lever = complex(*after.rotate((*antenna[:2], 0.0))[:2])
        return 1j * self.compass.heading.rate * lever + swayed / _MOMENT

    def _told_attitude(self, time: float) -> Transform | None:
        attitude = self.compass.at(time, self.timeout("heading_topic"))
        return attitude and self._north @ attitude

    def _check_heading(
        self, time: float, interval: float, place: complex, told: Transform | None, ordered: float
    ) -> None:
        if not (told and 0 < interval <= self.timeout("fix_topic")):
            self.check.interrupt()
        if told:
            drifted = complex(*self.settings.filter.drift) * time
            self.check.add(time, place - drifted, told.yaw, self._wake.noise, ordered)

    def _follow_altitude(self, fix: Fix, interval: float) -> None:
        """Update altitude and climb.

        Ignore zero, which drivers use for "unknown", and an inaccurate altitude, which could hide a
        conflict.
        """
        worst = _WORST_ALTITUDE * (self.settings.filter.vertical_separation or math.inf)
        is_known = 0 < abs(fix.altitude) < LARGEST and fix.altitude_error <= worst
        altitude = fix.altitude if is_known else math.nan
        climb, self._altitude = (altitude - self._altitude) / interval, altitude
        if interval > 0 and math.isfinite(climb):
            self._climb -= math.expm1(-interval * self._limits.turn_rate) * (climb - self._climb)
        else:
            self._climb = 0.0
