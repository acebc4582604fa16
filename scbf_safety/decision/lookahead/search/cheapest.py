"""Find one agent's cheapest plan, given all other paths. Simple plans are tried first."""

import math

from scbf_safety.decision.lookahead import scales
from scbf_safety.decision.lookahead.check.encounter import has_lost_separation
from scbf_safety.decision.lookahead.check.sides import committed_side
from scbf_safety.decision.lookahead.predict.plans import set_plan
from scbf_safety.decision.lookahead.predict.rollout import AS_PLANNED
from scbf_safety.decision.lookahead.records import BEST, DRAFT, Scene
from scbf_safety.decision.lookahead.search.cost import STOPPING_SHORT, UNCLEAR, along_track
from scbf_safety.decision.lookahead.search.drafts import complete
from scbf_safety.decision.lookahead.search.manoeuvres import (
    AS_IT_STANDS,
    LONG_WAY,
    SHORT_WAY,
    Search,
    consider,
    refine,
    try_alterations,
    try_evasions,
    try_loitering,
    try_waiting,
)
from scbf_safety.kernels.geometry import dot, wrap
from scbf_safety.kernels.jit import kernel
from scbf_safety.kernels.tables import Integers

_RANGE = 10.0  # time scales of closing at full speed, beyond which a body is left out of a search
_HOMING = 5.0  # time scales from a berth zone, within which the shore is the goal and no obstacle
_GENTLE_TURN = 4.0  # rad per time scale: a faster turn would shorten a detour by very little

# Costs, in scales of lost progress.
_HARD_TURNS_ABOVE = 3.0  # Above this cost of an ordinary detour, try full rudder and round turns.
_EVASIONS_ABOVE = 8.0  # Above this cost of a round turn, try plans with one more leg.
_OLD_PLAN = 0.01  # so that the committed plan loses a tie with its updated self
_OLD_COURSE = 8.0  # per radian, up to one, by which the committed plan misses the wanted course
# A new plan must beat the committed one by this share of its cost, with that cost capped at the
# second value. Otherwise two plans of about equal cost would alternate.
_SWITCHING_SHARE, _SWITCHING_CAP = 0.15, 2.0
# An extra hurdle if the plan has a risk, since each report changes the cost by about this much.
_SWITCHING_FEE = 0.2

# Distances along the wanted track, in scales.
_WALL_AHEAD = 3.0  # If the direct way must loiter sooner than this, the shore is in the way.
_PAST_THE_WALL = 4.0  # A plan that gets this much farther has rounded it.
_REACH_TOLERANCE = 0.5  # In open water, a detour may loiter this much short of the direct way.


@kernel
def _list_bodies_in_range(scene: Scene, i: int, near: Integers) -> tuple[int, bool]:
    """Fill `near` as `traffic_cost` takes it. Returns the count, and whether i is escaping."""
    own, state, count, escaping = scene.bodies[i], scene.states[i], 0, False
    for j, other in enumerate(scene.bodies):
        horizon = _RANGE * scales.time_scale(state.sizes, max(state.decision.scale, other.radius))
        gap, reach = other.position - own.position, (state.sizes.speed + other.speed) * horizon
        if j != i and dot(gap, gap) < reach**2:
            side = committed_side(scene, i, j) if state.decision.on_detour else 0.0
            near[count, 0], near[count, 1] = j, int(side)
            escaping |= has_lost_separation(scene, i, j) and not other.is_guess
            count += 1
    return count, escaping


@kernel
def find_cheapest(scene: Scene, i: int, scratch: Integers) -> None:
    """Write the cheapest plan to `scene.plans[BEST]`. `scratch` has the shape (bodies, 2)."""
    body, state, settings, plans = scene.bodies[i], scene.states[i], scene.settings, scene.plans
    draft, limit, course = plans[DRAFT], body.max_turn_rate, state.intent.course
    cruise, recovering = state.throttle.cruise, state.water.recovering
    gentle = min(limit, _GENTLE_TURN * state.sizes.speed / state.decision.scale)
    gentle = limit if recovering else gentle
    speed = math.nan if math.isnan(plans[i].speed) else cruise

    # First the direct way. Other plans should lead as far as it does, and past a wall ahead.
    set_plan(draft, course, 0.0, course, gentle)
    draft.speed = speed
    complete(scene, i, draft, scene.paths[DRAFT], AS_PLANNED, math.inf)
    reach = wall_cost = 0.0  # `wall_cost` alone is no reason to try harder plans.
    is_homing = body.time_to_berth < _HOMING * state.decision.scale / state.sizes.speed
    if draft.loiter_start < math.inf and not recovering and not is_homing:
        reach = along_track(state, settings, draft.loiter_centre - body.position).real
        if reach < _WALL_AHEAD:
            reach, wall_cost = reach + _PAST_THE_WALL, STOPPING_SHORT * _PAST_THE_WALL
        else:
            reach = min(reach, scales.AIM_DISTANCE) - _REACH_TOLERANCE
    count, escaping = _list_bodies_in_range(scene, i, scratch)
    # Waiting is useless against the shore alone, but helps if a body may be blocking the only gap.
    may_wait = body.can_stop and (wall_cost == 0 or count > 0)
    search = Search(scene, i, scratch[:count], escaping, reach, may_wait)
    plans[BEST] = draft
    best = consider(search, math.inf, AS_IT_STANDS, 0.0)

    # Then the committed plan, as it stands and with its course and loiter circle updated.
    plans[DRAFT] = plans[i]
    course_error = abs(wrap(draft.course + draft.course_rate * draft.course_rate_end - course))
    surcharge = _OLD_PLAN + _OLD_COURSE * min(course_error, 1.0) * (draft.loiter_start > 0)
    best = consider(search, best, AS_IT_STANDS, surcharge)
    if draft.hold > 0:
        draft.course = course
        best = consider(search, best, math.inf, 0.0)
    to_beat = best
    if state.decision.on_detour:
        to_beat -= _SWITCHING_SHARE * min(best, _SWITCHING_CAP)
        to_beat -= _SWITCHING_FEE * (state.decision.searched_risk > 0)

    # Then new manoeuvres. The harder ones are tried only while the best cost is still high.
    best = try_alterations(search, to_beat, gentle, speed, SHORT_WAY)
    if settings.adjust_speed and body.max_acceleration > 0:
        fastest = cruise if is_homing and best < UNCLEAR else body.max_speed
        for extreme in (body.min_speed, body.max_speed):
            for other in ((cruise + extreme) / 2, extreme):
                if body.min_speed <= other <= fastest and other != cruise:
                    best = try_alterations(search, best, gentle, other, SHORT_WAY)
    if best > wall_cost + _HARD_TURNS_ABOVE:
        if search.may_wait:
            best = try_waiting(search, best)
        if gentle < limit:
            best = try_alterations(search, best, limit, plans[BEST].speed, SHORT_WAY)
        best = try_alterations(search, best, limit, plans[BEST].speed, LONG_WAY)
        if len(scene.shore):
            best = try_loitering(search, best, speed)
    if best > wall_cost + _EVASIONS_ABOVE:
        best = try_evasions(search, best, plans[BEST].speed)
    if best < to_beat or best > wall_cost + _EVASIONS_ABOVE:
        refine(search, best)
