"""Tubes: where a body will be, as a disc that moves along arcs. Time 0 is the present step.

The frame moves with the water or air, so a constant command gives an exact arc and the shore moves.
"""

import math
from typing import Annotated

from scbf_safety.guard.ways import ENDING, LEGS, Way
from scbf_safety.kernels.geometry import clip, norm, unit
from scbf_safety.kernels.jit import kernel
from scbf_safety.kernels.records import Body
from scbf_safety.kernels.tables import Record, Table, layout

ROUNDING = 1e-9  # relative tolerance: far above rounding errors, far below measurement errors


class Terms(Record):
    """The settings that the guard uses, and the drift of this step."""

    tick: float
    resolution: float  # m: less room than this counts as none
    drift: complex
    position_error: float
    heading_error: float
    obstacle_acceleration: float
    zone_margin: float
    is_fenced: bool  # there is a `keep_in`, so points far from every edge are land
    enforces: bool


class Arc(Record):
    """From `start` until `end`, a disc moves at a steady speed and turn rate."""

    start: float
    end: float
    point: complex
    velocity: complex
    turn_rate: float
    radius: float


class Tube(Record):
    """The body stays within `margin` of the disc of its current arc. The last arc is endless."""

    origin: complex  # At any time t, the tube lies within `reach` of origin + t · velocity.
    velocity: complex
    reach: float
    margin: float
    speed: float  # m/s on the fastest arc
    ending: float  # when the last arc starts
    arcs: Annotated[Table[Arc], LEGS]  # a delay and the ending take the place of the last two legs


TERMS, TUBE = layout(Terms), layout(Tube)


@kernel
def flown(velocity: complex, turn_rate: float, duration: float) -> tuple[complex, complex]:
    """The displacement over a steady turn of `duration`, and the velocity after it."""
    half = turn_rate * duration / 2
    if half == 0:
        return velocity * duration, velocity
    swing = unit(half)
    return velocity * swing * (duration * swing.imag / half), velocity * swing * swing


@kernel
def trace_line(tube: Tube, point: complex, velocity: complex, margin: float) -> None:
    """Write into `tube` the tube of a body that holds its course and speed."""
    _set(tube.arcs[0], 0.0, math.inf, point, velocity, 0.0, 0.0)
    tube.origin, tube.velocity, tube.reach, tube.margin = point, velocity, margin, margin
    tube.speed, tube.ending = norm(velocity), 0.0


@kernel
def trace(tube: Tube, way: Way, body: Body, pending_turn: float, terms: Terms) -> bool:
    """Write into `tube` the tube of a way from the vehicle's state. False if its ending is invalid.

    A vehicle with a declared delay first makes the `pending_turn` of the commands already sent.
    """
    tick, limit, delay = terms.tick, body.max_turn_rate, body.latency + body.turn_lag
    slowest = min(body.min_speed, body.speed)
    fastest = max(body.max_speed, body.speed, body.nominal_speed)
    speed = clip(body.speed + way.acceleration * tick, slowest, fastest)
    # The margin bounds how far the vehicle can leave its arc within one tick: by state errors, by
    # cutting across the arc, by a delayed turn the other way, and by any change of speed.
    angle = terms.heading_error + limit * tick / 8 + (limit * tick if delay > 0 else 0.0)
    surge = min(body.max_acceleration * tick, fastest - slowest) + abs(speed - body.speed)
    tube.margin = terms.position_error + (max(speed, body.speed) * angle + surge) * tick

    time, point, direction, last = 0.0, body.position, unit(body.heading), 0
    for k in range(-1 if delay > 0 else 0, way.count - ENDING):
        if k < 0:
            duration, turn_rate = delay, clip(pending_turn / delay, -limit, limit)
        else:
            duration, turn_rate = way.ticks[k] * tick, way.turn_rate[k]
        mean_speed = (body.speed + speed) / 2 if k <= 0 else speed
        _set(tube.arcs[last], time, time + duration, point, mean_speed * direction, turn_rate, 0.0)
        chord, direction = flown(direction, turn_rate, duration)
        time, point, last = time + duration, point + mean_speed * chord, last + 1
    closes = _trace_ending(tube.arcs[last], way, time, point, speed * direction, terms)
    tube.speed, tube.ending = max(speed, body.speed, norm(terms.drift)), time
    _enclose(tube, last)
    return closes


@kernel
def _trace_ending(
    arc: Arc, way: Way, time: float, point: complex, velocity: complex, terms: Terms
) -> bool:
    """Set `arc` to one disc that contains the endless last two legs. False if there is none.

    Equal legs are a line or a circle. Otherwise a lap and a gentler arc must close over ground.
    """
    lap, back, speed = way.turn_rate[way.count - 2], way.turn_rate[way.count - 1], norm(velocity)
    if lap == 0:
        _set(arc, time, math.inf, point, velocity, 0.0, 0.0)
        return back == 0
    centre, radius = point + 1j * velocity * (1 / lap), speed / abs(lap)
    if lap == back:
        _set(arc, time, math.inf, centre, 0j, 0.0, radius)
        return True
    out, home = way.ticks[way.count - 2] * terms.tick, way.ticks[way.count - 1] * terms.tick
    # The lap's circle drifts for `out` seconds. The other arc joins two points of that lap.
    radius += norm(terms.drift) * out / 2 + _bow(speed, back, home)
    _set(arc, time, math.inf, centre + terms.drift * (out / 2), -terms.drift, 0.0, radius)
    first, midway = flown(velocity, lap, out)
    second, final = flown(midway, back, home)
    gap = norm(first + second + terms.drift * (out + home)) + norm(final - velocity) * (out + home)
    return gap <= ROUNDING * speed * (out + home)


@kernel
def _enclose(tube: Tube, last: int) -> None:
    """Set the steadily moving disc that encloses the whole tube, for the quick test `may_meet`."""
    ending = tube.arcs[last]
    tube.velocity, final = ending.velocity, ending.point - ending.velocity * ending.start
    tube.origin = (tube.arcs[0].point + final) * 0.5
    reach = after = norm(final - tube.origin) + ending.radius
    for k in range(last - 1, -1, -1):  # each arc ends where the next begins
        arc = tube.arcs[k]
        before = norm(arc.point - tube.velocity * arc.start - tube.origin)
        bow = _bow(norm(arc.velocity), arc.turn_rate, arc.end - arc.start)
        reach, after = max(reach, max(before, after) + bow), before
    tube.reach = reach + tube.margin


@kernel
def _bow(speed: float, turn_rate: float, duration: float) -> float:
    """The farthest that a turn deviates from steady motion along its chord: a T² / 8, in m."""
    return speed * abs(turn_rate) * duration**2 / 8


@kernel
def _set(
    arc: Arc, start: float, end: float, point: complex, velocity: complex, turn_rate: float,
    radius: float,
) -> None:  # fmt: skip
    arc.start, arc.end, arc.point, arc.velocity = start, end, point, velocity
    arc.turn_rate, arc.radius = turn_rate, radius
