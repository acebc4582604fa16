"""The first thing in a step: bring each agent's estimates and its plan up to the present."""

import math

from scbf_safety.kernels.geometry import bearing, wrap
from scbf_safety.kernels.jit import Record, kernel
from scbf_safety.lookahead.predict.intent import meet_planner, track_course
from scbf_safety.lookahead.predict.plans import age, set_plan
from scbf_safety.lookahead.predict.response import track_heading
from scbf_safety.lookahead.predict.shore import sounding
from scbf_safety.lookahead.predict.speed import track_speed
from scbf_safety.lookahead.records import Scene
from scbf_safety.lookahead.scales import size_up


@kernel
def observe(scene: Scene, i: int) -> None:
    settings, body, pilot, plan = scene.settings, scene.bodies[i], scene.pilots[i], scene.plans[i]
    if pilot.known:
        track_heading(pilot, body.heading, settings)
        age(plan, settings.elapsed)
    else:
        pilot.heading = body.heading
        meet_planner(pilot, body)
        set_plan(plan, body.heading, 0.0, body.heading, body.max_turn_rate)
    pilot.since_search += settings.elapsed
    pilot.detour_time = pilot.detour_time + settings.elapsed if pilot.detour else 0.0
    if not settings.adjust_speed or _speed_is_back(plan, pilot, body):
        plan.speed = math.nan
    track_course(pilot, body, settings)
    track_speed(pilot, body, not math.isnan(plan.speed), settings)
    size_up(pilot, body, settings)
    pilot.known = True

    pilot.depth, _, way_back = sounding(scene.shore, body.position)
    pilot.astray = pilot.depth < (pilot.shore_margin + pilot.shore_comfort if pilot.astray else 0.0)
    if pilot.astray:  # the water comes before the planner's course
        inward = bearing(way_back * math.copysign(1.0, -pilot.depth))
        pilot.course = pilot.heading + wrap(inward - pilot.heading)


@kernel
def _speed_is_back(plan: Record, pilot: Record, body: Record) -> bool:
    """A plan that changed the speed gives it back as it found it, or has had the time to."""
    restored = abs(body.speed - pilot.cruise) < 0.01 * pilot.cruise
    overdue = -plan.hold * body.max_acceleration > 2 * (body.max_speed - body.min_speed)
    return bool(plan.hold <= 0 and (restored or overdue))
