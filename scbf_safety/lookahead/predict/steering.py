"""The command that flies a plan. Predictions use this same law, so a plan can be flown."""

import math

from scbf_safety.kernels.geometry import bearing, clip, cross, dot, norm, unit, wrap
from scbf_safety.kernels.jit import Record, kernel


@kernel
def heading_error(plan: Record, time: float, heading: float) -> tuple[float, float]:
    """How far the plan's heading is from `heading` at this time, and how fast it is turning."""
    if time < plan.dodge_time:
        return plan.dodge - heading, 0.0
    if time < plan.hold:
        return plan.heading - heading, 0.0
    course = plan.course + plan.curve * min(time, plan.curve_time)
    return wrap(course - heading), plan.curve if time < plan.curve_time else 0.0


@kernel
def turn_toward(plan: Record, error: float, curve: float, duration: float) -> float:
    """The mean of r = gain · error over a step, so that no step overshoots, however long."""
    closing = -error * math.expm1(-plan.gain * duration) / duration
    return clip(curve + closing, -plan.rate, plan.rate)


@kernel
def circle(
    plan: Record, pilot: Record, limit: float, position: complex, heading: float, speed: float,
    duration: float, settings: Record,
) -> float:  # fmt: skip
    """The turn rate that holds a circle over ground about the plan's centre, drift included."""
    radius, drift, speed = pilot.loiter_radius, settings.drift, max(speed, 1e-6)
    offset = position + (speed * unit(heading) + drift) * settings.turn_lag - plan.centre
    inward = math.atan(2 * (norm(offset) - radius) / radius)
    track = bearing(offset) + plan.side * (math.pi / 2 + inward)
    crab = -math.asin(clip(cross(unit(track), drift) / speed, -0.95, 0.95))
    along = speed * math.cos(crab)
    steady = plan.side * (along + dot(unit(track), drift)) ** 2 / (radius * along)
    gain = min(2 * limit, 1 / duration)
    return clip(steady + gain * wrap(track + crab - heading), -limit, limit)


@kernel
def speed_wanted(plan: Record, pilot: Record, time: float) -> float:
    if math.isnan(plan.speed):
        return float(pilot.planner_speed)
    return float(plan.speed if time < plan.hold else pilot.cruise)
