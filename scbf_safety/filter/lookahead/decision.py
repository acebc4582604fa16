"""Each step's decisions: who may follow the planner, and who flies which plan.

All plans were clear of each other after the last step, and an agent changes its own only for one
that is clear of the rest as they stand. So the order of deciding cannot break anybody's way out.
"""

import math

import numpy as np

from scbf_safety.filter.geometry import clip, norm
from scbf_safety.filter.jit import Record, Table, entry_point, kernel
from scbf_safety.filter.lookahead import scales
from scbf_safety.filter.lookahead.intent import meet_planner, track_course, track_speed
from scbf_safety.filter.lookahead.paths import coast
from scbf_safety.filter.lookahead.response import track_heading
from scbf_safety.filter.lookahead.rollout import command, fly
from scbf_safety.filter.lookahead.search import search, set_plan
from scbf_safety.filter.lookahead.shore import sounding
from scbf_safety.filter.lookahead.tables import BEST, DRAFT, PLAN, Scene
from scbf_safety.filter.lookahead.watch import SHORE_WATCH, Outlook, chart, committed_side, look
from scbf_safety.filter.lookahead.encounter import Room, meet
from scbf_safety.filter.neighbours import near_bodies
from scbf_safety.filter.records import NOBODY, ZONE
from scbf_safety.filter.status import Status

_RECONSIDER = 0.7  # beats between searches for a better detour
_RETRY = 0.1  # reaction times between searches while no plan has the room it should


@kernel
def _observe(pilot: Record, plan: Record, body: Record, settings: Record) -> None:
    """Bring an agent's estimates and its plan's clock up to the present."""
    if pilot.known:
        track_heading(pilot, body.heading, settings)
        elapsed = settings.elapsed
        plan.course += plan.curve * clip(plan.curve_time, 0.0, elapsed)
        plan.hold, plan.curve_time = plan.hold - elapsed, max(plan.curve_time - elapsed, 0.0)
        plan.dodge_time -= elapsed
        plan.refuge, pilot.since_search = plan.refuge - elapsed, pilot.since_search + elapsed
    else:
        pilot.heading = body.heading
        meet_planner(pilot, body)
        set_plan(plan, body.heading, 0.0, body.heading, body.max_turn_rate)
    # A plan that changed the speed gives it back as it found it, or has had the time to.
    restored = abs(body.speed - pilot.cruise) < 0.01 * pilot.cruise
    overdue = -plan.hold * body.max_acceleration > 2 * (body.max_speed - body.min_speed)
    if not settings.adjust_speed or (plan.hold <= 0 and (restored or overdue)):
        plan.speed = math.nan
    track_course(pilot, body, settings)
    track_speed(pilot, body, not math.isnan(plan.speed), settings)
    scales.size_up(pilot, body, settings)
    pilot.known = True


@kernel
def _nominal(body: Record) -> float:
    return clip(body.nominal_turn_rate, -body.max_turn_rate, body.max_turn_rate)


@kernel
def _chart_nominal(scene: Scene, i: int, plan: Record, path: Record, curve: float) -> None:
    """The nominal command for one tick, and then what the planner seems to want."""
    body, pilot = scene.bodies[i], scene.pilots[i]
    course = pilot.course - curve * pilot.lead if math.isnan(body.course) else pilot.course
    set_plan(plan, course, 0.0, course, body.max_turn_rate)
    plan.gain, plan.curve = 1 / pilot.lead, curve
    if curve != 0:
        plan.curve_time = min(math.tau / abs(curve), 8 * scales.beat(pilot, body.radius))
    chart(scene, i, plan, path, _nominal(body), math.inf)


@kernel
def _lets_pass(scene: Scene, i: int, plan: Record, outlook: Outlook, level: float) -> bool:
    """A clear way, and one that does not have to start circling just yet."""
    settings, turn = scene.settings, 1 / scene.bodies[i].max_turn_rate
    soon = (0.5 + level) * turn + 2 * settings.tick
    return bool(outlook.ease >= 0 and plan.refuge > soon)


@kernel
def _record(pilot: Record, result: Record, outlook: Outlook) -> None:
    pilot.crowded, result.clearance = outlook.crowded, outlook.clearance
    result.status = Status.NO_SAFE_COMMAND.value if outlook.slack < 0 else Status.NOMINAL.value


