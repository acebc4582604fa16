"""Every change to an agent's `Commitment`: from the nominal command to a detour, and back."""

import math

from scbf_safety.decision.lookahead import scales
from scbf_safety.decision.lookahead.state import AgentState, Commitment
from scbf_safety.kernels.jit import kernel
from scbf_safety.kernels.records import NOBODY, Body

# If the pause between two detours is shorter than the sum of these, the first ended too soon.
_RELAPSE, _RELAPSE_TICKS = 0.1, 2.0  # reaction times, and ticks
_SECOND_TRY = 1.0  # reaction times until the nominal is retried, for the plan to take effect


@kernel
def begin_step(state: AgentState, body: Body, elapsed: float) -> None:
    """Advance the agent's timers, and mark it as pending if it is on a detour."""
    decision = state.decision
    if not state.known:
        decision.scale, decision.partner = body.radius, NOBODY
        decision.nominal_time = math.inf
    if not decision.on_detour:
        has_just_ended = decision.detour_time > 0
        decision.nominal_time = elapsed + (0.0 if has_just_ended else decision.nominal_time)
    decision.patience -= elapsed
    if not decision.on_detour and decision.left == 0:
        decision.partner = NOBODY
    decision.since_search += elapsed
    decision.detour_time = decision.detour_time + elapsed if decision.on_detour else 0.0
    decision.pending, decision.waits_for = decision.on_detour, NOBODY
    decision.watching = decision.watching and not decision.on_detour


@kernel
def has_relapsed(state: AgentState, tick: float) -> bool:
    """Whether this detour began just after the last one ended, and has not yet lasted long.

    The prediction of the planner was then wrong. Retrying the nominal command at once would make
    the rudder oscillate.
    """
    decision, reaction_time = state.decision, state.sizes.reaction_time
    is_young = decision.on_detour and decision.detour_time < _SECOND_TRY * reaction_time
    return is_young and decision.nominal_time < _RELAPSE * reaction_time + _RELAPSE_TICKS * tick


@kernel
def watch(decision: Commitment, lone: int) -> None:
    """Record the lone stationary body near the agent's path, or NOBODY.

    The agent may postpone avoiding such a body, but not in the step in which it first appears.
    """
    decision.waits_for = lone if decision.watching else NOBODY
    decision.watching = lone != NOBODY


@kernel
def refuse_nominal(decision: Commitment) -> None:
    decision.pending = True


@kernel
def choose(decision: Commitment, detour: bool, crowded: bool) -> None:
    """The agent follows its plan if `detour` is true, and else the nominal command."""
    decision.on_detour, decision.crowded = detour, crowded


@kernel
def begin_search(state: AgentState, limit: float) -> None:
    """Fix the scale of the conflict, and remember the course from which a detour sets out."""
    decision = state.decision
    decision.scale = scales.time_scale(state.sizes, limit) * state.sizes.speed
    if not decision.on_detour:
        decision.first_course, decision.sidestepping = state.intent.course, state.lane.known


@kernel
def leave_room(decision: Commitment, room: float, patience: float, partner: int) -> None:
    """Count on the neighbours to make `room` metres of room within `patience` seconds."""
    decision.left, decision.patience, decision.partner = room, patience, partner


@kernel
def end_sidestep(decision: Commitment) -> None:
    """Make the rest of this detour end on the planner's course, and not parallel to the lane."""
    decision.sidestepping = False


@kernel
def end_search(
    decision: Commitment, buffered_slack: float, risk: float, blocked_by_zones: bool
) -> None:
    decision.since_search, decision.searched_slack = 0.0, buffered_slack
    decision.searched_risk, decision.blocked_by_zones = risk, blocked_by_zones


@kernel
def defer_search(decision: Commitment) -> None:
    """Put the search off until the next step, because the time budget has run out."""
    decision.since_search = math.inf
