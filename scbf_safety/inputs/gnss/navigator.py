"""One vehicle's fixes, headings and velocities, as odometry."""

import cmath
import math
from typing import NamedTuple

from scbf_safety.files.projection import on_earth
from scbf_safety.inputs.gnss.origin import GeoOrigin
from scbf_safety.inputs.gnss.wake import Wake
from scbf_safety.model.checks import LARGEST, not_finite
from scbf_safety.model.diagnostics import Level, UnusableError
from scbf_safety.model.reports import SAME_INSTANT, Odometry
from scbf_safety.model.transform import Transform, Vector
from scbf_safety.settings.config import Settings

_WORST_ALTITUDE = 0.25  # vertical separations: two such errors seldom add up to a whole one
_SMOOTHING = 0.3  # rad at the turn limit, over which a rate from differences is averaged


class Fix(NamedTuple):
    """A sensor_msgs/NavSatFix. Errors are one standard deviation, m, and zero if unknown."""

    stamp: float
    frame: str
    latitude: float
    longitude: float
    altitude: float = math.nan
    error: float = 0.0
    fixed: bool = True
    altitude_error: float = 0.0

    def check(self) -> None:
        """Raise unless it is a position. Receivers without a fix send their last one, or zeros."""
        place = self.latitude, self.longitude
        if not self.fixed or place == (0, 0):
            raise UnusableError("no fix", "the receiver has no fix", Level.ERROR)
        if not on_earth(*place):
            raise UnusableError("not finite", "its latitude and longitude are not on Earth")


class _Direction:
    """A direction that is told now and then, and the rate at which it turns."""

    def __init__(self, memory: float) -> None:
        self.time, self.angle, self.rate = -math.inf, 0.0, 0.0
        self._memory = memory

    def tell(self, time: float, angle: float, timeout: float) -> None:
        interval = time - self.time
        if abs(interval) < SAME_INSTANT:
            return
        if 0 < interval <= timeout:
            rate = math.remainder(angle - self.angle, math.tau) / interval
            self.rate -= math.expm1(-interval / self._memory) * (rate - self.rate)
        else:
            self.rate = 0.0
        self.time, self.angle = time, angle

    def at(self, time: float) -> float:
        return self.angle + self.rate * (time - self.time)


class Navigator:
    """Headings and velocities are true east-north-up. Each counts for `source_timeout`."""

    def __init__(self, name: str, settings: Settings) -> None:
        self.settings = settings
        self._limits = limits = settings.filter.limits_of(name)
        self._wake = Wake(limits)
        self._heading = _Direction(_SMOOTHING / limits.turn_rate)
        self._course = _Direction(_SMOOTHING / limits.turn_rate)
        self._tilt = Transform()
        self._velocity, self._velocity_time = (0.0, 0.0, 0.0), -math.inf
        self._last_yaw, self._last_time = 0.0, -math.inf
        self._altitude, self._climb = math.nan, 0.0

    def heading(self, time: float, orientation: tuple[float, ...]) -> None:
        """Take the hull's quaternion."""
        if (attitude := Transform.checked((0.0, 0.0, 0.0, *orientation))) is None:
            raise UnusableError("no heading", "it holds no heading")
        self._heading.tell(time, attitude.yaw, self.settings.source_timeout)
        self._tilt = Transform.level(0.0, 0.0, 0.0, -attitude.yaw) @ attitude

    def velocity(self, time: float, velocity: Vector) -> None:
        """Take the velocity over ground."""
        east, north, up = velocity
        if not abs(east) + abs(north) < LARGEST:
            raise not_finite("velocity")
        self._velocity, self._velocity_time = (east, north, up if abs(up) < LARGEST else 0.0), time
        if math.hypot(east, north) >= self._limits.min_speed / 4:
            self._course.tell(time, math.atan2(north, east), self.settings.source_timeout)

    def odometry(self, time: float, fix: Fix, geo_origin: GeoOrigin, frame: str) -> Odometry | None:
        """None for a fix that was heard before, and for a first one with no velocity beside it."""
        interval, self._last_time = time - self._last_time, time
        if abs(interval) < SAME_INSTANT:
            return None
        timeout = self.settings.source_timeout
        position, turn = geo_origin.place(fix.latitude, fix.longitude)
        oriented = abs(time - self._heading.time) <= timeout
        yaw = self._heading.at(time) + cmath.phase(turn) if oriented else math.nan
        motion = self._wake.add(time, position, yaw)
        self._follow_altitude(fix, interval)
        climb = self._climb
        if abs(time - self._velocity_time) <= timeout:
            east, north, up = self._velocity
            rate = self._course.rate if self._course.time == self._velocity_time else 0.0
            swing = cmath.rect(1.0, rate * (time - self._velocity_time))
            motion, climb = (complex(east, north) * turn * swing, rate), up or climb
        if motion is None:
            return None
        velocity, turn_rate = motion
        if oriented:
            turn_rate = self._heading.rate
        elif abs(velocity) >= self._limits.min_speed / 4:
            yaw = cmath.phase(velocity)
        else:  # at rest the course is noise
            yaw, turn_rate = self._last_yaw, 0.0
        self._last_yaw = yaw
        pose = Transform.level(position.real, position.imag, 0.0, yaw)
        pose = pose @ self._tilt if oriented else pose
        linear, angular = (velocity.real, velocity.imag, climb), (0.0, 0.0, turn_rate)
        if self.settings.fleet.twist_frame == "body":
            into_body = pose.inverse()
            linear, angular = into_body.rotate(linear), into_body.rotate(angular)
        pose = pose._replace(z=self._altitude)
        return Odometry(fix.stamp, frame, pose, (*linear, *angular), fix.error)

    def _follow_altitude(self, fix: Fix, interval: float) -> None:
        """Zero is what a driver leaves, and a poor altitude could hide a conflict."""
        worst = _WORST_ALTITUDE * (self.settings.filter.vertical_separation or math.inf)
        is_known = 0 < abs(fix.altitude) < LARGEST and fix.altitude_error <= worst
        altitude = fix.altitude if is_known else math.nan
        climb, self._altitude = (altitude - self._altitude) / interval, altitude
        if interval > 0 and math.isfinite(climb):
            self._climb -= math.expm1(-interval * self._limits.turn_rate) * (climb - self._climb)
        else:
            self._climb = 0.0
