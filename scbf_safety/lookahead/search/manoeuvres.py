"""The families of plans that a search tries. Each takes and returns the best cost so far."""

import math
from typing import NamedTuple

import numpy as np

from scbf_safety.kernels.geometry import bearing, clip, dot, norm, unit, wrap
from scbf_safety.kernels.jit import Table, kernel
from scbf_safety.lookahead.predict.plans import chart, refly, set_plan
from scbf_safety.lookahead.predict.response import settled_heading
from scbf_safety.lookahead.predict.shore import sounding
from scbf_safety.lookahead.records import BEST, DRAFT, Scene
from scbf_safety.lookahead.search.cost import delay_cost, shore_cost, sidestep, traffic_cost

# Alterations from the wanted course, starboard first, and beats for which to hold them.
_TURNS = np.radians(np.outer([6, 12, 21, 30, 42, 56, 72, 90, 112, 140, 170], [-1, 1]).ravel())
_HOLDS = np.array([0.0, 0.6, 1.2, 2.0, 3.0, 4.5, 7.0, 11.0])
_DODGES = 600
_PORT = 1e-3  # the price of a port turn: it settles ties, whatever the rounding
AS_IT_STANDS = -1.0


class Quest(NamedTuple):
    """What one search holds fixed."""

    scene: Scene
    agent: int
    near: Table  # as `traffic_cost` takes it
    reach: float  # as `delay_cost` takes it


@kernel
def offer(quest: Quest, best: float, latest: float, handicap: float) -> float:
    """Price the draft, with a refuge by `latest` or AS_IT_STANDS. If it beats `best`, keep it."""
    scene, i, near, reach = quest
    plan, path = scene.plans[DRAFT], scene.paths[DRAFT]
    if latest == AS_IT_STANDS:
        refly(scene, i, plan, path)
    else:
        chart(scene, i, plan, path, math.nan, latest)
    cost = handicap + _PORT * (plan.heading > plan.course) + delay_cost(scene, i, plan, path, reach)
    if cost < best:
        cost += traffic_cost(scene, i, plan, path, near, best - cost)
    if cost < best and len(scene.shore):
        cost += shore_cost(scene, i, plan, path)
    if cost < best:
        scene.plans[BEST] = plan
        return float(cost)
    return best


@kernel
def _along_the_shore(scene: Scene, i: int, way: float) -> float:
    """The heading that runs along the edge ahead, over ground, one way or the other."""
    pilot = scene.pilots[i]
    edge = (
        way * sounding(scene.shore, scene.bodies[i].position + pilot.scale * unit(pilot.heading))[1]
    )
    across = dot(1j * edge, scene.settings.drift) / (norm(edge) * pilot.pace)
    return bearing(edge) - math.asin(clip(across, -1.0, 1.0))


@kernel
def sweep(quest: Quest, best: float, rate: float, speed: float, rounds: float) -> float:
    """Each alteration and hold that could still win. With `rounds` 1, turn the long way round."""
    scene, i = quest.scene, quest.agent
    pilot, plan = scene.pilots[i], scene.plans[DRAFT]
    heading, beat = settled_heading(pilot, scene.settings), pilot.scale / pilot.pace
    for k in range(-4 if len(scene.shore) else -2, len(_TURNS)):
        if k < -2:
            turn = wrap(_along_the_shore(scene, i, 2 * k + 7.0) - pilot.course)
        else:  # carry on as now, or make straight for the course, or one of the alterations
            turn = wrap(heading - pilot.course) if k == -2 else 0.0 if k == -1 else _TURNS[k]
        swing = wrap(pilot.course + turn - heading + 1e-6) - 1e-6  # a half turn goes to starboard
        swing -= rounds * math.copysign(math.tau, swing - 1e-6)
        for hold in _HOLDS[: 3 if rounds else len(_HOLDS)]:
            lost = hold * (1 - math.cos(turn)) * math.isnan(speed) + sidestep(hold * math.sin(turn))
            if 0.8 * lost >= best:
                break
            set_plan(plan, heading + swing, abs(swing) / rate + hold * beat, pilot.course, rate)
            plan.speed = speed
            best = offer(quest, best, math.inf, 0.0)
    return best


@kernel
def wait(quest: Quest, best: float, speed: float) -> float:
    """Carry on for a moment, and then circle until the way clears."""
    scene, i = quest.scene, quest.agent
    pilot, plan = scene.pilots[i], scene.plans[DRAFT]
    heading = settled_heading(pilot, scene.settings)
    for hold in _HOLDS[:4]:
        seconds = hold * pilot.scale / pilot.pace
        set_plan(plan, heading, seconds, pilot.course, scene.bodies[i].max_turn_rate)
        plan.speed = speed
        best = offer(quest, best, seconds + scene.settings.latency, 0.0)
    return best


@kernel
def thread(quest: Quest, best: float, speed: float) -> float:
    """Plans with a dodge before the detour, spread evenly over their four free values."""
    scene, i = quest.scene, quest.agent
    pilot, plan, limit = scene.pilots[i], scene.plans[DRAFT], scene.bodies[i].max_turn_rate
    heading, beat = settled_heading(pilot, scene.settings), pilot.scale / pilot.pace
    for k in range(1, _DODGES):
        # The additive recurrence on the generalised golden ratio.
        a, b, c, d = k * 0.85667488 % 1, k * 0.73389186 % 1, k * 0.62870672 % 1, k * 0.53859726 % 1
        first, second = math.pi * (2 * a - 1) * abs(2 * a - 1), math.tau * (b - 0.5)
        until = abs(first) / limit + 3 * c**2 * beat
        hold = until + abs(second) / limit + 6 * d**2 * beat
        set_plan(plan, heading + first + second, hold, pilot.course, limit)
        plan.dodge, plan.dodge_time, plan.speed = heading + first, until, speed
        best = offer(quest, best, math.inf, 0.0)
    return best


@kernel
def refine(quest: Quest, best: float) -> float:
    """Close in on the best plan's headings and times, one at a time."""
    plans, angle, share = quest.scene.plans, 0.07, 0.2
    plan = plans[DRAFT]
    for _ in range(3 if plans[BEST].hold > 0 else 0):
        for free in range(4 if plans[BEST].dodge_time > 0 else 2):
            for sign in (-1.0, 1.0):
                plans[DRAFT] = plans[BEST]
                plan.course = quest.scene.pilots[quest.agent].course
                plan.heading += sign * angle * (free == 0)
                plan.hold *= 1 + sign * share * (free == 1)
                plan.dodge += sign * angle * (free == 2)
                plan.dodge_time = min(plan.dodge_time * (1 + sign * share * (free == 3)), plan.hold)
                best = offer(quest, best, math.inf, 1e-6)  # rounding is no improvement
        angle, share = angle / 2, share / 2
    return best
