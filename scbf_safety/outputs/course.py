"""Steering by course: a world-frame velocity to a speed and a turn rate, and back.

An autopilot turns at (set-point − course) / τ. So the filter keeps a reference course χ, which it
moves at the turn rate r that it has decided, and sends

    set-point = χ + τ r,    while the planner's course asks for    r = (wanted − χ) / τ.

A nominal that passes thus comes out as it went in. Since χ integrates r, the vehicle ends up
turning at r whatever its true τ, and whether it steers its course or its heading: a wrong τ shows
as a lag, and a crab angle not at all.
"""

import cmath
import math

from scbf_safety.model.reports import SPEED, TURN_RATE, Twist
from scbf_safety.settings.config import Settings
from scbf_safety.world.twists import fits_both_frames
from scbf_safety.world.vehicle import Vehicle

_USUAL_ERROR = 0.6  # rad of course error at which an autopilot turns at its limit
_LARGEST_LEAD = math.pi / 2  # with a larger lead, the autopilot might turn the other way
# rad by which χ may differ from the measured course: enough for a crab angle and a slow autopilot
_LEASH = math.pi / 4


def time_constant(agent: str, settings: Settings) -> float:
    """The autopilot's course time constant τ, s: configured or derived, and then bounded."""
    limit = settings.filter.limits_of(agent).turn_rate
    tau = settings.sensors.course_time_constant or _USUAL_ERROR / limit
    return max(min(tau, _LARGEST_LEAD / limit), settings.filter.period)


def course_of(vehicle: Vehicle, now: float) -> tuple[float, float]:
    """The estimated course in the odometry's frame, and the crab angle, rad. NaN without odometry.

    The heading is used instead at rest, and until the frame of the twist has been confirmed.
    """
    if not vehicle.is_located(now) or not (state := vehicle.history.at(now, math.inf)):
        return math.nan, math.nan
    _, velocity, heading, _ = state[1]
    is_known = vehicle.twists.confirmed or fits_both_frames(heading)
    way = forward = cmath.rect(1.0, heading)
    if is_known and abs(velocity) >= vehicle.limits.low_speed / 2:
        way = velocity
    x, y, _ = vehicle.tilt.inverse().rotate((way.real, way.imag, 0.0))
    return math.atan2(y, x), cmath.phase(way / forward)


class CourseSteering:
    """Converts one agent's commands. Courses are in the frame of its own odometry."""

    def __init__(self, agent: str, settings: Settings) -> None:
        self._limit = settings.filter.limits_of(agent).turn_rate
        self._tau = time_constant(agent, settings)
        self.nominal: Twist | None = None
        self._wanted: Twist | None = None  # the velocity behind `nominal`, unless that was cut
        self._reference, self._confirmed = math.nan, False
        self._time, self._turn_rate = -math.inf, 0.0

    def advance(self, vehicle: Vehicle, now: float, timeout: float) -> None:
        """Move χ on to the present."""
        course, crab = course_of(vehicle, now)
        elapsed, self._time = now - self._time, now
        was_confirmed, self._confirmed = self._confirmed, vehicle.twists.confirmed
        if math.isnan(self._reference) or not 0 <= elapsed <= timeout:
            self._reference, self._turn_rate = course, 0.0
            return
        self._reference += self._turn_rate * min(elapsed, self._tau)
        gap = math.remainder(self._reference - course, math.tau)
        if abs(gap) > _LEASH:
            self._reference = course + math.copysign(_LEASH, gap)
        elif self._confirmed and not was_confirmed and gap * crab < 0:
            # χ started at the heading. Add the rest of the crab angle, so that it causes no turn.
            self._reference -= math.copysign(min(abs(gap), abs(crab)), gap)

    def aim(self, wanted: Twist) -> None:
        """Set `nominal` to the speed and the limited turn rate that steer toward a velocity."""
        east, north, climb, roll_rate, pitch_rate, _ = wanted
        speed, error = math.hypot(east, north), 0.0
        if speed and not math.isnan(self._reference):
            error = math.remainder(math.atan2(north, east) - self._reference, math.tau)
        turn_rate = max(-self._limit, min(error / self._tau, self._limit))
        self.nominal = (speed, 0.0, climb, roll_rate, pitch_rate, turn_rate)
        self._wanted = wanted if abs(turn_rate) < self._limit else None

    def command(self, twist: Twist | None) -> Twist | None:
        """Convert a decided command to a velocity. An altered command gets no yaw rate."""
        if twist is None or not twist[SPEED]:
            self._reference = math.nan  # it is not steered, so χ starts afresh
        if twist is None:
            return None
        self._turn_rate = twist[TURN_RATE]
        if self._wanted is not None and twist == self.nominal:
            return self._wanted
        if math.isnan(self._reference):  # no odometry, no course to turn from
            return None if twist[SPEED] else (0.0, 0.0, *twist[2:TURN_RATE], 0.0)
        velocity = cmath.rect(twist[SPEED], self._reference + self._tau * self._turn_rate)
        return (velocity.real, velocity.imag, *twist[2:TURN_RATE], 0.0)
