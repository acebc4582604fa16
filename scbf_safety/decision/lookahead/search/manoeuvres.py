"""The families of plans that a search tries.

Each function takes the least cost so far and returns the new least cost. The plan with that cost is
in `scene.plans[BEST]`.
"""

import math
from typing import NamedTuple

import numpy as np

from scbf_safety.decision.lookahead.predict.plans import set_plan
from scbf_safety.decision.lookahead.predict.response import settled_heading
from scbf_safety.decision.lookahead.predict.rollout import AS_PLANNED, roll_out
from scbf_safety.decision.lookahead.predict.shore import nearest_shore
from scbf_safety.decision.lookahead.predict.steering import is_stopping
from scbf_safety.decision.lookahead.records import BEST, DRAFT, STOP, Scene
from scbf_safety.decision.lookahead.search.cost import WAITING, delay_cost, shore_cost, sidestep
from scbf_safety.decision.lookahead.search.drafts import complete
from scbf_safety.decision.lookahead.search.traffic_cost import traffic_cost
from scbf_safety.kernels.geometry import bearing, clip, dot, norm, unit, wrap
from scbf_safety.kernels.jit import kernel
from scbf_safety.kernels.tables import Integers

AS_IT_STANDS = -1.0  # in place of a latest time to loiter: the draft keeps the circle that it has
# Which way round to turn. They are floats, since Numba compiles a callee anew for True and False.
SHORT_WAY, LONG_WAY = 0.0, 1.0

# Alterations from the wanted course, starboard first, and time scales for which to hold them.
# Both are finest where they are cheapest, and `refine` fills the gaps.
_TURNS = np.radians(np.outer([6, 12, 21, 30, 42, 56, 72, 90, 112, 140, 170], [-1, 1]).ravel())
_HOLDS = np.array([0.0, 0.6, 1.2, 2.0, 3.0, 4.5, 7.0, 11.0])
# Four alterations that depend on the situation are numbered before those.
_WITH_SHORE_TO_PORT, _WITH_SHORE_TO_STARBOARD, _PRESENT_HEADING, _NO_ALTERATION = -4, -3, -2, -1
_ROUND_TURN_HOLDS = 3  # of the shortest holds: a round turn has already let much time pass
_LOITER_HOLDS = 4  # of the shortest holds: waiting is of use only if it starts soon
_SURE_LOSS = 0.8  # A leg is not tried if this share of its estimated delay exceeds the best cost.
_PORT_TURN = 1e-3  # scales, the cost of a turn to port: it breaks ties in spite of rounding
_HALF_TURN_TIE = 1e-6  # rad, within which half a turn goes to starboard

_EVASIONS = 600  # plans: enough to find a narrow gap, and the bound on the work of looking for one
_LONGEST_EVASION, _LONGEST_HOLD = 3.0, 6.0  # time scales: an evasion is only for near conflicts
# The powers of 1 / g, where g⁵ = g + 1. Their multiples fill four dimensions evenly.
_STRIDES = (0.85667488, 0.73389186, 0.62870672, 0.53859726)

_REFINEMENTS = 3  # rounds, each with half the steps of the one before
_HEADING_STEP, _TIME_STEP = 0.07, 0.2  # rad, and a share: at first, about half the grid's spacing
_ROUNDING = 1e-6  # scales: a smaller gain is no improvement


class Search(NamedTuple):
    """The inputs that stay fixed during one search."""

    scene: Scene
    agent: int
    near: Integers  # as `traffic_cost` takes it
    escaping: bool  # as `traffic_cost` takes it
    reach: float  # as `delay_cost` takes it
    may_wait: bool  # the agent can stop, and its way may clear


@kernel
def consider(search: Search, best: float, latest: float, surcharge: float) -> float:
    """Compute the cost of the plan in DRAFT, and copy it to BEST if that is below `best`.

    The plan gets a loiter circle that starts by the time `latest`. Returns the new least cost.
    """
    scene, i, near, escaping, reach, may_wait = search
    plan, path = scene.plans[DRAFT], scene.paths[DRAFT]
    if latest == AS_IT_STANDS:
        roll_out(path, plan, scene.bodies[i], scene.states[i], scene.settings, AS_PLANNED)
    else:
        complete(scene, i, plan, path, AS_PLANNED, latest)
    cost = surcharge + _PORT_TURN * (plan.heading > plan.course)
    waits = may_wait and is_stopping(plan, 0.0)
    cost += WAITING if waits else delay_cost(scene, i, plan, path, reach)
    if cost < best:
        cost += traffic_cost(scene, i, plan, path, near, escaping, best - cost)
    if cost < best and len(scene.shore):
        cost += shore_cost(scene, i, plan, path)
    if cost < best:
        scene.plans[BEST] = plan
        return cost
    return best


@kernel
def _along_the_shore(scene: Scene, i: int, direction: float) -> float:
    """The heading that runs along the edge ahead over ground. Direction 1 has it to starboard."""
    state = scene.states[i]
    ahead = scene.bodies[i].position + state.decision.scale * unit(state.response.heading)
    edge = direction * nearest_shore(scene.shore, ahead).edge
    across = dot(1j * edge, scene.settings.drift) / (norm(edge) * state.sizes.speed)
    return bearing(edge) - math.asin(clip(across, -1.0, 1.0))


