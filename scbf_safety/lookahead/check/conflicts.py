"""Whether a path is clear: of whom, by how much, and how far ahead that matters."""

import math
from typing import NamedTuple

import numpy as np

from scbf_safety.kernels.geometry import TINY, clip, cross, norm
from scbf_safety.kernels.jit import allocating_kernel, kernel
from scbf_safety.kernels.neighbours import near_bodies
from scbf_safety.kernels.records import NOBODY, ZONE
from scbf_safety.kernels.tables import Integers
from scbf_safety.lookahead import scales
from scbf_safety.lookahead.check.encounter import closest_approach, could_be_within, spacing_between
from scbf_safety.lookahead.check.grounding import shore_approach
from scbf_safety.lookahead.records import NOT_SHARED, Path, Scene

CLOSE = 2.0  # limits: a pass nearer than this could be spoilt by a small change of plan
_ABANDON_HORIZON = 1.3  # alert horizons to be clear, so that a dropped detour does not start again

# Relative speeds, as multiples of the agent's own speed.
_IN_COMPANY = 0.6  # Below this two vehicles travel together, and below half of it fully so.
_HEAD_ON = 1.9  # Above this they meet head-on, and neither stands on.

_NIMBLER = 1.5  # the ratio of time scales above which the quicker of two agents gives way first
_STAND_ON = 0.6  # of the give-way vehicle's horizon: the other acts only if that one has not
_LAST_MOMENT = 1.2  # reaction times: the give-way vehicle acts by then, and the other by 1.0
_FORMATION_LEAD = 0.5  # time scales beyond the reaction time, while the formation gives way as one


class Assessment(NamedTuple):
    """One path against everything near it."""

    clearance: float  # the least miss distance / limit
    slack: float  # m, negative if the path is not clear
    buffered_slack: float  # m, the slack beyond the buffers too
    time_to_violation: float  # s until the slack first runs out
    cause: int  # the body that leaves the least buffered slack, or NOBODY, or ZONE
    crowded: bool  # a body that is not in company passes close by


@kernel
def assess(scene: Scene, i: int, path: Path, near: Integers, buffers: float) -> Assessment:
    """Compare a path of agent i with the paths of the bodies `near` it, and with the shore."""
    state, sizes, agents = scene.states[i], scene.states[i].sizes, len(scene.states)
    abandoning = buffers > scales.CHOOSE
    ahead = scales.alert_horizon(scene.settings) * (_ABANDON_HORIZON if abandoning else 1.0)
    clearance = slack = buffered = violation = math.inf
    cause, crowded = NOBODY, False
    for j in near:
        other, spacing = scene.paths[j], spacing_between(scene, i, j, buffers)
        limit, horizon = spacing.limit, ahead * scales.time_scale(sizes, spacing.limit)
        matters = CLOSE * limit + spacing.margin + spacing.tracking_error + spacing.buffer
        if not could_be_within(path, other, max(matters, clearance * limit), horizon):
            continue
        relative_speed = norm(scene.bodies[j].velocity - scene.bodies[i].velocity) / sizes.speed
        if not abandoning:
            horizon = _pair_horizon(scene, i, j, horizon, limit, relative_speed)
        encounter = closest_approach(path, other, spacing, horizon)
        clearance = min(clearance, encounter.miss_distance / max(limit, TINY))
        slack, violation = min(slack, encounter.slack), min(violation, encounter.time_to_violation)
        stranger = j >= agents or relative_speed > _IN_COMPANY
        crowded |= encounter.miss_distance < CLOSE * limit and stranger
        if encounter.buffered_slack < buffered:
            buffered, cause = encounter.buffered_slack, j
    if len(scene.shore) and not state.water.at_rest:
        shore_buffers = min(buffers, scales.CHOOSE)
        shore = shore_approach(path, scene.shore, state, shore_buffers, sizes.shore_horizon)
        slack, violation = min(slack, shore.slack), min(violation, shore.time_to_violation)
        if shore.buffered_slack < min(buffered, 0.0):
            buffered, cause = shore.buffered_slack, ZONE
    return Assessment(max(clearance, 0.0), slack, buffered, violation, cause, crowded)


@kernel
def _pair_horizon(
    scene: Scene, i: int, j: int, horizon: float, limit: float, relative_speed: float
) -> float:
    """The horizon, cut short where body j should give way first or the conflict can wait."""
    sizes, crowded = scene.states[i].sizes, scene.states[i].decision.crowded
    time_scale, rank = scales.time_scale(sizes, limit), scene.paths[j].rank
    if j < len(scene.states):
        crowded |= scene.states[j].decision.crowded
        others_time_scale = scales.time_scale(scene.states[j].sizes, limit)
        if time_scale > _NIMBLER * others_time_scale:
            horizon *= _STAND_ON * others_time_scale / time_scale
    elif rank == NOT_SHARED:  # An obstacle does not give way.
        if scene.settings.formation_clear:
            return min(horizon, sizes.reaction_time + _FORMATION_LEAD * time_scale)
        return horizon

    # An agent stands on for another filter's vehicle whose id sorts later and, with a passing
    # side, for a vehicle that crosses from port.
    shortest = min(_LAST_MOMENT * sizes.reaction_time, horizon)
    crossing = cross(scene.bodies[i].velocity, scene.bodies[j].velocity)
    from_port = relative_speed < _HEAD_ON and crossing < 0
    if i < rank or (from_port and scene.settings.starboard):
        shortest = min(sizes.reaction_time, horizon)
        horizon = max(_STAND_ON * horizon, shortest)
    # Vehicles in company converge a little at every turn, and their planners see to that. So such
    # a conflict waits until there is just time to answer it, unless a crowd could take the room.
    share = 1.0 if crowded else clip(2 * relative_speed / _IN_COMPANY - 1, 0.0, 1.0)
    return shortest + (horizon - shortest) * share


@allocating_kernel
def within_horizon(scene: Scene) -> tuple[Integers, Integers]:
    """The bodies that each agent could meet within its alert horizon, as `near_bodies` lists."""
    bodies, states = scene.bodies, scene.states
    ahead = scales.alert_horizon(scene.settings)
    widest, slowest, longest = 0.0, math.inf, 0.0
    for i, state in enumerate(states):
        widest, slowest = max(widest, bodies[i].radius), min(slowest, state.sizes.speed)
    reach = np.empty(len(bodies))
    for i, state in enumerate(states):
        time_scale = scales.time_scale(state.sizes, widest)
        reach[i] = ahead * time_scale * state.sizes.speed + widest + state.sizes.tracking_error
        longest = max(longest, time_scale)
    for j in range(len(states), len(bodies)):
        radius = bodies[j].radius
        speed = max(bodies[j].speed, norm(scene.paths[j].final_velocity - scene.settings.drift))
        reach[j] = ahead * (speed * max(longest, radius / slowest) + radius) + radius
    return near_bodies(bodies, len(states), reach)
