"""How far ahead a conflict is acted on. A shorter horizon makes an agent give way later."""

import math

import numpy as np

from scbf_safety.decision.lookahead import scales
from scbf_safety.decision.lookahead.check.encounter import could_be_within
from scbf_safety.decision.lookahead.records import NOT_SHARED, Path, Scene
from scbf_safety.kernels.geometry import clip, cross, norm
from scbf_safety.kernels.jit import allocating_kernel, kernel
from scbf_safety.kernels.neighbours import near_bodies
from scbf_safety.kernels.records import NOBODY
from scbf_safety.kernels.tables import Integers

# Relative speeds, as multiples of the agent's own speed.
IN_COMPANY = 0.6  # Below this, two vehicles travel together. Below half of it, they act latest.
_HEAD_ON = 1.9  # Above this they meet head-on, and both give way.

_NIMBLER = 1.5  # the ratio of time scales above which the quicker of two agents gives way first
STAND_ON = 0.6  # of the give-way vehicle's horizon: the stand-on vehicle acts only this late
LAST_MOMENT = 1.2  # reaction times ahead: the latest that a give-way vehicle acts (stand-on: 1.0)
# Two agents that share a sidestep lengthen their horizon by this factor, since the first half of
# the sidestep postpones the conflict.
_SHARING = 1.1
_FORMATION_LEAD = 0.5  # time scales beyond the reaction time, while the formation gives way as one

FIXED = 0.1  # of the agent's speed: a slower body counts as stationary
# An agent gives way late only if this many scales around its path are free of other bodies.
_ELBOW_ROOM = 4.0


@kernel
def pair_horizon(
    scene: Scene, i: int, j: int, horizon: float, limit: float, relative_speed: float
) -> float:
    """Shorten `horizon` (s) if body j should give way first, or if the conflict can wait."""
    sizes, crowded = scene.states[i].sizes, scene.states[i].decision.crowded
    time_scale, rank = scales.time_scale(sizes, limit), scene.paths[j].rank
    # The planner may turn, stop or berth first. So a conflict beyond that point is postponed until
    # there is just time to avoid it. So is one with a lone stationary body.
    route, last_moment = scene.bodies[i].route, LAST_MOMENT * max(sizes.reaction_time, time_scale)
    end = route.end if route.known else math.inf
    if j < len(scene.states) or rank != NOT_SHARED or scene.bodies[j].speed < sizes.speed:
        end = min(end, scene.bodies[i].time_to_berth)  # Berthing does not avoid a faster ship.
    if end < horizon:
        comes = scene.bodies[j].speed > FIXED * sizes.speed
        is_left_short = route.known and route.stops and not comes and j >= len(scene.states)
        just_in_time = max(end, last_moment + comes * time_scale)
        horizon = min(horizon, route.end if is_left_short else just_in_time)
    if j == scene.states[i].decision.waits_for:
        return min(horizon, last_moment)

    if j < len(scene.states):
        if scene.states[j].decision.partner == i or scene.states[i].decision.partner == j:
            return _SHARING * horizon
        crowded |= scene.states[j].decision.crowded
        others_time_scale = scales.time_scale(scene.states[j].sizes, limit)
        if time_scale > _NIMBLER * others_time_scale:
            horizon *= STAND_ON * others_time_scale / time_scale
    elif rank == NOT_SHARED:  # An obstacle does not give way.
        if scene.settings.formation_clear:
            return min(horizon, sizes.reaction_time + _FORMATION_LEAD * time_scale)
        return horizon

    # An agent stands on for another filter's vehicle whose id sorts later and, with a passing
    # side, for a vehicle that crosses from port.
    shortest = min(LAST_MOMENT * sizes.reaction_time, horizon)
    crossing = cross(scene.bodies[i].velocity, scene.bodies[j].velocity)
    from_port = relative_speed < _HEAD_ON and crossing < 0
    if i < rank or (from_port and scene.settings.starboard):
        shortest = min(sizes.reaction_time, horizon)
        horizon = max(STAND_ON * horizon, shortest)
    # Vehicles that travel together converge a little in every turn, which their planners correct.
    # So such a conflict is postponed until there is just time to avoid it, unless traffic is near.
    share = 1.0 if crowded else clip(2 * relative_speed / IN_COMPANY - 1, 0.0, 1.0)
    return shortest + (horizon - shortest) * share


@kernel
def lone_fixed_body(scene: Scene, i: int, path: Path, near: Integers) -> int:
    """The only body near agent i's path, if it is stationary and the shore is far, or NOBODY."""
    state, agents, found = scene.states[i], len(scene.states), NOBODY
    if len(scene.bodies) == agents:
        return NOBODY
    for j in near:
        other = scene.paths[j]
        time_scale = scales.time_scale(state.sizes, scene.bodies[j].radius)
        room = _ELBOW_ROOM * time_scale * state.sizes.speed
        if could_be_within(path, other, room, scales.alert_horizon(scene.settings) * time_scale):
            moves = norm(other.final_velocity) > FIXED * state.sizes.speed
            if found != NOBODY or j < agents or moves or state.water.shore_distance < room:
                return NOBODY
            found = j
    return found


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
