"""Estimate the course that the planner wants from its turn commands.

The model is r^d = (course - heading) / T, with a time constant T that is learnt during a detour.
A wrong estimate costs time and never separation, because only checked plans are followed.
"""

import math

from scbf_safety.decision.lookahead.records import StepConfig
from scbf_safety.decision.lookahead.scales import AIM_DISTANCE
from scbf_safety.decision.lookahead.state import AgentState, Intent
from scbf_safety.kernels.geometry import clip, wrap
from scbf_safety.kernels.jit import kernel
from scbf_safety.kernels.records import Body

# The course error at which a planner asks for the full turn rate, rad: the initial estimate, and
# the range to which a fitted value is clipped.
_USUAL, _SHARPEST, _GENTLEST = 0.6, 0.02, 6.0
_TURN_PER_FIT = 0.03  # rad beyond the compass's error; a smaller turn says too little about T
_FITTING_TIME = 0.7  # reaction times into a detour; after that, the wanted course itself has moved
_LARGEST_ERROR = 3.0  # rad: short of half a turn, so that wrapping cannot change its side
# The planner's aim point is assumed to be at least this many scales away. Otherwise the estimate
# would swing faster than a detour turns.
_NEAREST_AIM = 3.0
_AT_THE_LIMIT = 1e-9  # of the turn limit: a command this near to it differs by rounding only


@kernel
def track_course(state: AgentState, body: Body, settings: StepConfig) -> None:
    """Update the wanted course, and the rate at which it is turning."""
    intent, decision, heading = state.intent, state.decision, state.response.heading
    nominal, limit = body.nominal_turn_rate, body.max_turn_rate
    if not state.known:
        intent.time_constant = _USUAL / limit
        intent.course, intent.course_rate = heading, clip(nominal, -limit, limit)

    # A command that stays the same while a detour turns the vehicle is at the planner's own limit.
    unmoved = decision.on_detour and nominal == intent.last_nominal and nominal != 0
    saturated = unmoved or abs(abs(nominal) - limit) < _AT_THE_LIMIT * limit
    if not decision.on_detour:
        intent.start_heading, intent.start_nominal = heading, nominal
        intent.next_fit = math.inf if saturated else _TURN_PER_FIT + 2 * settings.heading_error
    elif decision.detour_time < _FITTING_TIME * state.sizes.reaction_time:
        _fit_time_constant(intent, heading, body, saturated, settings.heading_error)

    error = clip(nominal * intent.time_constant, -_LARGEST_ERROR, _LARGEST_ERROR)
    if not math.isnan(body.course):
        error = wrap(body.course - heading)
    elif saturated:  # The command gives only a lower bound, so keep a larger earlier estimate.
        earlier = wrap(intent.course - heading - error) + error
        if decision.on_detour:  # Sailing off the course swings the bearing of the planner's aim.
            aim = AIM_DISTANCE * decision.scale
            if decision.searched_risk > 0:  # One detour can follow another until the aim is abeam.
                aim = max(aim - body.speed * decision.detour_time, _NEAREST_AIM * decision.scale)
            earlier += math.sin(earlier) * body.speed * settings.elapsed / aim
        if (earlier - error) * nominal > 0:
            error = clip(earlier, -_LARGEST_ERROR, _LARGEST_ERROR)
    course = heading + error

    if state.known:  # Smooth the course's rate over the time that a turn of one radian takes.
        weight = 1 / (1 / limit + settings.elapsed)
        change = wrap(course - intent.course)
        intent.course_rate += weight * (change - intent.course_rate * settings.elapsed)
    asked = 0.0 if decision.on_detour else clip(nominal, -limit, limit)
    intent.course_rate = clip(intent.course_rate, min(asked, 0.0), max(asked, 0.0))
    intent.course, intent.last_nominal = course, nominal


@kernel
def override_course(intent: Intent, heading: float, course: float) -> None:
    """Replace the estimate of the planner's course by `course`."""
    intent.course = heading + wrap(course - heading)


@kernel
def _fit_time_constant(
    intent: Intent, heading: float, body: Body, saturated: bool, noise: float
) -> None:
    """Fit T to the slope of the command against the heading, over a detour's first turn."""
    turned, change = heading - intent.start_heading, body.nominal_turn_rate - intent.start_nominal
    if turned * change >= 0 or math.isinf(intent.next_fit):
        return
    fit = clip(-turned / change, _SHARPEST / body.max_turn_rate, _GENTLEST / body.max_turn_rate)
    if saturated:  # The slope is then only an upper bound on T, and later fits add nothing.
        intent.time_constant = min(intent.time_constant, fit + 2 * noise / abs(change))
        intent.next_fit = math.inf
    elif abs(turned) > intent.next_fit:
        intent.time_constant, intent.next_fit = fit, abs(turned) + _TURN_PER_FIT
