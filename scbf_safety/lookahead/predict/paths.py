"""Predicted motion as timed straight pieces: building a path, and reading a place from it."""

import math

from scbf_safety.kernels.geometry import norm
from scbf_safety.kernels.jit import Record, Table, kernel
from scbf_safety.lookahead.records import VERTICES


@kernel
def extend(path: Record, time: float, point: complex, velocity: complex, spread: float) -> None:
    k = path.count
    path.time[k], path.point[k], path.velocity[k], path.spread[k] = time, point, velocity, spread
    path.count = k + 1


@kernel
def close(path: Record) -> None:
    """End the path, and bound it by one straight line so that most pairs need no closer look."""
    last = path.count - 1
    path.time[path.count] = math.inf
    path.onward = path.velocity[last]
    path.origin = path.point[last] - path.onward * path.time[last]
    path.sway = path.spread[last]
    for k in range(last):
        off = norm(path.point[k] - path.origin - path.onward * path.time[k])
        path.sway = max(path.sway, off + max(path.spread[k], path.spread[max(k - 1, 0)]))


@kernel
def piece_at(path: Record, time: float) -> int:
    k = 0
    while path.time[k + 1] <= time:
        k += 1
    return k


@kernel
def place(path: Record, k: int, time: float) -> complex:
    """The position at a time within piece k."""
    return complex(path.point[k] + path.velocity[k] * (time - path.time[k]))


@kernel
def coast(path: Record, body: Record, drift: complex, longest: float) -> None:
    """An obstacle holds its velocity, after keeping up any reported acceleration for a while."""
    point, velocity, size = body.position, body.velocity + drift, norm(body.acceleration)
    path.count, pieces = 0, 8 if size > 0 else 0
    # By then a turn has changed direction, or a braking has ended.
    step = min(longest, max(norm(velocity) / size, longest / 4)) / pieces if pieces else 0.0
    for k in range(pieces):
        mean = velocity + body.acceleration * step / 2
        extend(path, k * step, point, mean, size * step**2 / 8)
        point, velocity = point + mean * step, velocity + body.acceleration * step
    extend(path, pieces * step, point, velocity, 0.0)
    close(path)


@kernel
def adopt(path: Record, position: complex, plan: Table) -> None:
    """Another filter's plan, (k, 3) with the present at time 0, moved to where its vehicle is."""
    path.count, shift = 0, 0j
    for k in range(len(plan) - 1):
        start, end = plan[k, 0], plan[k + 1, 0]
        if end > max(start, 0.0) and path.count < VERTICES:
            point = complex(plan[k, 1], plan[k, 2])
            velocity = (complex(plan[k + 1, 1], plan[k + 1, 2]) - point) / (end - start)
            if path.count == 0:
                shift, start = position - (point - velocity * start), 0.0
                point = position - shift
            extend(path, start, point + shift, velocity, 0.0)
    close(path)
