"""The control law that follows a plan. Predictions use the same law, so that they match it."""

import math

from scbf_safety.decision.lookahead.records import STOP, Plan
from scbf_safety.decision.lookahead.state import Throttle
from scbf_safety.kernels.geometry import bearing, clip, cross, dot, norm, unit, wrap
from scbf_safety.kernels.jit import kernel

_LEAST_SPEED = 1e-6  # m/s, which keeps the crab angle defined at rest
_RADIAL_GAIN = 2.0  # per radius: half a radius off the circle, it steers back at 45°
_LARGEST_CRAB = 0.95  # the sine of the crab angle; at 1 the vehicle would make no progress
_LOITER_GAIN = 2.0  # 1/rad: the full turn rate for a heading error of half a radian


@kernel
def heading_error(plan: Plan, time: float, heading: float) -> tuple[float, float]:
    """How far the plan's heading is from `heading` at this time, and how fast it is turning."""
    if time < plan.evasion_end:
        return plan.evasion_heading - heading, 0.0
    if time < plan.hold:
        return plan.heading - heading, 0.0
    course = plan.course + plan.course_rate * min(time, plan.course_rate_end)
    return wrap(course - heading), plan.course_rate if time < plan.course_rate_end else 0.0


@kernel
def turn_toward(plan: Plan, error: float, course_rate: float, duration: float) -> float:
    """The mean of r = gain · error over a step, so that no step overshoots, however long."""
    closing = -error * math.expm1(-plan.gain * duration) / duration
    return clip(course_rate + closing, -plan.max_turn_rate, plan.max_turn_rate)


@kernel
def loiter_turn_rate(
    plan: Plan, radius: float, limit: float, position: complex, heading: float, speed: float,
    duration: float, drift: complex, lag: float,
) -> float:  # fmt: skip
    """The turn rate that holds the plan's circle over ground, drift included."""
    speed = max(speed, _LEAST_SPEED)
    offset = position + (speed * unit(heading) + drift) * lag - plan.loiter_centre
    inward = math.atan(_RADIAL_GAIN * (norm(offset) - radius) / radius)
    track = bearing(offset) + plan.loiter_side * (math.pi / 2 + inward)
    crab = -math.asin(clip(cross(unit(track), drift) / speed, -_LARGEST_CRAB, _LARGEST_CRAB))
    along = speed * math.cos(crab)
    steady = plan.loiter_side * (along + dot(unit(track), drift)) ** 2 / (radius * along)
    gain = min(_LOITER_GAIN * limit, 1 / duration)
    return clip(steady + gain * wrap(track + crab - heading), -limit, limit)


@kernel
def is_stopping(plan: Plan, time: float) -> bool:
    return time >= plan.loiter_start and plan.loiter_side == STOP


@kernel
def speed_wanted(plan: Plan, throttle: Throttle, time: float) -> float:
    if is_stopping(plan, time):
        return 0.0
    if math.isnan(plan.speed):
        return throttle.planner_speed
    return plan.speed if time < plan.hold else throttle.cruise
