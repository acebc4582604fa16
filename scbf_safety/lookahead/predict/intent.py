"""What the planner wants, read from its commands.

The model is r^d = (course - heading) / lead, with a `lead` that is learnt during a detour.
A wrong guess costs time and never separation: only plans that were checked are flown.
"""

import math

from scbf_safety.kernels.geometry import clip, wrap
from scbf_safety.kernels.jit import Record, kernel
from scbf_safety.lookahead.scales import AIM

# A planner's lead, as the course error at which it would ask for the full turn rate, rad.
_USUAL, _SHARPEST, _GENTLEST = 0.6, 0.02, 6.0
_TELLING_TURN = 0.03  # rad, on top of the compass's error


@kernel
def meet_planner(pilot: Record, body: Record) -> None:
    """The first guess, for an agent that has just appeared."""
    pilot.lead = _USUAL / body.max_turn_rate
    pilot.curve = clip(body.nominal_turn_rate, -body.max_turn_rate, body.max_turn_rate)
    pilot.course, pilot.scale = pilot.heading, body.radius


@kernel
def track_course(pilot: Record, body: Record, settings: Record) -> None:
    """Update the wanted course, and the rate at which it is turning."""
    nominal, limit = body.nominal_turn_rate, body.max_turn_rate
    stuck = pilot.detour and nominal == pilot.last_nominal and nominal != 0
    saturated = stuck or abs(abs(nominal) - limit) < 1e-9 * limit
    if not pilot.detour:
        pilot.anchor_heading, pilot.anchor_nominal = pilot.heading, nominal
        pilot.farthest = math.inf if saturated else _TELLING_TURN + 2 * settings.heading_error
    elif pilot.detour_time < 0.7 * pilot.reaction:  # later, the wanted course itself has moved
        _learn_lead(pilot, nominal, limit, saturated, settings.heading_error)

    error = clip(nominal * pilot.lead, -3.0, 3.0)
    if not math.isnan(body.course):
        error = wrap(body.course - pilot.heading)
    elif saturated:  # the command only says "at least this far round"
        remembered = wrap(pilot.course - pilot.heading - error) + error
        if pilot.detour:  # sailing off the course swings the bearing of the planner's aim
            remembered += math.sin(remembered) * body.speed * settings.elapsed / (AIM * pilot.scale)
        if (remembered - error) * nominal > 0:
            error = clip(remembered, -3.0, 3.0)
    course = pilot.heading + error

    if pilot.known:
        weight = 1 / (1 / limit + settings.elapsed)
        pilot.curve += weight * (wrap(course - pilot.course) - pilot.curve * settings.elapsed)
    asked = 0.0 if pilot.detour else clip(nominal, -limit, limit)
    pilot.curve = clip(pilot.curve, min(asked, 0.0), max(asked, 0.0))
    pilot.course, pilot.last_nominal = course, nominal


@kernel
def _learn_lead(pilot: Record, nominal: float, limit: float, saturated: bool, noise: float) -> None:
    """The slope of the command against the heading, over a detour's first turn."""
    turned, change = pilot.heading - pilot.anchor_heading, nominal - pilot.anchor_nominal
    if turned * change >= 0 or math.isinf(pilot.farthest):
        return
    lead = clip(-turned / change, _SHARPEST / limit, _GENTLEST / limit)
    if saturated:
        pilot.lead = min(pilot.lead, lead + 2 * noise / abs(change))
        pilot.farthest = math.inf
    elif abs(turned) > pilot.farthest:
        pilot.lead, pilot.farthest = lead, abs(turned) + _TELLING_TURN
