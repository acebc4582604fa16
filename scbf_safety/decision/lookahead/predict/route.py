"""Approximate the planner's route by its next three straight legs, the most that a plan holds."""

import math

from scbf_safety.kernels.geometry import (
    TINY,
    bearing,
    clip,
    cross,
    dot,
    norm,
    time_of_closest,
    unit,
)
from scbf_safety.kernels.jit import entry_point, kernel
from scbf_safety.kernels.records import LEGS, Body
from scbf_safety.kernels.tables import Floats, Table

_OFF_ROUTE = 0.5  # scales; farther from its route than this, a vehicle is not following it
_ALONG_ROUTE = 0.5  # the cosine of 60°: a vehicle in a corner is within that of one of its legs
_SPACING = 0.2  # scales between samples, which smooths a grid planner's zigzag
_SAMPLES = 50  # samples along the route: enough to reach beyond any alert horizon
_CORNER = 0.25  # rad off a leg's chord, at which the next leg begins


@kernel
def _vertex(points: Floats, k: int) -> complex:
    return complex(points[k, 0], points[k, 1])


@kernel
def _join(points: Floats, position: complex, track: complex, limit: float) -> tuple[int, complex]:
    """Find the nearest segment within `limit` that runs roughly along `track`.

    Returns its index, or -1 if there is none, and the nearest point on it.
    """
    segment, place = -1, position
    for k in range(len(points) - 1):
        start, way = _vertex(points, k), _vertex(points, k + 1) - _vertex(points, k)
        if dot(way, track) > _ALONG_ROUTE * norm(way) * norm(track):
            nearest = start + way * time_of_closest(start - position, way, 1.0)
            if norm(nearest - position) < limit:
                segment, place, limit = k, nearest, norm(nearest - position)
    return segment, place


@kernel
def _advance(points: Floats, k: int, place: complex, length: float) -> tuple[int, complex, float]:
    """Move `length` along the route. Returns the segment, the point, and any length left over."""
    while k < len(points) - 1:
        way = _vertex(points, k + 1) - place
        if norm(way) > length:
            return k, place + way * (length / norm(way)), 0.0
        k, place, length = k + 1, place + way, length - norm(way)
    return k, place, length


@entry_point
def fit_route(bodies: Table[Body], i: int, points: Floats, drift: complex) -> None:
    """Fill in agent i's `route` from (k, 2) points, if it is on them and under way."""
    body, route = bodies[i], bodies[i].route
    scale, speed = max(body.radius, body.speed / body.max_turn_rate), max(body.speed, TINY)
    k, place = _join(points, body.position, body.velocity + drift, _OFF_ROUTE * scale)
    if k < 0 or body.speed <= norm(drift):
        return
    route.known, route.start, route.end = True, place, math.inf
    leg, corner, time, track = 0, place, 0.0, bearing(body.velocity + drift)
    for _ in range(_SAMPLES):
        k, ahead, left = _advance(points, k, place, _SPACING * scale)
        step, chord = ahead - place, place - corner
        if leg < LEGS - 1 and abs(bearing(step * chord.conjugate())) > _CORNER and chord != 0:
            leg, corner = leg + 1, place
        if ahead != corner:
            track = bearing(ahead - corner)
        crab = -math.asin(clip(cross(unit(track), drift) / speed, -1.0, 1.0))
        time += norm(step) / (speed * math.cos(crab) + dot(unit(track), drift))
        for later in range(leg, LEGS):
            route.heading[later], route.until[later] = track + crab, time
        place = ahead
        if left > 0:
            route.end = time
            return
