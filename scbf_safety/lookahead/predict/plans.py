"""Drawing up a plan: its legs, its refuge, and its path."""

import math

from scbf_safety.kernels.geometry import clip
from scbf_safety.kernels.jit import Record, kernel
from scbf_safety.lookahead import scales
from scbf_safety.lookahead.predict.refuge import find_refuge
from scbf_safety.lookahead.predict.rollout import fly
from scbf_safety.lookahead.records import Scene


@kernel
def set_plan(plan: Record, heading: float, hold: float, course: float, rate: float) -> None:
    """A plain detour, at the planner's speed."""
    plan.dodge, plan.dodge_time, plan.heading, plan.hold = heading, 0.0, heading, hold
    plan.course, plan.curve, plan.curve_time = course, 0.0, 0.0
    plan.rate, plan.gain, plan.speed, plan.refuge = rate, 2.5 * rate, math.nan, math.inf


@kernel
def age(plan: Record, elapsed: float) -> None:
    """Move a plan's clock on to the present."""
    plan.course += plan.curve * min(plan.curve_time, elapsed)
    plan.curve_time = max(plan.curve_time - elapsed, 0.0)
    plan.dodge_time -= elapsed
    plan.hold -= elapsed
    plan.refuge -= elapsed


@kernel
def refly(scene: Scene, i: int, plan: Record, path: Record) -> None:
    """The path of a plan as it stands, from where agent i is now."""
    fly(path, plan, scene.bodies[i], scene.pilots[i], scene.settings, math.nan)


@kernel
def chart(scene: Scene, i: int, plan: Record, path: Record, first: float, latest: float) -> None:
    """Fly a new plan, ending it in a refuge before it meets the shore, and by time `latest`."""
    settings, body, pilot = scene.settings, scene.bodies[i], scene.pilots[i]
    plan.refuge = math.inf
    fly(path, plan, body, pilot, settings, first)
    if len(scene.shore):
        find_refuge(plan, path, scene.shore, pilot, settings, latest)
        fly(path, plan, body, pilot, settings, first)


@kernel
def nominal_turn_rate(body: Record) -> float:
    return clip(body.nominal_turn_rate, -body.max_turn_rate, body.max_turn_rate)


@kernel
def chart_nominal(scene: Scene, i: int, plan: Record, path: Record, curve: float) -> None:
    """The nominal command for one tick, and then what the planner seems to want."""
    body, pilot = scene.bodies[i], scene.pilots[i]
    course = pilot.course - curve * pilot.lead if math.isnan(body.course) else pilot.course
    set_plan(plan, course, 0.0, course, body.max_turn_rate)
    plan.gain, plan.curve = 1 / pilot.lead, curve
    if curve != 0:
        plan.curve_time = min(math.tau / abs(curve), 8 * scales.beat(pilot, body.radius))
    chart(scene, i, plan, path, nominal_turn_rate(body), math.inf)
