"""Predict the path that a plan gives, through latency, lag and drift.

Pieces are short in a turn and long on a straight. Between two vertices h apart, a path with
acceleration at most a stays within a h² / 8 of the chord. Each piece carries that bound.
"""

import math

from scbf_safety.kernels.geometry import TINY, clip, unit
from scbf_safety.kernels.jit import Record, kernel
from scbf_safety.lookahead.predict.paths import close, extend
from scbf_safety.lookahead.predict.response import respond, settled_heading
from scbf_safety.lookahead.predict.steering import circle, heading_error, speed_wanted, turn_toward
from scbf_safety.lookahead.records import SLOTS, VERTICES
from scbf_safety.lookahead.scales import CHORD

_WIDEST_TURN = 0.4  # rad in one piece
_LAP_PIECES = 24  # kept in reserve for entering a refuge


@kernel
def _chord(heading: float, angle: float, speed: float) -> complex:
    """The mean velocity over a steady turn through `angle`, about a mean heading."""
    return speed * (1 - angle**2 / 24) * unit(heading)


@kernel
def after_latency(body: Record, pilot: Record, settings: Record) -> tuple[complex, float]:
    """Position and turn rate at the moment when the present command takes effect."""
    position, heading, turning = body.position, pilot.heading, pilot.turning
    width = settings.latency / SLOTS
    for slot in range(SLOTS if width > 0 else 0):
        turning, angle = respond(turning, pilot.in_transit[slot], width, settings.turn_lag)
        position += (_chord(heading + angle / 2, angle, body.speed) + settings.drift) * width
        heading += angle
    return position, turning


@kernel
def fly(
    path: Record, plan: Record, body: Record, pilot: Record, settings: Record, first: float
) -> None:
    """Write the plan's path. `first` replaces its command for one tick, unless it is NaN."""
    lag, latency, drift = settings.turn_lag, settings.latency, settings.drift
    limit, tolerance = body.max_turn_rate, CHORD * body.radius
    position, turning = after_latency(body, pilot, settings)
    path.count = 0
    if latency > 0:
        bow = body.speed * limit * latency**2 / 8
        extend(path, 0.0, body.position, (position - body.position) / latency, bow)
    settled, speed, time = settled_heading(pilot, settings), body.speed, 0.0
    circled = max(plan.refuge, 0.0) + math.pi * pilot.loiter_radius / pilot.pace

    while path.count < VERTICES - 1 and time < circled:
        error, curve = heading_error(plan, time, settled)
        shortfall = speed_wanted(plan, pilot, time) - speed
        thrust = abs(pilot.planner_speed - body.speed) * limit
        if not math.isnan(plan.speed):
            thrust = body.max_acceleration
        if abs(shortfall) < 1e-6 * pilot.pace:
            thrust = 0.0
        event = math.inf  # the next change of leg
        for change in (plan.dodge_time, plan.hold, plan.curve_time, plan.refuge):
            if change > time:
                event = min(event, change)

        swing = 0.0  # how far the mean heading is ahead of a steady turn's
        if time == 0 and not math.isnan(first):
            step, rate = settings.tick, first
        elif time >= plan.refuge:
            step = max(_WIDEST_TURN / limit, settings.tick)
            rate = circle(plan, pilot, limit, position, settled, speed, step, settings)
        else:
            sideways = speed * (abs(error) / plan.gain + abs(turning) * lag**2)
            if curve == 0 and thrust == 0 and sideways < tolerance / 2:
                settled, turning = settled + error, 0.0
                if math.isinf(event):
                    break
                step, rate = event - time, 0.0
            else:
                # A long manoeuvre takes longer pieces, with wider bounds, and not more of them.
                room = max(VERTICES - _LAP_PIECES - path.count, 1)
                allowed = tolerance * max(1.0, (32 / room) ** 2)
                step = _step(plan, error, curve, turning, speed, thrust, allowed, lag)
                if thrust > 0:
                    step = min(step, abs(shortfall) / thrust)
                step = min(max(step, settings.tick), event - time)
                rate = turn_toward(plan, error, curve, step)
                if abs(rate) < plan.rate:
                    swing = (rate - curve) * step * min(plan.gain * step / 12, 0.5)

        before = turning
        turning, angle = respond(turning, rate, step, lag)
        gained = clip(shortfall, -thrust * step, thrust * step)
        heading = settled + rate * step / 2 + swing - lag * angle / step
        velocity = _chord(heading, angle, speed + gained / 2) + drift
        sharpest = max(abs(rate), abs(before) if lag > 0 else 0.0) + 6 * abs(swing) / step
        bow = (max(speed, speed + gained) * sharpest * step + abs(gained)) * step / 8
        extend(path, latency + time, position, velocity, bow)
        position, settled, speed = position + velocity * step, settled + rate * step, speed + gained
        time = event if step == event - time else time + step

    if time >= plan.refuge:
        extend(path, latency + time, plan.centre, 0j, pilot.loiter_radius + pilot.loiter_slack / 2)
    else:
        extend(path, latency + time, position, speed * unit(settled) + drift, 0.0)
    close(path)


@kernel
def _step(
    plan: Record, error: float, curve: float, turning: float, speed: float, thrust: float,
    tolerance: float, lag: float,
) -> float:  # fmt: skip
    """The longest piece that bows by no more than `tolerance`."""
    rate = min(abs(curve) + plan.gain * abs(error), plan.rate)
    rate = max(rate, abs(turning) if lag > 0 else 0.0, TINY)
    step = math.sqrt(8 * tolerance / (speed * rate + thrust + TINY))
    return min(step, _WIDEST_TURN / rate, max(2 / plan.gain, lag) if curve == 0 else math.inf)


@kernel
def plan_command(
    plan: Record, body: Record, pilot: Record, settings: Record
) -> tuple[float, float]:
    """The turn rate and acceleration that fly the plan for this tick."""
    tick, settled = settings.tick, settled_heading(pilot, settings)
    if plan.refuge < tick / 2:
        position, _ = after_latency(body, pilot, settings)
        rate = circle(
            plan, pilot, body.max_turn_rate, position, settled, body.speed, tick, settings
        )
    else:
        # A leg that ends within the tick gets its share of it.
        leg = max(plan.dodge_time if plan.dodge_time > 0 else plan.hold, 0.0)
        share, rate = min(leg / tick, 1.0), 0.0
        for time, weight in ((0.0, share), (leg, 1 - share)):
            error, curve = heading_error(plan, time, settled)
            rate += weight * turn_toward(plan, error, curve, tick)
    rate = clip(rate, -body.max_turn_rate, body.max_turn_rate)
    if math.isnan(plan.speed):
        return rate, body.nominal_acceleration
    shortfall = speed_wanted(plan, pilot, 0.0) - body.speed
    most = body.max_acceleration
    return rate, clip(shortfall / (tick + 2 * settings.latency), -most, most)
