"""The cost of a plan, in scales of lost progress. Any violation outweighs any loss of progress.

    J = delay + shore + Σ_j encounter_j + UNCLEAR · max_j urgency_j + guesses

    delay       = TURNING · |alteration| + THROTTLE · (scales gained or lost by speed + its fee)
                  + scales behind + sidestep(scales aside) + STOPPING_SHORT · scales short
                  + OFF_ROUTE · the farthest from a known route, in scales
                  + SLIGHT_TURN · [the alteration is too small to notice]
                  or else WAITING, for a plan that stops at once
    shore       = SHORE_BUFFER · share of the buffer used + UNCLEAR · [slack < 0] · (1 + severity)
                  + AGROUND · (turn radii over the edge, or 1 + imminence with no loiter circle)
    encounter_j = BUFFER · share of the buffer used + SIDE_CHANGE · [the side changes]
                  + RISK · the chance of a manoeuvre into the limit, from `check/risk.py`
                  + POSTPONED · conflict beyond the horizon + WRONG_SIDE · [against the convention]
                  + urgency_j · (INSIDE · depth + MARGIN · missing slack + EXPOSURE · exposure
                                 + SECOND_LOSS · missing slack · [leaving another radius]) / limit
    urgency_j   = [slack_j < 0] / (1 + time to violation / time scale)
    guesses     = GUESS · g / (1 + g), where g sums the terms with urgency_j of all lost bodies

[x] is 1 if x holds and 0 if not. The weights set the order in which things are given up: progress,
the buffers and the passing side, then the guesses, then the safety margins, then separation, and
last the zones. This file has `delay` and `shore`, and `traffic_cost.py` has the rest.
"""

import math

from scbf_safety.decision.lookahead import scales
from scbf_safety.decision.lookahead.check.grounding import shore_approach
from scbf_safety.decision.lookahead.predict.lane import farthest_aside, is_sidestepping, offset_of
from scbf_safety.decision.lookahead.predict.paths import piece_at, position_at
from scbf_safety.decision.lookahead.records import Path, Plan, Scene, StepConfig
from scbf_safety.decision.lookahead.search.passing import APPARENT_TURN
from scbf_safety.decision.lookahead.state import AgentState
from scbf_safety.kernels.geometry import TINY, clip, norm, unit
from scbf_safety.kernels.jit import kernel

# The weights, in scales of lost progress.
TURNING = 0.1  # per radian: of two equal plans, the one with less rudder wins
THROTTLE = 0.3  # per scale gained or lost by a change of speed, so that a small turn comes first
OFF_ROUTE = 0.3  # per scale off a known route: this about doubles the cost of an ordinary detour
SLIGHT_TURN = 0.5  # with a passing side: more than a clearly visible turn usually costs
SIDE_CHANGE = 0.8  # so that noise does not swap two sides that are about equal
POSTPONED = 1.5  # for a conflict that is only pushed beyond the horizon, and so comes back later
BUFFER = 4.0  # for all of a buffer: more than an ordinary detour
RISK = 5.0  # for a risk of 1, so that a long detour costs as much as a risk of one half
STOPPING_SHORT = 10.0  # per scale by which a loiter circle ends the way early
WAITING = 10.0  # for lying still until the way clears: more than any detour that gets past
SHORE_BUFFER = 12.0  # for all of the shore's buffer, since the shore will not give way
WRONG_SIDE = 12.0  # more than a full round turn
GUESS = 100.0  # at most, for all guesses together: more than waiting, and less than any margin
UNCLEAR = 300.0  # for any use of a safety margin: more than a clear plan costs
MARGIN = 1e3  # per limit of missing slack
EXPOSURE = 5e3  # per limit and reaction time, so that a brief violation beats a long one
INSIDE = 2e4  # per limit of lost separation, which is far worse than a lost margin
SECOND_LOSS = 5e5  # per limit, so that leaving one safety radius does not lead into another
AGROUND = 1e7  # per turn radius over the edge: more than any encounter

