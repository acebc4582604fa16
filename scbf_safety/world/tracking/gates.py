"""Whether a report can be of a body, by its place, its velocity and its height."""

import math

from scbf_safety.model.reports import SAME_INSTANT, Track
from scbf_safety.world.scales import Scales
from scbf_safety.world.tracking.body import NOISIEST, SIGMAS, TrackedBody
from scbf_safety.world.tracking.estimate import FASTEST

# How far a report may lie from where it was expected, in separations.
_SLACK = 0.3  # under the body's own id: a receiver's jump, a radar's change of aspect
_SAME_PLACE = 0.2  # under another id: two sensors look at different parts of one hull
_WEAVING = 0.5  # of the way travelled: what turns between two reports can hide
_SAME_VELOCITY = 0.3  # of the speed
_SPRINT = 3.0  # times the highest speed known of it or of the fleet: more cannot be reached


def misfit(body: TrackedBody, scales: Scales, time: float, track: Track) -> float:
    """A report's distance from where it was expected, as a share of what is allowed."""
    estimate, stated = body.estimate, track.velocity
    dt, way = time - estimate.time, track.position - estimate.position
    miss = abs(way - estimate.velocity * dt)
    own_id = track.id == body.track.id
    sharing = not own_id or dt < SAME_INSTANT  # under its own id, a body can climb
    if scales.vertical_separation and sharing and body.height.differs(scales, time, track.height):
        return math.inf
    slack = (_SLACK if own_id else _SAME_PLACE) * scales.separation
    if own_id and miss < slack and track.position != estimate.reported:
        return miss / (slack + abs(way))
    speed = abs(estimate.velocity)
    if body.is_restamped(scales, time, track):
        return math.inf if body.moved and speed * dt > scales.separation else 0.0

    noise = SIGMAS * math.sqrt(estimate.noise.variance + estimate.variance)
    error = SIGMAS * max(track.position_error, body.track.position_error)
    if not own_id:  # however noisy the sensors, a neighbour must not be taken for it
        if not moves_like(body, scales, stated, abs(dt)):
            return math.inf
        slack += min(max(noise, error, scales.declared_error), _SAME_PLACE * scales.separation)
        return miss / (slack + min(scales.growth(speed, abs(dt)), scales.separation))
    slack += min(noise, NOISIEST * scales.separation) + 2 * scales.declared_error + error
    rate = _WEAVING * speed if estimate.has_velocity else FASTEST * scales.speed
    if stated is not None and estimate.stated is not None:
        miss = min(miss, abs(way - (stated + estimate.stated) * dt / 2))
        rate = max(rate, _WEAVING * abs(stated)) + abs(stated - estimate.stated) / 2
    if estimate.chord is not None:
        miss = min(miss, abs(way - estimate.chord * dt))
    return miss / (slack + rate * abs(dt))


def moves_like(
    body: TrackedBody, scales: Scales, velocity: complex | None, apart: float = 0.0
) -> bool:
    """Whether a velocity, measured `apart` seconds from its last report, could be its own."""
    estimate = body.estimate
    if velocity is None or not estimate.has_velocity or not body.reckoning.trusted:
        return True
    allowed = _SAME_VELOCITY * (1 + apart / scales.time_scale) * max(abs(velocity), scales.speed)
    return abs(velocity - estimate.velocity) <= allowed + SIGMAS * estimate.velocity_error


def can_reach(body: TrackedBody, scales: Scales, time: float, track: Track) -> bool:
    """Whether some manoeuvre could have taken it to a reported place."""
    estimate = body.estimate
    speed = max(abs(estimate.velocity), abs(track.velocity or 0), scales.speed)
    reach = _SPRINT * speed * (time - estimate.time)
    return 0 < abs(track.position - estimate.reported) <= reach
