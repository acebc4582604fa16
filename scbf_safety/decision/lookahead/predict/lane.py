"""Estimate the lane: the straight line that the planner is holding, from its route or its track.

A planner that holds a line steers back to it, at a sharper angle the farther off the vehicle is.
The estimate is kept for as long as that model explains the planner's course.
"""

import math

from scbf_safety.decision.lookahead.predict.paths import piece_at, position_at
from scbf_safety.decision.lookahead.predict.response import settled_heading
from scbf_safety.decision.lookahead.records import Path, StepConfig
from scbf_safety.decision.lookahead.scales import time_scale
from scbf_safety.decision.lookahead.state import AgentState, Lane
from scbf_safety.kernels.geometry import TINY, bearing, cross, unit, wrap
from scbf_safety.kernels.jit import kernel
from scbf_safety.kernels.records import Body

_SETTLED = 0.5  # time scales for which a course must have been held to count as a lane
_MEMORY = 2.0  # time scales over which the track is smoothed, which takes the noise out of it
_REJOINING = 1.5  # time scales after a detour in which the track, still bending, is ignored
_ON_LANE = 0.03  # separations beyond the error of position, within which a vehicle is on its lane

# How far the planner's course may be from what the lane explains. It is the sum of these.
_STEADY = 0.01  # rad, for a planner's small corrections
_COMPASS_ERRORS = 1.5  # heading errors: both the planner's heading and our smoothed one can be off
_LEAST_AIM = 2.0  # turn radii to its aim point, which turns a position error into an angle
_UNKNOWN_GAIN = 2.0  # times a detour's alteration, since the planner's gain is uncertain


@kernel
def track_lane(state: AgentState, body: Body, settings: StepConfig) -> None:
    """Update the lane, or start a new one if the planner has left it."""
    lane, sizes, on_detour = state.lane, state.sizes, state.decision.on_detour
    span = time_scale(sizes, body.radius)
    if not state.known:  # A vehicle that is steady when first seen has been so for a while.
        lane.known, lane.heading, lane.point = True, state.response.heading, body.position
    if body.route.known and not on_detour:
        lane.heading, lane.point, lane.age = body.route.heading[0], body.route.start, span
    if not on_detour:
        lane.is_route = body.route.known
    lane.direction = unit(bearing(sizes.speed * unit(lane.heading) + settings.drift))
    offset, swing = offset_of(lane, body.position), wrap(state.intent.course - lane.heading)

    doubt = _STEADY + _COMPASS_ERRORS * settings.heading_error
    doubt += settings.position_error / (_LEAST_AIM * sizes.turn_radius)
    doubt += _UNKNOWN_GAIN * abs(wrap(state.response.heading - lane.heading)) * on_detour
    sharpest = -math.atan(offset / sizes.turn_radius)
    if not min(sharpest, 0.0) - doubt < swing < max(sharpest, 0.0) + doubt:
        lane.heading, lane.point, lane.age = state.intent.course, body.position, 0.0
        lane.known, lane.is_route, offset, swing = False, False, 0.0, 0.0

    is_off = abs(offset) > _ON_LANE * body.radius + 2 * settings.position_error
    # Assume the sharpest return, so that it returns only if that is clear.
    if is_off and is_sidestepping(state):
        swing = sharpest
    lane.swing, lane.rejoins = swing, 0.0
    if is_off and swing * offset < 0:
        lane.rejoins = _time_to_rejoin(state, body, offset)
    elif not on_detour and not (lane.known and state.decision.nominal_time < _REJOINING * span):
        lane.age += settings.elapsed
        # The last part of the return from a detour must not distort a lane that was known before
        # it.
        is_back = lane.known and state.decision.nominal_time < math.inf
        memory = _MEMORY * span if is_back else min(lane.age, _MEMORY * span)
        weight = min(settings.elapsed / (memory + TINY), 1.0)
        lane.heading += weight * swing
        lane.point = body.position - (1 - weight) * offset * 1j * lane.direction
    lane.known |= lane.age > _SETTLED * span


@kernel
def _time_to_rejoin(state: AgentState, body: Body, offset: float) -> float:
    """How long to steer the planner's course, so as to settle on the lane without crossing it."""
    lane, speed = state.lane, state.sizes.speed
    carries_on = state.intent.time_constant + body.turn_lag + body.latency
    offset += speed * math.sin(settled_heading(state.response) - lane.heading) * carries_on
    return max(-offset / (speed * math.sin(lane.swing)), 0.0)


@kernel
def is_sidestepping(state: AgentState) -> bool:
    decision = state.decision
    return decision.on_detour and decision.sidestepping and state.lane.known


@kernel
def offset_of(lane: Lane, point: complex) -> float:
    """How far a point lies to port of the lane, m."""
    return cross(lane.direction, point - lane.point)


@kernel
def farthest_aside(lane: Lane, path: Path, until: float) -> float:
    """The largest distance from the lane along a path, up to a time, m."""
    last = piece_at(path, until)
    farthest = abs(offset_of(lane, position_at(path, last, until)))
    for k in range(last + 1):
        farthest = max(farthest, abs(offset_of(lane, path.point[k])))
    return farthest


@kernel
def align_lane(lane: Lane, other: Lane, settings: StepConfig) -> None:
    """Copy the direction of an older, parallel lane, since a sidestep hides that of `lane`.

    The two count as parallel if they differ by no more than the heading's error allows.
    """
    if other.known and other.age > lane.age and not lane.is_route:
        apart = wrap(other.heading - lane.heading)
        if abs(apart) < _COMPASS_ERRORS * settings.heading_error:
            lane.heading, lane.age = lane.heading + apart, other.age