_THROTTLE_FEE = 0.1  # scales that any change of speed counts for, however brief
_TURN_BACK = math.pi + 2  # rad at the plan's turn rate: half a turn, and the easing out of it
_SETTLING = 3.0  # turn lags, after which 95% of a response is over


@kernel
def sidestep(offset: float) -> float:
    """The extra distance to the planner's aim point from `offset` scales beside the direct line."""
    return math.sqrt(scales.AIM_DISTANCE**2 + offset**2) - scales.AIM_DISTANCE


@kernel
def along_track(state: AgentState, settings: StepConfig, offset: complex) -> complex:
    """An offset over ground, in scales along and to port of the wanted track."""
    track = state.throttle.cruise * unit(state.intent.course) + settings.drift
    return offset * track.conjugate() / ((norm(track) + TINY) * state.decision.scale)


@kernel
def settled_at(scene: Scene, i: int, plan: Plan) -> float:
    """When a plan's turn back and its change of speed are over, or it starts to loiter, s."""
    body = scene.bodies[i]
    end = plan.hold + _TURN_BACK / plan.max_turn_rate + _SETTLING * body.turn_lag
    if not math.isnan(plan.speed):
        change = abs(plan.speed - scene.states[i].throttle.cruise)
        end = max(end, plan.hold + change / (body.max_acceleration + TINY))
    return body.latency + max(min(end, plan.loiter_start), 0.0)


@kernel
def delay_cost(scene: Scene, i: int, plan: Plan, path: Path, reach: float) -> float:
    """The term `delay`. A plan stops short if it loiters less than `reach` scales ahead."""
    settings, body, state = scene.settings, scene.bodies[i], scene.states[i]
    course, cruise = state.intent.course, state.throttle.cruise
    cost = TURNING * abs((plan.heading if plan.hold > 0 else course) - state.response.heading)
    if not math.isnan(plan.speed):
        change = abs(plan.speed - cruise)
        cost += THROTTLE * (change * max(plan.hold, 0.0) / state.decision.scale + _THROTTLE_FEE)
    end = settled_at(scene, i, plan)  # From then on, the loss no longer changes.
    place = position_at(path, piece_at(path, end), end)
    direct = body.position + (cruise * unit(course) + settings.drift) * end
    off, scale = along_track(state, settings, place - direct), state.decision.scale
    aside = offset_of(state.lane, place) / scale if is_sidestepping(state) else off.imag
    cost += max(-off.real, 0.0) + sidestep(aside)
    if state.lane.is_route:
        cost += OFF_ROUTE * farthest_aside(state.lane, path, end) / scale
    if plan.loiter_start < math.inf:
        reached = along_track(state, settings, plan.loiter_centre - body.position).real
        cost += STOPPING_SHORT * max(reach - reached, 0.0)
    if settings.starboard and plan.hold > 0 and abs(plan.heading - course) < APPARENT_TURN:
        cost += SLIGHT_TURN
    return cost


@kernel
def shore_cost(scene: Scene, i: int, plan: Plan, path: Path) -> float:
    """The term `shore`. An agent that is recovering also pays for its time out of the water."""
    state, sizes = scene.states[i], scene.states[i].sizes
    horizon = max(plan.hold, 0.0) + sizes.shore_horizon
    approach = shore_approach(path, scene.shore, state, scales.CHOOSE, horizon)
    cost = SHORE_BUFFER * clip(-approach.buffered_slack / sizes.shore_buffer, 0.0, 1.0)
    exposure = math.log1p(approach.exposure / (sizes.reaction_time * sizes.turn_radius))
    if approach.slack < 0:
        cost += UNCLEAR * (1 + exposure - approach.slack / sizes.shore_margin)
    elif state.water.recovering:
        cost += exposure
    if plan.loiter_start < math.inf or state.water.recovering:
        over_the_edge = max(-approach.slack - scene.settings.zone_margin, 0.0)
        return cost + AGROUND * over_the_edge / sizes.turn_radius
    # No loiter circle fits, so prefer the plan that reaches the edge latest. The margin cannot rank
    # the plans when all of them, even the one that turns away, have to enter it.
    return cost + AGROUND * (2 - min(approach.time_to_edge / sizes.shore_horizon, 1.0))
