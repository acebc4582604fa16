"""Find the cheapest plan for one agent, against everybody else's."""

import math

import numpy as np

from scbf_safety.filter.geometry import TINY, bearing, dot, norm, unit, wrap
from scbf_safety.filter.jit import Record, Table, kernel
from scbf_safety.filter.lookahead import scales
from scbf_safety.filter.lookahead.cost import delay_cost, shore_cost, sidestep, traffic_cost
from scbf_safety.filter.lookahead.response import settled_heading
from scbf_safety.filter.lookahead.rollout import fly
from scbf_safety.filter.lookahead.shore import sounding
from scbf_safety.filter.lookahead.tables import BEST, DRAFT, Scene
from scbf_safety.filter.lookahead.watch import chart, committed_side

# Alterations from the wanted course, tried to both sides, and beats for which to hold them.
_ALTERATIONS = np.radians([6.0, 12, 21, 30, 42, 56, 72, 90, 112, 140, 170])
_HOLDS = np.array([0.0, 0.6, 1.2, 2.0, 3.0, 4.5, 7.0, 11.0])
_GOOD_ENOUGH = 3.0  # a best cost above this calls for harder turns, and the long way round
_TIGHT = 8.0  # and above this, for plans with a dodge
_DODGES = 600
_LOYALTY = 0.15  # the share by which a new plan must beat the committed one
_PORT = 1e-3  # the price of a port turn: it settles ties, whatever the rounding


@kernel
def set_plan(plan: Record, heading: float, hold: float, course: float, rate: float) -> None:
    plan.heading, plan.hold, plan.course = heading, hold, course
    plan.curve, plan.curve_time, plan.rate, plan.gain = 0.0, 0.0, rate, 2.5 * rate
    plan.speed, plan.refuge, plan.dodge, plan.dodge_time = math.nan, math.inf, heading, 0.0


@kernel
def _offer(scene: Scene, i: int, near: Table, reach: float, best: float, handicap: float) -> float:
    """Price the draft, whose path is ready. If it beats `best`, it becomes the best."""
    plan, path = scene.plans[DRAFT], scene.paths[DRAFT]
    cost = handicap + delay_cost(
        plan, path, scene.bodies[i], scene.pilots[i], scene.settings, reach
    )
    if cost < best:
        cost += traffic_cost(scene, i, plan, path, near, best - cost)
    if cost < best and len(scene.shore):
        cost += shore_cost(scene, i, plan, path)
    if cost < best:
        scene.plans[BEST] = plan
    return min(cost, best)


@kernel
def _try(
    scene: Scene, i: int, near: Table, reach: float, best: float, heading: float, hold: float,
    rate: float, speed: float, latest: float,
) -> float:  # fmt: skip
    plan, pilot = scene.plans[DRAFT], scene.pilots[i]
    set_plan(plan, heading, hold, pilot.course, rate)
    plan.speed = speed
    chart(scene, i, plan, scene.paths[DRAFT], math.nan, latest)
    return _offer(scene, i, near, reach, best, _PORT if heading > pilot.course else 0.0)


@kernel
def _vary(scene: Scene, i: int, near: Table, reach: float, best: float) -> float:
    """Offer the draft, which is a changed copy of another plan, toward the present course."""
    plan = scene.plans[DRAFT]
    plan.course = scene.pilots[i].course
    chart(scene, i, plan, scene.paths[DRAFT], math.nan, math.inf)
    return _offer(scene, i, near, reach, best, _PORT if plan.heading > plan.course else 0.0)


@kernel
def _thread(scene: Scene, i: int, near: Table, reach: float, best: float) -> float:
    """Try plans with a dodge, spread evenly over their four free values."""
    pilot, plan, limit = scene.pilots[i], scene.plans[DRAFT], scene.bodies[i].max_turn_rate
    heading, beat = settled_heading(pilot, scene.settings), pilot.scale / pilot.pace
    speed = scene.plans[BEST].speed
    for k in range(_DODGES):
        # The additive recurrence on the generalised golden ratio.
        a, b, c, d = k * 0.85667488 % 1, k * 0.73389186 % 1, k * 0.62870672 % 1, k * 0.53859726 % 1
        first, second = math.pi * (2 * a - 1) * abs(2 * a - 1), math.tau * (b - 0.5)
        until = abs(first) / limit + 3 * c**2 * beat
        hold = until + abs(second) / limit + 6 * d**2 * beat
        set_plan(plan, heading + first + second, hold, pilot.course, limit)
        plan.dodge, plan.dodge_time, plan.speed = heading + first, until, speed
        best = _vary(scene, i, near, reach, best)
    return best


