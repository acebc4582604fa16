"""Complete a draft plan with its loiter circle and path, and draft the nominal command's plan."""

import math

from scbf_safety.decision.lookahead import scales
from scbf_safety.decision.lookahead.check.grounding import shore_approach
from scbf_safety.decision.lookahead.predict.lane import is_sidestepping
from scbf_safety.decision.lookahead.predict.plans import set_plan
from scbf_safety.decision.lookahead.predict.rollout import roll_out
from scbf_safety.decision.lookahead.records import Path, Plan, Scene
from scbf_safety.decision.lookahead.search.loiter import add_loiter, add_stop
from scbf_safety.decision.lookahead.state import AgentState
from scbf_safety.kernels.geometry import clip, wrap
from scbf_safety.kernels.jit import kernel
from scbf_safety.kernels.records import Body

ROUTE, LANE, TURNING, STRAIGHT, NO_GUESS = 0, 1, 2, 3, 4  # hypotheses of what a planner does next

_ON_ROUTE = 0.5  # rad; a planner whose course is farther off is not steering for its route
_LONGEST_TURN = 8.0  # time scales for which a planner's turn goes on: more than any alert horizon


@kernel
def complete(scene: Scene, i: int, plan: Plan, path: Path, first: float, latest: float) -> None:
    """Write a new plan's path. Among zones it starts to loiter before the shore, and by `latest`.

    `first` is as `roll_out` takes it.
    """
    settings, body, state = scene.settings, scene.bodies[i], scene.states[i]
    plan.loiter_start = math.inf
    roll_out(path, plan, body, state, settings, first)
    if len(scene.shore) and body.can_stop:
        add_stop(plan, path, scene.shore, state, body, settings, latest)
        roll_out(path, plan, body, state, settings, first)
        horizon = plan.loiter_start + state.sizes.shore_horizon
        if settings.drift == 0 or shore_approach(path, scene.shore, state, 0.0, horizon).slack >= 0:
            return
        plan.loiter_start = math.inf
        roll_out(path, plan, body, state, settings, first)
    if len(scene.shore):
        add_loiter(plan, path, scene.shore, state, settings, latest)
        roll_out(path, plan, body, state, settings, first)


@kernel
def nominal_turn_rate(body: Body) -> float:
    return clip(body.nominal_turn_rate, -body.max_turn_rate, body.max_turn_rate)


@kernel
def first_guess(scene: Scene, i: int) -> int:
    """The likeliest hypothesis of what agent i's planner does next."""
    state, route = scene.states[i], scene.bodies[i].route
    if route.known and not state.water.recovering and not is_sidestepping(state):
        # Near a corner the planner may still hold its heading, or already steer for a later leg.
        heading = state.response.heading
        first, second = wrap(route.heading[0] - heading), wrap(route.heading[1] - heading)
        wanted = wrap(state.intent.course - heading)
        if min(first, second, 0.0) - _ON_ROUTE < wanted < max(first, second, 0.0) + _ON_ROUTE:
            return ROUTE
    return next_guess(state, ROUTE)


@kernel
def next_guess(state: AgentState, guess: int) -> int:
    """The hypothesis to try after `guess`, or NO_GUESS.

    A planner that has held a lane is assumed to go on doing so, except after a wide detour.
    """
    if guess in (LANE, STRAIGHT):
        return NO_GUESS
    holds_lane = is_sidestepping(state) or (state.lane.known and not state.decision.on_detour)
    if holds_lane and not state.water.recovering:
        return LANE
    return TURNING if guess == ROUTE and state.intent.course_rate != 0 else STRAIGHT


@kernel
def _follow_route(plan: Plan, body: Body, heading: float) -> None:
    route = body.route
    plan.evasion_heading = heading + wrap(route.heading[0] - heading)
    plan.heading = plan.evasion_heading + wrap(route.heading[1] - route.heading[0])
    plan.course = plan.heading + wrap(route.heading[2] - route.heading[1])
    if route.until[0] < route.until[2]:
        plan.evasion_end, plan.hold = route.until[0] - body.latency, route.until[1] - body.latency


@kernel
def draft_nominal(scene: Scene, i: int, plan: Plan, path: Path, guess: int) -> None:
    """Draft the plan that applies the nominal command for one tick, and then follows `guess`."""
    body, state = scene.bodies[i], scene.states[i]
    course, course_rate = state.intent.course, state.intent.course_rate * (guess == TURNING)
    if math.isnan(body.course):  # The estimate includes the error that keeps a steady turn going.
        course -= course_rate * state.intent.time_constant
    set_plan(plan, course, 0.0, course, body.max_turn_rate)
    plan.gain, plan.course_rate = 1 / state.intent.time_constant, course_rate
    if guess == ROUTE:
        _follow_route(plan, body, state.response.heading)
    elif guess == LANE:
        plan.course = state.response.heading + wrap(state.lane.heading - state.response.heading)
        plan.heading, plan.hold = plan.course + state.lane.swing, state.lane.rejoins
    elif guess == TURNING:
        longest = _LONGEST_TURN * scales.time_scale(state.sizes, body.radius)
        plan.course_rate_end = min(math.tau / abs(course_rate), longest)
    if state.water.is_out_of_reach:  # So it needs no loiter circle.
        roll_out(path, plan, body, state, scene.settings, nominal_turn_rate(body))
    else:
        complete(scene, i, plan, path, nominal_turn_rate(body), math.inf)
