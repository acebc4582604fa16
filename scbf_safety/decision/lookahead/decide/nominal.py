"""Decide whether an agent may follow its nominal command: only while that leads to a clear plan."""

import math

import numpy as np

from scbf_safety.decision.lookahead import scales
from scbf_safety.decision.lookahead.check.conflicts import Assessment, assess
from scbf_safety.decision.lookahead.check.horizons import lone_fixed_body, within_horizon
from scbf_safety.decision.lookahead.check.sides import changes_side
from scbf_safety.decision.lookahead.decide.neighbours import take_back_room
from scbf_safety.decision.lookahead.decide.transitions import (
    begin_step,
    choose,
    has_relapsed,
    refuse_nominal,
    watch,
)
from scbf_safety.decision.lookahead.predict.lane import align_lane, is_sidestepping
from scbf_safety.decision.lookahead.predict.paths import predict_obstacle
from scbf_safety.decision.lookahead.predict.rollout import AS_PLANNED, roll_out
from scbf_safety.decision.lookahead.predict.shore import mind_shore
from scbf_safety.decision.lookahead.predict.update import update_agent
from scbf_safety.decision.lookahead.records import DRAFT, NOT_SHARED, PLAN, Plan, Scene
from scbf_safety.decision.lookahead.search.drafts import (
    NO_GUESS,
    draft_nominal,
    first_guess,
    next_guess,
)
from scbf_safety.decision.lookahead.state import Commitment
from scbf_safety.kernels.jit import entry_point, kernel
from scbf_safety.kernels.records import NOBODY, ZONE, Command
from scbf_safety.kernels.tables import Integers, Table, empty_table
from scbf_safety.model.status import Status

_TOLERATED_RISK = 0.06  # Below this, the cheapest detour would cost more than the risk does.
_RESUMING_RISK = _TOLERATED_RISK / 2  # lower, so that an ended detour does not start again
_BACK_ON_COURSE = math.cos(0.05)  # Within 0.05 rad of its course, a detour is over.
# The nominal passes only if its loiter circle starts later than these two together, so that there
# is still time for a detour. Each buffer of hysteresis adds the time for one more radian.
_NOTICE_TURN = 0.5  # rad at the turn limit
_NOTICE_TICKS = 2  # this one and the next


@kernel
def _has_sea_room(scene: Scene, i: int, plan: Plan, buffers: float) -> bool:
    """Whether a plan ends in a loiter circle that starts late enough to leave time for a detour."""
    if len(scene.shore) == 0 or scene.states[i].water.is_out_of_reach:
        return True
    notice = (_NOTICE_TURN + buffers) / scene.bodies[i].max_turn_rate
    notice += _NOTICE_TICKS * scene.settings.tick
    return notice < plan.loiter_start < math.inf and not scene.states[i].water.recovering


@kernel
def _pass(decision: Commitment, command: Command, assessment: Assessment) -> None:
    choose(decision, False, assessment.crowded)
    command.status, command.cause = Status.NOMINAL.value, NOBODY
    command.clearance = assessment.clearance


@entry_point
def pass_nominals(scene: Scene, commands: Table[Command]) -> tuple[Integers, Integers]:
    """Predict every path, and pass each nominal command that is clear. The rest stay `pending`.

    All are tried together, so that a formation can turn as one. Returns `within_horizon`'s lists.
    """
    settings, bodies, states, plans, paths, _ = scene
    nominals, longest_reaction = empty_table(len(states), PLAN), 0.0
    for i, state in enumerate(states):
        begin_step(state, bodies[i], settings.elapsed)
        update_agent(scene, i)
        longest_reaction = max(longest_reaction, state.sizes.reaction_time)
        if state.decision.on_detour:
            roll_out(paths[i], plans[i], bodies[i], state, settings, AS_PLANNED)
        else:
            draft_nominal(scene, i, nominals[i], paths[i], first_guess(scene, i))
    for j in range(len(states), len(bodies)):
        if paths[j].rank == NOT_SHARED:
            predict_obstacle(paths[j], bodies[j], settings.drift, longest_reaction)
    start, near = within_horizon(scene)
    for i, state in enumerate(states):
        others = near[start[i] : start[i + 1]]
        if not state.decision.on_detour:
            watch(state.decision, lone_fixed_body(scene, i, paths[i], others))
        if state.decision.left > 0:
            take_back_room(scene, i, others)
        if is_sidestepping(state):
            for j in others:
                if j < len(states):
                    align_lane(state.lane, states[j].lane, settings)

    checked, again = np.zeros(len(bodies), np.bool_), True
    while again:  # Each further round follows a refusal, and no agent is refused twice.
        again = False
        for i, state in enumerate(states):
            if state.decision.pending or checked[i]:
                continue
            checked[i], others = True, near[start[i] : start[i + 1]]
            assessment = assess(scene, i, paths[i], others, scales.KEEP)
            _pass(state.decision, commands[i], assessment)
            has_room = _has_sea_room(scene, i, nominals[i], scales.KEEP)
            risky = assessment.risk > _TOLERATED_RISK
            if assessment.buffered_slack < 0 or risky or not has_room:
                refuse_nominal(state.decision)
                mind_shore(state, bodies[i])
                # Back on its committed plan, it may now be in the way of a neighbour's nominal.
                roll_out(paths[i], plans[i], bodies[i], state, settings, AS_PLANNED)
                again = True
                for j in others:
                    checked[j] = False
    for i, state in enumerate(states):
        if not state.decision.pending:
            plans[i] = nominals[i]
    return start, near


@kernel
def resume_nominal(scene: Scene, i: int, near: Integers, command: Command) -> bool:
    """Let a pending agent follow its nominal command if that is safe, and return True.

    Otherwise `command.cause` names what is in the way.
    """
    state, plan, on_detour = scene.states[i], scene.plans[i], scene.states[i].decision.on_detour
    nominal, path = scene.plans[DRAFT], scene.paths[DRAFT]
    buffers = scales.KEEP
    if on_detour:
        on_course = math.cos(plan.course - state.response.heading) > _BACK_ON_COURSE
        over = plan.hold <= 0 < plan.loiter_start and on_course
        buffers = scales.RESUME if over else scales.ABANDON
    tolerated = _RESUMING_RISK if on_detour else _TOLERATED_RISK
    body = scene.bodies[i]  # While a plan sets the speed, the planner's is known only if stated.
    knows_speed = math.isnan(plan.speed) or (body.can_stop and body.nominal_speed > 0)
    may_resume = knows_speed and not has_relapsed(state, scene.settings.tick)
    # The planner may follow its route or its lane, turn for good, or only turn onto a course.
    guess = first_guess(scene, i)
    while guess != NO_GUESS:
        draft_nominal(scene, i, nominal, path, guess)
        assessment = assess(scene, i, path, near, buffers)
        is_clear = assessment.buffered_slack >= 0
        command.cause = assessment.riskiest if is_clear else assessment.cause
        if is_clear and assessment.risk <= tolerated:
            command.cause = assessment.cause
            if not _has_sea_room(scene, i, nominal, buffers):
                command.cause = ZONE
            elif may_resume and not (on_detour and changes_side(scene, i, path, near)):
                scene.plans[i], scene.paths[i] = nominal, path
                _pass(state.decision, command, assessment)
                return True
        guess = next_guess(state, guess)
    return False
