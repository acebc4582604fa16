"""When an agent may follow its planner: for as long as a clear plan follows from the nominal."""

import math

import numpy as np

from scbf_safety.kernels.jit import Record, Table, entry_point, kernel
from scbf_safety.kernels.records import NOBODY, ZONE
from scbf_safety.lookahead import scales
from scbf_safety.lookahead.check.conflicts import Outlook, look, within_watch
from scbf_safety.lookahead.check.sides import changes_side
from scbf_safety.lookahead.predict.paths import coast
from scbf_safety.lookahead.predict.plans import chart_nominal, refly
from scbf_safety.lookahead.predict.update import observe
from scbf_safety.lookahead.records import DRAFT, PLAN, Scene
from scbf_safety.model.status import Status

_ALIGNED = math.cos(0.05)


@kernel
def _has_sea_room(scene: Scene, i: int, plan: Record, level: float) -> bool:
    """Whether a plan has a refuge, and need not start circling just yet."""
    soon = (0.5 + level) / scene.bodies[i].max_turn_rate + 2 * scene.settings.tick
    return len(scene.shore) == 0 or bool(
        soon < plan.refuge < math.inf and not scene.pilots[i].astray
    )


@kernel
def _pass(pilot: Record, command: Record, outlook: Outlook) -> None:
    pilot.detour, pilot.crowded = False, outlook.crowded
    command.status, command.cause, command.clearance = (
        Status.NOMINAL.value,
        NOBODY,
        outlook.clearance,
    )


@entry_point
def let_pass(scene: Scene, commands: Table) -> tuple[Table, Table]:
    """Pass the nominal of every agent that can have it. The rest are left `undecided`.

    All are tried at once, so that a formation can turn as one. Returns the neighbour lists.
    """
    settings, bodies, pilots, plans, paths, _ = scene
    wishes, reaction = np.empty(len(pilots), PLAN), 0.0
    for i, pilot in enumerate(pilots):
        observe(scene, i)
        pilot.undecided, reaction = pilot.detour, max(reaction, pilot.reaction)
        if pilot.detour:
            refly(scene, i, plans[i], paths[i])
        else:
            chart_nominal(scene, i, wishes[i], paths[i], pilot.curve)
    for j in range(len(pilots), len(bodies)):
        if paths[j].shared < 0:
            coast(paths[j], bodies[j], settings.drift, reaction)
    start, near = within_watch(scene)

    checked, again = np.zeros(len(bodies), np.bool_), True
    while again:
        again = False
        for i, pilot in enumerate(pilots):
            if pilot.undecided or checked[i]:
                continue
            checked[i], others = True, near[start[i] : start[i + 1]]
            outlook = look(scene, i, paths[i], others, scales.KEEP)
            _pass(pilot, commands[i], outlook)
            if outlook.ease < 0 or not _has_sea_room(scene, i, wishes[i], scales.KEEP):
                # Back on its committed plan, it may now be in the way of a neighbour's wish.
                refly(scene, i, plans[i], paths[i])
                pilot.undecided = again = True
                for j in others:
                    checked[j] = False
    for i, pilot in enumerate(pilots):
        if not pilot.undecided:
            plans[i] = wishes[i]
    return start, near


@kernel
def hand_back(scene: Scene, i: int, near: Table, command: Record) -> bool:
    """Give an undecided agent to its planner if that is safe. If not, `command.cause` says why."""
    pilot, plan = scene.pilots[i], scene.plans[i]
    wish, path = scene.plans[DRAFT], scene.paths[DRAFT]
    level = scales.KEEP
    if pilot.detour:
        over = plan.hold <= 0 < plan.refuge and math.cos(plan.course - pilot.heading) > _ALIGNED
        level = scales.RESUME if over else scales.RELEASE
    for curve in (pilot.curve, 0.0):  # the planner may be turning for good, or only to a course
        chart_nominal(scene, i, wish, path, curve)
        outlook = look(scene, i, path, near, level)
        command.cause = outlook.cause
        if outlook.ease >= 0:
            if not _has_sea_room(scene, i, wish, level):
                command.cause = ZONE
            elif math.isnan(plan.speed) and not (
                pilot.detour and changes_side(scene, i, path, near)
            ):
                scene.plans[i], scene.paths[i] = wish, path
                _pass(pilot, command, outlook)
                return True
        if curve == 0:
            break
    return False