@kernel
def _neighbours(scene: Scene) -> tuple[Table, Table]:
    """The bodies that each agent could meet within its longest watch."""
    bodies, pilots = scene.bodies, scene.pilots
    watch = scales.RELEASE_WATCH * (
        scales.WATCH_EARLY if scene.settings.starboard else scales.WATCH
    )
    widest, slowest, longest = 0.0, math.inf, 0.0
    for i, pilot in enumerate(pilots):
        widest, slowest = max(widest, bodies[i].radius), min(slowest, pilot.pace)
    reach = np.empty(len(bodies))
    for i, pilot in enumerate(pilots):
        beat = scales.beat(pilot, widest)
        reach[i] = watch * beat * pilot.pace + widest + pilot.wander
        longest = max(longest, beat)
    for j in range(len(pilots), len(bodies)):
        body = bodies[j]
        speed = max(body.speed, norm(scene.paths[j].onward - scene.settings.drift))
        reach[j] = watch * (speed * max(longest, body.radius / slowest) + body.radius) + body.radius
    return near_bodies(bodies, len(pilots), reach)


@entry_point
def let_pass(scene: Scene, results: Table) -> tuple[Table, Table]:
    """Pass the nominal of every agent that can have it. The rest are left `undecided`.

    All are tried at once, so that a formation can turn as one. Returns the neighbour lists.
    """
    settings, bodies, pilots, plans, paths, _ = scene
    wishes, reaction = np.empty(len(pilots), PLAN), 0.0
    for i, pilot in enumerate(pilots):
        _observe(pilot, plans[i], bodies[i], settings)
        pilot.undecided, reaction = pilot.detour, max(reaction, pilot.reaction)
        if pilot.detour:
            fly(paths[i], plans[i], bodies[i], pilot, settings, math.nan)
        else:
            _chart_nominal(scene, i, wishes[i], paths[i], pilot.curve)
    for j in range(len(pilots), len(bodies)):
        if paths[j].shared < 0:
            coast(paths[j], bodies[j], settings.drift, reaction)
    start, near = _neighbours(scene)

    unchecked, again = np.ones(len(bodies), np.bool_), True
    while again:
        again = False
        for i, pilot in enumerate(pilots):
            if pilot.undecided or not unchecked[i]:
                continue
            unchecked[i], others = False, near[start[i] : start[i + 1]]
            outlook = look(scene, i, paths[i], others, scales.KEEP)
            _record(pilot, results[i], outlook)
            if not _lets_pass(scene, i, wishes[i], outlook, scales.KEEP):
                # Back on its committed plan, it may now be in the way of a neighbour's wish.
                fly(paths[i], plans[i], bodies[i], pilot, settings, math.nan)
                pilot.undecided = again = True
                for j in others:
                    unchecked[j] = True
    for i, pilot in enumerate(pilots):
        if not pilot.undecided:
            plans[i], results[i].cause = wishes[i], NOBODY
    return start, near


@kernel
def _changes_side(scene: Scene, i: int, near: Table) -> bool:
    """Whether the draft path passes somebody on the other side than the detour does."""
    for j in near:
        side = committed_side(scene, i, j)
        if side != 0:
            horizon = SHORE_WATCH * scales.beat(scene.pilots[i], scene.bodies[j].radius)
            room = Room(0.0, 0.0, horizon, 0.0, 0.0)
            if side * meet(scene.paths[DRAFT], scene.paths[j], room, horizon).side < 0:
                return True
    return False


@kernel
def _hand_back(scene: Scene, i: int, near: Table, result: Record) -> bool:
    """Give the agent to its planner if that is safe. If not, `result.cause` says why."""
    pilot, plan, path = scene.pilots[i], scene.plans[i], scene.paths[DRAFT]
    over = plan.hold <= 0 and plan.refuge > 0
    level = scales.KEEP if not pilot.detour else scales.RELEASE
    if pilot.detour and over:
        aligned = math.cos(plan.course - pilot.heading) > math.cos(0.05)
        level = 0.6 * scales.CHOOSE if aligned else scales.RELEASE
    for curve in (pilot.curve, 0.0):  # the planner may be turning for good, or only to a course
        _chart_nominal(scene, i, scene.plans[DRAFT], path, curve)
        outlook = look(scene, i, path, near, level)
        passes = _lets_pass(scene, i, scene.plans[DRAFT], outlook, level) and math.isnan(plan.speed)
        if passes and not _changes_side(scene, i, near):
            scene.plans[i], scene.paths[i] = scene.plans[DRAFT], path
            pilot.detour, result.cause = False, NOBODY
            _record(pilot, result, outlook)
            return True
        walled = outlook.ease >= 0 and not passes and len(scene.shore) > 0
        result.cause = ZONE if walled else outlook.cause
        if curve == 0:
            break
    return False