@kernel
def try_alterations(
    search: Search, best: float, turn_rate: float, speed: float, way_round: float
) -> float:
    """Try each alteration of course, with each hold that could still win."""
    scene, i, long_way_round = search.scene, search.agent, way_round == LONG_WAY
    state, plan, course = scene.states[i], scene.plans[DRAFT], scene.states[i].intent.course
    heading = settled_heading(state.response)
    time_scale = state.decision.scale / state.sizes.speed
    for k in range(_WITH_SHORE_TO_PORT if len(scene.shore) else _PRESENT_HEADING, len(_TURNS)):
        if k <= _WITH_SHORE_TO_STARBOARD:
            direction = 1.0 if k == _WITH_SHORE_TO_STARBOARD else -1.0
            alteration = wrap(_along_the_shore(scene, i, direction) - course)
        elif k == _PRESENT_HEADING:
            alteration = wrap(heading - course)
        else:
            alteration = 0.0 if k == _NO_ALTERATION else _TURNS[k]
        turn = wrap(course + alteration - heading + _HALF_TURN_TIE) - _HALF_TURN_TIE
        if long_way_round:
            turn -= math.copysign(math.tau, turn - _HALF_TURN_TIE)
        for hold in _HOLDS[: _ROUND_TURN_HOLDS if long_way_round else len(_HOLDS)]:
            behind = hold * (1 - math.cos(alteration)) * math.isnan(speed)
            if _SURE_LOSS * (behind + sidestep(hold * math.sin(alteration))) >= best:
                break
            until = abs(turn) / turn_rate + hold * time_scale
            set_plan(plan, heading + turn, until, course, turn_rate)
            plan.speed = speed
            best = consider(search, best, math.inf, 0.0)
    return best


@kernel
def try_loitering(search: Search, best: float, speed: float) -> float:
    """Try to carry on for a moment, and then to circle until the way clears."""
    scene, i = search.scene, search.agent
    state, plan = scene.states[i], scene.plans[DRAFT]
    heading = settled_heading(state.response)
    for hold in _HOLDS[:_LOITER_HOLDS]:
        seconds = hold * state.decision.scale / state.sizes.speed
        set_plan(plan, heading, seconds, state.intent.course, scene.bodies[i].max_turn_rate)
        plan.speed = speed
        best = consider(search, best, seconds + state.response.latency, 0.0)
    return best


@kernel
def try_waiting(search: Search, best: float) -> float:
    """Try to stop at once, and to lie still until the way clears."""
    scene, i = search.scene, search.agent
    plan, body, course = scene.plans[DRAFT], scene.bodies[i], scene.states[i].intent.course
    set_plan(plan, course, 0.0, course, body.max_turn_rate)
    plan.loiter_start, plan.loiter_side, plan.loiter_centre = 0.0, STOP, body.position
    return consider(search, best, AS_IT_STANDS, 0.0)


@kernel
def try_evasions(search: Search, best: float, speed: float) -> float:
    """Try plans with an evasion before the main leg. Small turns and short legs come most often."""
    scene, i = search.scene, search.agent
    state, plan, limit = scene.states[i], scene.plans[DRAFT], scene.bodies[i].max_turn_rate
    heading = settled_heading(state.response)
    time_scale = state.decision.scale / state.sizes.speed
    for k in range(1, _EVASIONS):
        a, b = k * _STRIDES[0] % 1, k * _STRIDES[1] % 1
        c, d = k * _STRIDES[2] % 1, k * _STRIDES[3] % 1
        first, second = math.pi * (2 * a - 1) * abs(2 * a - 1), math.tau * (b - 1 / 2)
        until = abs(first) / limit + _LONGEST_EVASION * c**2 * time_scale
        hold = until + abs(second) / limit + _LONGEST_HOLD * d**2 * time_scale
        set_plan(plan, heading + first + second, hold, state.intent.course, limit)
        plan.evasion_heading, plan.evasion_end, plan.speed = heading + first, until, speed
        best = consider(search, best, math.inf, 0.0)
    return best


@kernel
def refine(search: Search, best: float) -> float:
    """Vary the best plan's heading and hold, and those of its evasion, one at a time."""
    plans, angle, share = search.scene.plans, _HEADING_STEP, _TIME_STEP
    plan = plans[DRAFT]
    for _ in range(_REFINEMENTS if plans[BEST].hold > 0 else 0):
        for varied in range(4 if plans[BEST].evasion_end > 0 else 2):
            for sign in (-1.0, 1.0):
                plans[DRAFT] = plans[BEST]
                plan.course = search.scene.states[search.agent].intent.course
                plan.heading += sign * angle * (varied == 0)
                plan.hold *= 1 + sign * share * (varied == 1)
                plan.evasion_heading += sign * angle * (varied == 2)
                plan.evasion_end *= 1 + sign * share * (varied == 3)
                plan.evasion_end = min(plan.evasion_end, plan.hold)
                best = consider(search, best, math.inf, _ROUNDING)
        angle, share = angle / 2, share / 2
    return best
