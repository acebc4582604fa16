"""Decide for the agents whose nominal command is not clear: keep the plan, or search for another.

All plans were clear of each other after the last step, and an agent checks a new plan against the
others' present ones. So an agent that has a clear plan never invalidates another agent's plan.
"""

import math

import numpy as np

from scbf_safety.decision.lookahead.check.conflicts import Assessment, assess
from scbf_safety.decision.lookahead.decide.neighbours import (
    can_count_on,
    is_sidestep,
    is_squeezed,
    is_vague,
    share_sidestep,
    wait_for_neighbours,
)
from scbf_safety.decision.lookahead.decide.nominal import resume_nominal
from scbf_safety.decision.lookahead.decide.transitions import (
    begin_search,
    choose,
    defer_search,
    end_search,
    end_sidestep,
    leave_room,
)
from scbf_safety.decision.lookahead.predict.rollout import AS_PLANNED, roll_out
from scbf_safety.decision.lookahead.records import BEST, DRAFT, Scene
from scbf_safety.decision.lookahead.scales import KEEP
from scbf_safety.decision.lookahead.search.cheapest import find_cheapest
from scbf_safety.decision.lookahead.search.drafts import draft_nominal, first_guess
from scbf_safety.decision.lookahead.state import AgentState
from scbf_safety.kernels.jit import entry_point, kernel
from scbf_safety.kernels.records import NOBODY, ZONE, Command
from scbf_safety.kernels.tables import Integers, Table
from scbf_safety.model.status import Status

_RECONSIDER = 0.7  # time scales between searches for a better detour, in which little changes
_URGENT = 2.0  # reaction times: a nearer conflict gets a search even with no time budget left
_RETRY = 0.1  # reaction times between searches while the plan lacks its buffer
_RISK_CHANGE = 0.06  # change of risk that triggers a new search; it costs about a third of a scale
_WORSE = 0.01  # separations of slack lost since the last search that trigger a new one at once
_PRESSED = 1.2  # limits: traffic this near explains why a plan uses the shore's margin


@entry_point
def settle_pending(
    scene: Scene, commands: Table[Command], start: Integers, near: Integers, first: int,
    searches: int,
) -> int:  # fmt: skip
    """Decide for the pending agents in order from `first`, and return the index to resume from.

    It returns after `searches` searches, so that the caller can read the clock. If `searches` is
    zero it runs to the end, and searches only where a conflict is urgent.
    """
    scratch, left = np.empty((len(scene.bodies), 2), np.int64), searches
    for i in range(first, len(scene.states)):
        state, command, others = scene.states[i], commands[i], near[start[i] : start[i + 1]]
        if not state.decision.pending or resume_nominal(scene, i, others, command):
            continue
        assessment = assess(scene, i, scene.paths[i], others, KEEP)
        due = _search_is_due(state, assessment, scene.bodies[i].radius, scene.settings.out_of_time)
        can_wait = assessment.time_to_violation > _URGENT * state.sizes.reaction_time
        deferred = due and not searches and can_wait
        if deferred:
            defer_search(state.decision)
        elif due:
            cause = assessment.cause if assessment.buffered_slack < 0 else command.cause
            if assessment.buffered_slack < 0:
                leave_room(state.decision, 0.0, 0.0, state.decision.partner)
            assessment, waits = _replan(scene, i, others, cause, scratch, command)
            left -= 1
            if waits:
                if searches and not left:
                    return i + 1
                continue
        choose(state.decision, True, assessment.crowded)
        command.clearance = assessment.clearance
        command.status = Status.OUT_OF_TIME.value if deferred else _status(scene, i, assessment)
        if assessment.slack < 0:
            command.cause = assessment.cause
        if searches and not left:
            return i + 1
    return len(scene.states)


@kernel
def _search_is_due(
    state: AgentState, assessment: Assessment, separation: float, out_of_time: bool
) -> bool:
    """Whether to search: for a first plan, for a broken one, or now and then for a better one."""
    decision, slack = state.decision, assessment.buffered_slack
    if not decision.on_detour or math.isinf(decision.since_search):
        return True
    if slack >= 0:
        interval = _RECONSIDER * decision.scale / state.sizes.speed
        if abs(assessment.risk - decision.searched_risk) > _RISK_CHANGE:
            interval = _RETRY * state.sizes.reaction_time
        return not out_of_time and decision.since_search > interval
    worse = decision.searched_slack >= 0 or slack < decision.searched_slack - _WORSE * separation
    return worse or decision.since_search > _RETRY * state.sizes.reaction_time


@kernel
def _replan(
    scene: Scene, i: int, near: Integers, cause: int, scratch: Integers, command: Command
) -> tuple[Assessment, bool]:
    """Commit agent i to the cheapest plan.

    Returns the plan's assessment, and True if the agent instead waits for its neighbours to move.
    """
    settings, bodies, states, plans, paths, shore = scene
    body, state = bodies[i], states[i]
    limit = max(body.radius, bodies[cause].radius) if cause >= 0 else body.radius
    begin_search(state, limit)
    if is_vague(scene, i, cause):
        end_sidestep(state.decision)
    find_cheapest(scene, i, scratch)
    plans[i] = plans[BEST]
    roll_out(paths[i], plans[i], body, state, settings, AS_PLANNED)
    assessment = assess(scene, i, paths[i], near, KEEP)
    shares = not state.decision.on_detour and can_count_on(scene, i, cause)
    is_small = is_sidestep(scene, i, limit)
    if assessment.buffered_slack < 0 or not is_small:
        if shares and _waits(scene, i, cause, near, command):
            return assessment, True
        if not (is_small and is_squeezed(scene, i, assessment.cause)):
            end_sidestep(state.decision)
    elif shares and share_sidestep(scene, i, cause, near):
        assessment = assess(scene, i, paths[i], near, KEEP)

    blocked_by_zones = False
    if len(shore) and assessment.slack < 0:  # For the status, search again as if on the open sea.
        sea = Scene(settings, bodies, states, plans, paths, shore[:0])
        find_cheapest(sea, i, scratch)
        roll_out(paths[DRAFT], plans[BEST], body, state, settings, AS_PLANNED)
        clear_at_sea = assess(sea, i, paths[DRAFT], near, KEEP).slack >= 0
        in_traffic = assessment.cause != ZONE or assessment.clearance < _PRESSED
        blocked_by_zones = clear_at_sea and in_traffic
    end_search(state.decision, assessment.buffered_slack, assessment.risk, blocked_by_zones)
    return assessment, False


@kernel
def _waits(scene: Scene, i: int, j: int, near: Integers, command: Command) -> bool:
    """Resume agent i's nominal command if its neighbours can make all the room. True if so."""
    draft_nominal(scene, i, scene.plans[DRAFT], scene.paths[DRAFT], first_guess(scene, i))
    if wait_for_neighbours(scene, i, j, scene.paths[DRAFT], near):
        if resume_nominal(scene, i, near, command):
            return True
        leave_room(scene.states[i].decision, 0.0, 0.0, NOBODY)
    return False


@kernel
def _status(scene: Scene, i: int, assessment: Assessment) -> int:
    no_way_out = len(scene.shore) > 0 and math.isinf(scene.plans[i].loiter_start)
    if assessment.slack < 0 or no_way_out:
        blocked = scene.states[i].decision.blocked_by_zones
        return Status.ZONE_CONFLICT.value if blocked else Status.NO_SAFE_COMMAND.value
    return Status.FILTERED.value
