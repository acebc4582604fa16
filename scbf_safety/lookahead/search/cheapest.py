"""Find the cheapest plan for one agent against everybody else's: easy plans first, then harder."""

import math

from scbf_safety.kernels.geometry import dot, wrap
from scbf_safety.kernels.jit import Table, kernel
from scbf_safety.lookahead import scales
from scbf_safety.lookahead.check.conflicts import is_inside
from scbf_safety.lookahead.check.sides import close_side
from scbf_safety.lookahead.predict.plans import chart, set_plan
from scbf_safety.lookahead.records import BEST, DRAFT, Scene
from scbf_safety.lookahead.search.cost import STRANDED, onward
from scbf_safety.lookahead.search.manoeuvres import (
    AS_IT_STANDS,
    Quest,
    offer,
    refine,
    sweep,
    thread,
    wait,
)

_AWKWARD = 3.0  # a best cost above this calls for harder turns, and the long way round
_TIGHT = 8.0  # and above this, for plans with a dodge
_LOYALTY = 0.15  # the share by which a new plan must beat the committed one
_BEYOND = 4.0  # scales past a wall in the way at which a plan has rounded it


@kernel
def _within_reach(scene: Scene, i: int, near: Table) -> int:
    """List the bodies that some plan could meet, each with the side on which it is being passed."""
    own, pilot, count = scene.bodies[i], scene.pilots[i], 0
    pilot.trapped = False
    for j, other in enumerate(scene.bodies):
        horizon = 10 * scales.beat(pilot, max(pilot.scale, other.radius))
        gap, reach = other.position - own.position, (pilot.pace + other.speed) * horizon
        if j != i and dot(gap, gap) < reach**2:
            side = close_side(scene, i, scene.paths[i], j) if pilot.detour else 0.0
            near[count, 0], near[count, 1] = j, int(side)
            pilot.trapped |= is_inside(scene, i, j)
            count += 1
    return count


@kernel
def search(scene: Scene, i: int, scratch: Table) -> None:
    """Leave the cheapest plan in the line BEST. `scratch` is a (bodies, 2) array of integers."""
    body, pilot, settings, plans = scene.bodies[i], scene.pilots[i], scene.settings, scene.plans
    draft, limit = plans[DRAFT], body.max_turn_rate
    gentle = limit if pilot.astray else min(limit, 4 * pilot.pace / pilot.scale)
    speed = math.nan if math.isnan(plans[i].speed) else pilot.cruise

    # A plan should lead as far as the direct way does, and beyond a wall that is close.
    set_plan(draft, pilot.course, 0.0, pilot.course, gentle)
    draft.speed = speed
    chart(scene, i, draft, scene.paths[DRAFT], math.nan, math.inf)
    reach = unavoidable = 0.0
    if draft.refuge < math.inf and not pilot.astray:
        reach = onward(pilot, settings, draft.centre - body.position).real
        unavoidable = STRANDED * _BEYOND * (reach < 3)
        reach = reach + _BEYOND if reach < 3 else min(reach, scales.AIM) - 0.5
    quest = Quest(scene, i, scratch[: _within_reach(scene, i, scratch)], reach)
    plans[BEST] = draft
    best = offer(quest, math.inf, AS_IT_STANDS, 0.0)

    # The committed plan as it stands, and with its course and refuge brought up to date.
    plans[DRAFT] = plans[i]
    stale = abs(wrap(draft.course + draft.curve * draft.curve_time - pilot.course))
    best = offer(quest, best, AS_IT_STANDS, 0.01 + 8 * min(stale, 1.0) * (draft.refuge > 0))
    if draft.hold > 0:
        draft.course = pilot.course
        best = offer(quest, best, math.inf, 0.0)
    bar = best - _LOYALTY * min(best, 2.0) if pilot.detour else best

    best = sweep(quest, bar, gentle, speed, 0.0)
    if settings.adjust_speed and body.max_acceleration > 0:
        for extreme in (body.min_speed, body.max_speed):
            for other in ((pilot.cruise + extreme) / 2, extreme):
                if body.min_speed <= other <= body.max_speed and other != pilot.cruise:
                    best = sweep(quest, best, gentle, other, 0.0)
    if best > unavoidable + _AWKWARD:
        if gentle < limit:
            best = sweep(quest, best, limit, plans[BEST].speed, 0.0)
        best = sweep(quest, best, limit, plans[BEST].speed, 1.0)
        if len(scene.shore):
            best = wait(quest, best, speed)
    if best > unavoidable + _TIGHT:
        best = thread(quest, best, plans[BEST].speed)
    if best < bar or best > unavoidable + _TIGHT:
        refine(quest, best)
