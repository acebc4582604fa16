"""The start of a step: update each agent's estimates, and advance its plan to the present."""

import math

from scbf_safety.decision.lookahead.predict.intent import override_course, track_course
from scbf_safety.decision.lookahead.predict.lane import is_sidestepping, track_lane
from scbf_safety.decision.lookahead.predict.plans import advance_plan, set_plan
from scbf_safety.decision.lookahead.predict.response import track_heading
from scbf_safety.decision.lookahead.predict.shore import locate
from scbf_safety.decision.lookahead.predict.speed import track_speed
from scbf_safety.decision.lookahead.predict.steering import is_stopping
from scbf_safety.decision.lookahead.records import Plan, Scene
from scbf_safety.decision.lookahead.scales import update_sizes
from scbf_safety.kernels.jit import kernel
from scbf_safety.kernels.records import Body

_RESTORED = 0.01  # of the cruising speed: within this, control of the speed returns to the planner
# Control also returns after this multiple of the time to cross the whole range of speeds.
_OVERDUE = 2.0


@kernel
def update_agent(scene: Scene, i: int) -> None:
    """Update every part of agent i's state with this step's measurements."""
    settings, body, state, plan = scene.settings, scene.bodies[i], scene.states[i], scene.plans[i]
    track_heading(state.response, body, state.known, settings)
    if state.known:
        advance_plan(plan, settings.elapsed, body.max_turn_rate)
    else:
        set_plan(plan, body.heading, 0.0, body.heading, body.max_turn_rate)
    if not settings.adjust_speed or _speed_change_is_over(plan, body, state.throttle.cruise):
        plan.speed = math.nan
    track_course(state, body, settings)
    overridden = not math.isnan(plan.speed) or is_stopping(plan, settings.tick)
    track_speed(state.throttle, body, state.known, overridden, settings.elapsed)
    update_sizes(state.sizes, body, state.throttle, settings)
    track_lane(state, body, settings)
    state.known = True
    if is_sidestepping(state):  # Ignore the planner's steering back to the lane for now.
        override_course(state.intent, state.response.heading, state.lane.heading)

    way_back = locate(state, body, scene.shore, settings.drift)
    if state.water.recovering:  # Regaining the open water comes before the planner's course.
        override_course(state.intent, state.response.heading, way_back)


@kernel
def _speed_change_is_over(plan: Plan, body: Body, cruise: float) -> bool:
    """Whether a plan has restored the cruising speed, or has had enough time to."""
    restored = abs(body.speed - cruise) < _RESTORED * cruise
    overdue = -plan.hold * body.max_acceleration > _OVERDUE * (body.max_speed - body.min_speed)
    return plan.hold <= 0 and (restored or overdue)
