"""The speed that the planner is heading for.

The nominal acceleration tells it soonest, but only of a vehicle that does as it is asked. One that
never quite reaches its set-point is always being asked to speed up, and a noisy log makes the
request noisy. For those, the trend of the measured speed stands in.
"""

import math

from scbf_safety.kernels.geometry import TINY, clip
from scbf_safety.kernels.jit import Record, kernel

_SMOOTHING = 0.25  # of the time to turn through a radian
_UNANNOUNCED = 0.3  # the share of its acceleration that a calm planner is always given room for


@kernel
def track_speed(pilot: Record, body: Record, throttled: bool, settings: Record) -> None:
    """Update `planner_speed`, the `cruise` to return to, and `surge`: how restless it has been."""
    soon, elapsed, speed = 1 / body.max_turn_rate, settings.elapsed, body.speed
    most = min(body.max_acceleration, (body.max_speed - body.min_speed) / soon)
    if throttled or not pilot.known:
        pilot.smooth_speed = pilot.smoother_speed = speed
    else:
        fading, asked = math.exp(-elapsed / (2 * soon)), pilot.last_acceleration * elapsed
        pilot.asked = fading * pilot.asked + abs(asked)
        pilot.missed = fading * pilot.missed + abs(speed - pilot.last_speed - asked)
        weight = -math.expm1(-elapsed / (_SMOOTHING * soon))
        pilot.smooth_speed += weight * (speed - pilot.smooth_speed)
        pilot.smoother_speed += weight * (pilot.smooth_speed - pilot.smoother_speed)
    pilot.last_speed, pilot.last_acceleration = speed, body.nominal_acceleration

    trend = clip((pilot.smooth_speed - pilot.smoother_speed) / (_SMOOTHING * soon), -most, most)
    measured = pilot.smooth_speed + trend * (_SMOOTHING + 0.5) * soon
    announced = speed + body.nominal_acceleration * soon
    trust = clip(1.5 - 2 * pilot.missed / (pilot.asked + TINY), 0.0, 1.0) if pilot.known else 0.0
    pilot.planner_speed = clip(
        measured + trust * (announced - measured),
        min(body.min_speed, speed),
        max(body.max_speed, speed),
    )
    pilot.surge = max(pilot.surge * math.exp(-elapsed / (8 * soon)), _UNANNOUNCED * most)
    if not throttled:
        pilot.cruise = pilot.planner_speed
        pilot.surge = max(pilot.surge, abs(trend), abs(pilot.planner_speed - speed) / soon)