@kernel
def _is_due(pilot: Record, outlook: Outlook, radius: float) -> bool:
    """Whether to search: for a first plan, for a broken one, or now and then for a better one."""
    if not pilot.detour or pilot.since_search > _RECONSIDER * pilot.scale / pilot.pace:
        return True
    worse = outlook.ease < min(pilot.searched_ease, 0.0) - (pilot.searched_ease < 0) * 0.01 * radius
    return bool(worse or (outlook.ease < 0 and pilot.since_search > _RETRY * pilot.reaction))


@kernel
def _replan(scene: Scene, i: int, near: Table, cause: int) -> Outlook:
    settings, bodies, pilots, plans, paths, shore = scene
    pilot = pilots[i]
    limit = max(bodies[i].radius, bodies[cause].radius) if cause >= 0 else bodies[i].radius
    pilot.scale = scales.beat(pilot, limit) * pilot.pace
    if not pilot.detour:
        pilot.first_course = pilot.course
    search(scene, i)
    plans[i] = plans[BEST]
    fly(paths[i], plans[i], bodies[i], pilot, settings, math.nan)
    outlook = look(scene, i, paths[i], near, scales.KEEP)
    pilot.since_search, pilot.searched_ease, pilot.hemmed_in = 0.0, outlook.ease, False
    if len(shore) and outlook.clearance < 1:
        open_sea = Scene(settings, bodies, pilots, plans, paths, shore[:0])
        search(open_sea, i)
        fly(paths[DRAFT], plans[BEST], bodies[i], pilot, settings, math.nan)
        pilot.hemmed_in = look(open_sea, i, paths[DRAFT], near, scales.KEEP).clearance >= 1
    return outlook


@entry_point
def decide(
    scene: Scene, results: Table, start: Table, near: Table, first: int, searches: int
) -> int:
    """Settle the undecided agents in order from `first`, and return where to go on from.

    It pauses after `searches` searches. With none allowed it runs to the end on committed plans.
    """
    allowed = searches
    for i in range(first, len(scene.pilots)):
        pilot, result, others = scene.pilots[i], results[i], near[start[i] : start[i + 1]]
        if not pilot.undecided or _hand_back(scene, i, others, result):
            continue
        outlook = look(scene, i, scene.paths[i], others, scales.KEEP)
        due = _is_due(pilot, outlook, scene.bodies[i].radius)
        if due and allowed:
            outlook = _replan(scene, i, others, outlook.cause if outlook.ease < 0 else result.cause)
            searches -= 1
        elif due:
            pilot.since_search = math.inf
        pilot.detour = True
        _record(pilot, result, outlook)
        if outlook.slack < 0:
            result.cause = outlook.cause
        if outlook.slack < 0 and pilot.hemmed_in:
            result.status = Status.ZONE_CONFLICT.value
        elif due and not allowed:
            result.status = max(result.status, Status.OUT_OF_TIME.value)
        if allowed and not searches:
            return i + 1
    return len(scene.pilots)


@entry_point
def steer(scene: Scene, results: Table) -> Table:
    """Fill in each agent's command, and return the bodies with those as their nominals."""
    steered = scene.bodies.copy()
    for i, pilot in enumerate(scene.pilots):
        body, result = steered[i], results[i]
        result.turn_rate, result.acceleration = _nominal(body), body.nominal_acceleration
        if pilot.detour:
            result.turn_rate, result.acceleration = command(
                scene.plans[i], body, pilot, scene.settings
            )
        body.nominal_turn_rate, body.nominal_acceleration = result.turn_rate, result.acceleration
        body.acceleration = result.acceleration * complex(
            math.cos(body.heading), math.sin(body.heading)
        )
    return steered


@entry_point
def confirm(scene: Scene, results: Table, start: Table, near: Table, proposals: Table) -> None:
    """Take the QP's command wherever the plan stays clear after it, and conclude the step."""
    settings, bodies, pilots, plans, paths, shore = scene
    for i, pilot in enumerate(pilots):
        result, proposal, others = results[i], proposals[i].turn_rate, near[start[i] : start[i + 1]]
        changed = pilot.detour
        if proposal != result.turn_rate:
            fly(paths[DRAFT], plans[i], bodies[i], pilot, settings, proposal)
            after = look(scene, i, paths[DRAFT], others, scales.KEEP)
            if after.ease >= 0:
                paths[i], result.turn_rate, changed = paths[DRAFT], proposal, True
                result.clearance = after.clearance
        if changed:
            result.status = max(result.status, Status.FILTERED.value)
        if len(shore) and sounding(shore, bodies[i].position)[0] < settings.zone_margin:
            result.status, result.cause = Status.OUTSIDE_ZONE.value, ZONE
        pilot.last_command = result.turn_rate
