"""Predict the path that a plan gives, through latency, lag and drift.

Pieces are short in a turn and long on a straight. Between two vertices h apart in time, a path with
acceleration at most a stays within a h² / 8 of the chord. Each piece carries that bound.
"""

import math

from scbf_safety.decision.lookahead.predict.paths import add_piece, end_path
from scbf_safety.decision.lookahead.predict.response import respond, settled_heading
from scbf_safety.decision.lookahead.predict.steering import (
    heading_error,
    is_stopping,
    loiter_turn_rate,
    speed_wanted,
    turn_toward,
)
from scbf_safety.decision.lookahead.records import VERTICES, Path, Plan, StepConfig
from scbf_safety.decision.lookahead.scales import CHORD_ERROR
from scbf_safety.decision.lookahead.state import SLOTS, AgentState, Response
from scbf_safety.kernels.geometry import TINY, clip, dot, unit
from scbf_safety.kernels.jit import kernel
from scbf_safety.kernels.records import Body

AS_PLANNED = math.nan  # in place of a first command: the plan's own is used

_WIDEST_TURN = 0.4  # rad in one piece, within which the series in `_chord` is exact enough
_LONGEST_EASING = 2.0  # time constants of the steering in one piece, while it eases out of a turn
_LOITER_PIECES = 24  # kept in reserve for the entry into a loiter circle
_FEW_PIECES = 32.0  # With fewer than this left, pieces grow longer so that the plan still fits.
_SAME_SPEED = 1e-6  # of the speed: a smaller difference is rounding, and no reason to accelerate
_CREEP = 1e-6  # of `Sizes.speed`: enough to give a piece a direction, and too little to move it


@kernel
def _chord(heading: float, angle: float, speed: float) -> complex:
    """The mean velocity over a steady turn, from the series of sin(x) / x at half the angle."""
    return speed * (1 - angle**2 / 24) * unit(heading)


@kernel
def _directed(velocity: complex, heading: float, creep: float) -> complex:
    """Replace a velocity of nearly zero by a tiny one along the heading.

    Sampling along a path and placing circles beside it both need a direction.
    """
    return velocity if dot(velocity, velocity) >= creep**2 else creep * unit(heading)


@kernel
def after_latency(body: Body, response: Response, settings: StepConfig) -> tuple[complex, float]:
    """Position and turn rate at the moment when the present command takes effect."""
    position, heading, turn_rate = body.position, response.heading, response.turn_rate
    width = body.latency / SLOTS
    for slot in range(SLOTS if width > 0 else 0):
        turn_rate, angle = respond(turn_rate, response.in_transit[slot], width, body.turn_lag)
        position += (_chord(heading + angle / 2, angle, body.speed) + settings.drift) * width
        heading += angle
    return position, turn_rate


@kernel
def braking_errors(speed: float, body: Body, settings: StepConfig) -> tuple[float, float]:
    """How far a vehicle may be from its path while it brakes to rest, and afterwards, m."""
    # The speed decays toward zero, so the vehicle runs on a little beyond the braking distance.
    run_on = speed * (settings.tick + body.latency)
    return speed**2 / body.max_acceleration / 8 + run_on, run_on