@kernel
def _sweep(
    scene: Scene, i: int, near: Table, reach: float, best: float, rate: float, speed: float,
    long_way: bool,
) -> float:  # fmt: skip
    """Try every alteration and hold that could still beat `best`."""
    pilot = scene.pilots[i]
    heading, beat = settled_heading(pilot, scene.settings), pilot.scale / pilot.pace
    turns = np.empty(2 * len(_ALTERATIONS) + 4)
    turns[0], turns[1] = 0.0, wrap(heading - pilot.course)
    for k, alteration in enumerate(_ALTERATIONS):
        turns[2 * k + 2], turns[2 * k + 3] = -alteration, alteration
    turns[-2:] = math.nan
    if len(scene.shore):  # along the nearest edge, over ground
        edge = sounding(scene.shore, scene.bodies[i].position + pilot.scale * unit(heading))[1]
        for k, direction in enumerate((edge / norm(edge), -edge / norm(edge))):
            across = dot(1j * direction, scene.settings.drift) / pilot.pace
            turns[k - 2] = wrap(bearing(direction) - math.asin(across) - pilot.course)

    for turn in turns:
        if math.isnan(turn):
            continue
        swing = wrap(pilot.course + turn - heading - 1e-6)  # starboard on a tie
        if long_way:
            swing -= math.copysign(math.tau, swing)
        for hold in _HOLDS:
            lost = hold * (1 - math.cos(turn)) + sidestep(hold * math.sin(turn))
            if math.isnan(speed) and 0.8 * lost >= best:
                break
            seconds = abs(swing) / rate + hold * beat
            best = _try(
                scene, i, near, reach, best, heading + swing, seconds, rate, speed, math.inf
            )
            if long_way and hold > 1:
                break
    return best


@kernel
def _refine(scene: Scene, i: int, near: Table, reach: float, best: float) -> float:
    """Close in on the best heading and hold between those of the sweep."""
    plan, angle, share = scene.plans[DRAFT], 0.07, 0.2
    for _ in range(3 if scene.plans[BEST].hold > 0 else 0):
        for free in range(4 if scene.plans[BEST].dodge_time > 0 else 2):
            for sign in (-1.0, 1.0):
                scene.plans[DRAFT] = scene.plans[BEST]
                plan.heading += sign * angle * (free == 0)
                plan.hold *= 1 + sign * share * (free == 1)
                plan.dodge += sign * angle * (free == 2)
                plan.dodge_time = min(plan.dodge_time * (1 + sign * share * (free == 3)), plan.hold)
                best = _vary(scene, i, near, reach, best)
        angle, share = angle / 2, share / 2
    return best


@kernel
def _within_reach(scene: Scene, i: int) -> Table:
    """The bodies that some plan could meet, each with the side on which it is being passed."""
    own, pilot = scene.bodies[i], scene.pilots[i]
    near, count = np.empty((len(scene.bodies), 2), np.int64), 0
    for j, other in enumerate(scene.bodies):
        horizon = 10 * scales.beat(pilot, max(pilot.scale, other.radius))
        gap, reach = other.position - own.position, (pilot.pace + other.speed) * horizon
        if j != i and dot(gap, gap) < reach**2:
            near[count, 0], near[count, 1] = j, committed_side(scene, i, j)
            count += 1
    return near[:count]


@kernel
def search(scene: Scene, i: int) -> None:
    """Leave the cheapest plan in the line BEST. The committed plan competes, with a head start."""
    body, pilot, settings, plans = scene.bodies[i], scene.pilots[i], scene.settings, scene.plans
    near, limit, draft = _within_reach(scene, i), body.max_turn_rate, plans[DRAFT]
    gentle = min(limit, 4 * pilot.pace / pilot.scale)
    speed = math.nan if math.isnan(plans[i].speed) else pilot.cruise

    # How far the direct way leads. Against a wall, a plan should get beyond it if one can.
    set_plan(draft, pilot.course, 0.0, pilot.course, gentle)
    draft.speed = speed
    chart(scene, i, draft, scene.paths[DRAFT], math.nan, math.inf)
    reach = 0.0
    if len(scene.shore):
        direct = pilot.cruise * unit(pilot.course) + settings.drift
        reach = dot(draft.centre - body.position, direct) / (norm(direct) + TINY) / pilot.scale
        reach = reach + 4 if reach < 3 else min(reach, 8.0) - 0.5
    plans[BEST] = draft
    best = _offer(scene, i, near, reach, math.inf, 0.0)

    # The committed plan as it stands, and with its course and refuge brought up to date.
    plans[DRAFT] = plans[i]
    fly(scene.paths[DRAFT], draft, body, pilot, settings, math.nan)
    stale = abs(wrap(draft.course + draft.curve * draft.curve_time - pilot.course))
    best = _offer(scene, i, near, reach, best, 0.01 + 8 * min(stale, 1.0))
    old = plans[i]
    if pilot.detour and old.hold > 0:
        plans[DRAFT] = old
        best = _vary(scene, i, near, reach, best)
    bar = best - _LOYALTY * min(best, 2.0) if pilot.detour else best

    best = _sweep(scene, i, near, reach, bar, gentle, speed, np.bool_(False))
    if settings.adjust_speed and body.max_acceleration > 0:
        for target in (body.min_speed, body.max_speed):
            for share in (0.5, 1.0):
                other = pilot.cruise + share * (target - pilot.cruise)
                if body.min_speed <= other <= body.max_speed and other != pilot.cruise:
                    best = _sweep(scene, i, near, reach, best, gentle, other, np.bool_(False))
    if best > _GOOD_ENOUGH:
        for long_way in (False, True):
            if long_way or gentle < limit:
                best = _sweep(scene, i, near, reach, best, limit, plans[BEST].speed, long_way)
        for wait in _HOLDS[: 4 if len(scene.shore) else 0]:  # circle here until the way clears
            heading, until = settled_heading(pilot, settings), wait * pilot.scale / pilot.pace
            best = _try(
                scene, i, near, reach, best, heading, until, limit, speed, until + settings.latency
            )
    if best > _TIGHT:
        best = _thread(scene, i, near, reach, best)
    if best < bar or best > _TIGHT:
        _refine(scene, i, near, reach, best)
