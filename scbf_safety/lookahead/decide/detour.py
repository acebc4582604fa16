"""Settle the agents that cannot simply follow the planner: keep the plan, or search for another.

All plans were clear of each other after the last step, and an agent changes its own only against
the rest as they stand. So no agent takes away another's way out while it has a clear plan itself.
"""

import math

import numpy as np

from scbf_safety.kernels.jit import Record, Table, entry_point, kernel
from scbf_safety.kernels.records import ZONE
from scbf_safety.lookahead import scales
from scbf_safety.lookahead.check.conflicts import Outlook, look
from scbf_safety.lookahead.decide.nominal import hand_back
from scbf_safety.lookahead.predict.plans import refly
from scbf_safety.lookahead.records import BEST, DRAFT, Scene
from scbf_safety.lookahead.search.cheapest import search
from scbf_safety.model.status import Status

_RECONSIDER = 0.7  # beats between searches for a better detour
_URGENT = 2.0  # reaction times: a conflict nearer than this is answered whatever the budget
_RETRY = 0.1  # reaction times between searches while no plan has the room it should


@entry_point
def decide(
    scene: Scene, commands: Table, start: Table, near: Table, first: int, searches: int
) -> int:
    """Settle the undecided agents in order from `first`, and return where to go on from.

    It pauses after `searches` searches. With none allowed it runs to the end, and searches only
    where a conflict is urgent.
    """
    scratch, left = np.empty((len(scene.bodies), 2), np.int64), searches
    for i in range(first, len(scene.pilots)):
        pilot, command, others = scene.pilots[i], commands[i], near[start[i] : start[i + 1]]
        if not pilot.undecided or hand_back(scene, i, others, command):
            continue
        outlook = look(scene, i, scene.paths[i], others, scales.KEEP)
        due = _is_due(pilot, outlook, scene.bodies[i].radius, scene.settings.hurried)
        deferred = due and not searches and outlook.onset > _URGENT * pilot.reaction
        if due and not deferred:
            cause = outlook.cause if outlook.ease < 0 else command.cause
            outlook = _replan(scene, i, others, cause, scratch)
            left -= 1
        elif deferred:
            pilot.since_search = math.inf
        pilot.detour, pilot.crowded, command.clearance = True, outlook.crowded, outlook.clearance
        command.status = Status.OUT_OF_TIME.value if deferred else _status(scene, i, outlook)
        if outlook.slack < 0:
            command.cause = outlook.cause
        if searches and not left:
            return i + 1
    return len(scene.pilots)


@kernel
def _is_due(pilot: Record, outlook: Outlook, radius: float, hurried: bool) -> bool:
    """Whether to search: for a first plan, for a broken one, or now and then for a better one."""
    if not pilot.detour or math.isinf(pilot.since_search):
        return True
    if outlook.ease >= 0:
        return bool(not hurried and pilot.since_search > _RECONSIDER * pilot.scale / pilot.pace)
    worse = pilot.searched_ease >= 0 or outlook.ease < pilot.searched_ease - 0.01 * radius
    return bool(worse or pilot.since_search > _RETRY * pilot.reaction)


@kernel
def _replan(scene: Scene, i: int, near: Table, cause: int, scratch: Table) -> Outlook:
    settings, bodies, pilots, plans, paths, shore = scene
    pilot = pilots[i]
    limit = max(bodies[i].radius, bodies[cause].radius) if cause >= 0 else bodies[i].radius
    pilot.scale = scales.beat(pilot, limit) * pilot.pace
    if not pilot.detour:
        pilot.first_course = pilot.course
    search(scene, i, scratch)
    plans[i] = plans[BEST]
    refly(scene, i, plans[i], paths[i])
    outlook = look(scene, i, paths[i], near, scales.KEEP)
    pilot.since_search, pilot.searched_ease, pilot.hemmed_in = 0.0, outlook.ease, False

    if len(shore) and outlook.slack < 0:  # would the open sea have left a clear plan?
        sea = Scene(settings, bodies, pilots, plans, paths, shore[:0])
        search(sea, i, scratch)
        refly(sea, i, plans[BEST], paths[DRAFT])
        clear_at_sea = look(sea, i, paths[DRAFT], near, scales.KEEP).slack >= 0
        pilot.hemmed_in = clear_at_sea and (outlook.cause != ZONE or outlook.clearance < 1.2)
    return outlook


@kernel
def _status(scene: Scene, i: int, outlook: Outlook) -> int:
    pilot = scene.pilots[i]
    cornered = len(scene.shore) > 0 and math.isinf(scene.plans[i].refuge)
    if outlook.slack < 0 or cornered:
        return Status.ZONE_CONFLICT.value if pilot.hemmed_in else Status.NO_SAFE_COMMAND.value
    return Status.FILTERED.value