@kernel
def roll_out(
    path: Path, plan: Plan, body: Body, state: AgentState, settings: StepConfig, first: float
) -> None:
    """Simulate a plan, and write its path. The turn rate `first` is used for the first tick."""
    lag, latency, drift, sizes = body.turn_lag, body.latency, settings.drift, state.sizes
    limit, tolerance, creep = body.max_turn_rate, CHORD_ERROR * body.radius, _CREEP * sizes.speed
    position, turning = after_latency(body, state.response, settings)
    path.count = 0
    if latency > 0:
        bow = body.speed * limit * latency**2 / 8
        add_piece(path, 0.0, body.position, (position - body.position) / latency, bow)
    settled, speed, time = settled_heading(state.response), body.speed, 0.0
    # After half a lap, the vehicle is represented by the whole disc of its loiter circle.
    on_circle = max(plan.loiter_start, 0.0) + math.pi * sizes.loiter_radius / sizes.speed

    while path.count < VERTICES - 2 and time < on_circle and not is_stopping(plan, time):
        error, course_rate = heading_error(plan, time, settled)
        shortfall = speed_wanted(plan, state.throttle, time) - speed
        thrust = abs(state.throttle.planner_speed - body.speed) * limit
        if not math.isnan(plan.speed):
            thrust = body.max_acceleration
        if abs(shortfall) < _SAME_SPEED * sizes.speed:
            thrust = 0.0
        leg_end = math.inf
        for change in (plan.evasion_end, plan.hold, plan.course_rate_end, plan.loiter_start):
            if change > time:
                leg_end = min(leg_end, change)

        # Choose the piece's duration and its mean turn command.
        lead = 0.0  # rad by which the mean heading is ahead of a steady turn's
        if time == 0 and not math.isnan(first):
            step, rate = settings.tick, first
        elif time >= plan.loiter_start:
            step = max(_WIDEST_TURN / limit, settings.tick)
            rate = loiter_turn_rate(
                plan, sizes.loiter_radius, limit, position, settled, speed, step, drift, lag
            )
        else:
            sideways = speed * (abs(error) / plan.gain + abs(turning) * lag**2)
            if course_rate == 0 and thrust == 0 and sideways < tolerance / 2:
                # What is left of the turn is within the tolerance, so the leg is one straight.
                settled, turning = settled + error, 0.0
                if math.isinf(leg_end):
                    break
                step, rate = leg_end - time, 0.0
            else:
                pieces_left = max(VERTICES - _LOITER_PIECES - path.count, 1)
                allowed = tolerance * max(1.0, (_FEW_PIECES / pieces_left) ** 2)
                step = _longest_piece(
                    plan, error, course_rate, turning, speed, thrust, allowed, lag
                )
                if thrust > 0:
                    step = min(step, abs(shortfall) / thrust)
                step = min(max(step, settings.tick), leg_end - time)
                rate = turn_toward(plan, error, course_rate, step)
                if abs(rate) < plan.max_turn_rate:
                    # A decaying turn does more of its turning early, and at most all of it at once.
                    lead = (rate - course_rate) * step * min(plan.gain * step / 12, 1 / 2)

        # Simulate the piece. A turn with that lead starts 6 · lead / step faster than its mean.
        before = turning
        turning, angle = respond(turning, rate, step, lag)
        gained = clip(shortfall, -thrust * step, thrust * step)
        heading = settled + rate * step / 2 + lead - lag * angle / step
        velocity = _directed(_chord(heading, angle, speed + gained / 2) + drift, heading, creep)
        sharpest = max(abs(rate), abs(before) if lag > 0 else 0.0) + 6 * abs(lead) / step
        bow = (max(speed, speed + gained) * sharpest * step + abs(gained)) * step / 8
        add_piece(path, latency + time, position, velocity, bow)
        position, settled, speed = position + velocity * step, settled + rate * step, speed + gained
        time = leg_end if step == leg_end - time else time + step

    if is_stopping(plan, time):
        braking = speed / body.max_acceleration
        bow, run_on = braking_errors(speed, body, settings)
        bow += speed * abs(turning) * lag**2
        velocity = _directed(speed / 2 * unit(settled) + drift, settled, creep)
        add_piece(path, latency + time, position, velocity, bow)
        place, time = position + velocity * braking, time + braking
        add_piece(path, latency + time, place, _directed(drift, settled, creep), run_on)
    elif time >= plan.loiter_start:
        radius = sizes.loiter_radius + sizes.loiter_error / 2
        add_piece(path, latency + time, plan.loiter_centre, 0j, radius)
    else:
        velocity = _directed(speed * unit(settled) + drift, settled, creep)
        add_piece(path, latency + time, position, velocity, 0.0)
    end_path(path)


@kernel
def _longest_piece(
    plan: Plan, error: float, course_rate: float, turning: float, speed: float, thrust: float,
    tolerance: float, lag: float,
) -> float:  # fmt: skip
    """The duration of the longest piece that stays within `tolerance` of the true curve, s."""
    rate = min(abs(course_rate) + plan.gain * abs(error), plan.max_turn_rate)
    rate = max(rate, abs(turning) if lag > 0 else 0.0, TINY)
    step = math.sqrt(8 * tolerance / (speed * rate + thrust + TINY))
    easing = max(_LONGEST_EASING / plan.gain, lag) if course_rate == 0 else math.inf
    return min(step, _WIDEST_TURN / rate, easing)
