"""Estimate the speed that the planner wants.

The nominal acceleration shows it earliest, but only if the vehicle follows that acceleration. A
vehicle that never quite reaches its set-point is always asked to speed up, and a noisy speed sensor
makes the request noisy. In those cases the trend of the measured speed is used instead.
"""

import math

from scbf_safety.decision.lookahead.state import Throttle
from scbf_safety.kernels.geometry import TINY, clip
from scbf_safety.kernels.jit import kernel
from scbf_safety.kernels.records import Body

# These five are multiples of the time that a turn of one radian takes.
_SMOOTHING = 0.25  # the low-pass filters' time constant: it removes noise, and adds little delay
_TREND_AHEAD = 0.5  # how far a measured trend is extrapolated: half as far as a requested one
_OBEDIENCE_MEMORY = 2.0  # over which requested and measured changes of speed are compared
_REACH = 8.0  # over which a stated speed is approached: about as long as an encounter lasts
_BOUND_MEMORY = 8.0  # over which a past change of speed stops widening the margins

# Trust in the nominal acceleration is this intercept, less this slope times the unexplained share
# of it. So it is full up to a quarter unexplained, and gone at three quarters.
_TRUST_INTERCEPT, _TRUST_SLOPE = 1.5, 2.0
_ONE_TICK = 1.5  # ticks at the largest acceleration, which allows for uneven ticks and noise
_FULL_THROTTLE = 0.9  # of the largest acceleration: a planner that asks for this much is saturated
_UNANNOUNCED = 0.3  # of the largest acceleration: the margins always allow for this much


@kernel
def track_speed(
    throttle: Throttle, body: Body, known: bool, overridden: bool, elapsed: float
) -> None:
    """Update the speed estimates.

    The measured speed is ignored while a plan has `overridden` it.
    """
    radian_time, speed = 1 / body.max_turn_rate, body.speed
    smoothing = _SMOOTHING * radian_time
    most = min(body.max_acceleration, (body.max_speed - body.min_speed) / radian_time)
    if overridden or not known:
        throttle.smoothed = throttle.twice_smoothed = speed
    else:
        fading = math.exp(-elapsed / (_OBEDIENCE_MEMORY * radian_time))
        requested = throttle.last_acceleration * elapsed
        unexplained = speed - throttle.last_speed - requested
        throttle.requested = fading * throttle.requested + abs(requested)
        throttle.unexplained = fading * throttle.unexplained + abs(unexplained)
        weight = -math.expm1(-elapsed / smoothing)
        throttle.smoothed += weight * (speed - throttle.smoothed)
        throttle.twice_smoothed += weight * (throttle.smoothed - throttle.twice_smoothed)
    throttle.last_speed, throttle.last_acceleration = speed, body.nominal_acceleration

    trend = clip((throttle.smoothed - throttle.twice_smoothed) / smoothing, -most, most)
    measured = throttle.smoothed + trend * (_SMOOTHING + _TREND_AHEAD) * radian_time
    announced = speed + body.nominal_acceleration * radian_time
    doubt = _TRUST_SLOPE * throttle.unexplained / (throttle.requested + TINY)
    trust = clip(_TRUST_INTERCEPT - doubt, 0.0, 1.0) if known else 0.0
    fastest = max(body.max_speed, speed)
    if body.nominal_speed > 0:
        stated = min(body.nominal_speed, speed + body.max_acceleration * _REACH * radian_time)
        is_ramp = body.min_speed == 0 and _is_one_tick(body, elapsed)
        is_gaining = is_ramp and body.nominal_acceleration > _FULL_THROTTLE * body.max_acceleration
        announced = max(stated, min(announced, fastest)) if is_gaining else stated
        # If the filter has slowed the vehicle, its measured speed says nothing about the planner.
        is_held_back = body.can_stop and measured < announced
        trust, fastest = trust if known and not is_held_back else 1.0, max(fastest, announced)
    planned = measured + trust * (announced - measured)
    throttle.planner_speed = clip(planned, min(body.min_speed, speed), fastest)
    bound = throttle.acceleration_bound * math.exp(-elapsed / (_BOUND_MEMORY * radian_time))
    bound = max(bound, _UNANNOUNCED * most)
    if overridden and body.can_stop and body.nominal_speed > 0:
        throttle.planner_speed = throttle.cruise = _wanted_meanwhile(throttle, body, elapsed)
    if not overridden:
        throttle.cruise = throttle.planner_speed
        change = abs(throttle.planner_speed - speed) / radian_time
        if body.nominal_speed > 0:
            change = min(change, body.max_acceleration)
        bound = max(bound, abs(trend), change)
    throttle.acceleration_bound = bound


@kernel
def _wanted_meanwhile(throttle: Throttle, body: Body, elapsed: float) -> float:
    """The speed to resume after a wait, during which the planner may have changed its set-point.

    Some planners ask only for one tick's change from the present speed. That shows only whether the
    set-point is higher or lower.
    """
    asked, is_faster = throttle.planner_speed, body.nominal_speed > body.speed
    if not _is_one_tick(body, elapsed):
        return asked
    return max(throttle.cruise, asked) if is_faster else min(throttle.cruise, asked)


@kernel
def _is_one_tick(body: Body, elapsed: float) -> bool:
    return abs(body.nominal_speed - body.speed) <= _ONE_TICK * body.max_acceleration * elapsed
