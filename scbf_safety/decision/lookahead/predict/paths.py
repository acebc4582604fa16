"""Build paths, which are predicted motions made of timed straight pieces, and evaluate them."""

import math

from scbf_safety.decision.lookahead.records import VERTICES, Path
from scbf_safety.kernels.geometry import FADED, faded_velocity, norm
from scbf_safety.kernels.jit import kernel
from scbf_safety.kernels.records import Body
from scbf_safety.kernels.tables import Floats

# An obstacle's curve has this many straight pieces. They err by 1/256 of the curve's deviation.
_ACCELERATING_PIECES = 8
# The least share of `longest` for which an acceleration is applied, so that a body starting from
# rest is predicted to move.
_SHORTEST_ACCELERATION = 0.25


@kernel
def add_piece(path: Path, time: float, point: complex, velocity: complex, error: float) -> None:
    k = path.count
    path.time[k], path.point[k], path.velocity[k], path.error[k] = time, point, velocity, error
    path.count = k + 1


@kernel
def end_path(path: Path) -> None:
    """Finish a path, and bound it by one straight line for the quick test `could_be_within`."""
    last = path.count - 1
    path.time[path.count] = math.inf
    path.final_velocity = path.velocity[last]
    path.origin = path.point[last] - path.final_velocity * path.time[last]
    path.deviation = path.error[last]
    for k in range(last):
        off = norm(path.point[k] - path.origin - path.final_velocity * path.time[k])
        path.deviation = max(path.deviation, off + max(path.error[k], path.error[max(k - 1, 0)]))


@kernel
def piece_at(path: Path, time: float) -> int:
    k = 0
    while path.time[k + 1] <= time:
        k += 1
    return k


@kernel
def position_at(path: Path, k: int, time: float) -> complex:
    """The position at a time within piece k."""
    return path.point[k] + path.velocity[k] * (time - path.time[k])


@kernel
def predict_obstacle(path: Path, body: Body, drift: complex, longest: float) -> None:
    """Predict an obstacle from its reported acceleration, or else its forecast or velocity."""
    forecast = body.forecast
    manoeuvres = forecast.duration > 0 and (forecast.turn_rate != 0 or forecast.surge != 0)
    if manoeuvres and body.acceleration == 0:
        _predict_manoeuvre(path, body, drift)
    else:
        _predict_acceleration(path, body, drift, longest)


@kernel
def _predict_manoeuvre(path: Path, body: Body, drift: complex) -> None:
    """Predict a turn and a change of speed that decay over the forecast's `duration`."""
    forecast, point, velocity = body.forecast, body.position, body.velocity + drift
    path.count, step = 0, FADED * forecast.duration / _ACCELERATING_PIECES
    before = velocity
    for k in range(_ACCELERATING_PIECES):
        after = faded_velocity(
            velocity, forecast.turn_rate, forecast.surge, forecast.duration, (k + 1) * step
        )
        add_piece(path, k * step, point, (before + after) / 2, norm(after - before) * step / 8)
        point, before = point + (before + after) / 2 * step, after
    add_piece(path, _ACCELERATING_PIECES * step, point, before, 0.0)
    end_path(path)


@kernel
def _predict_acceleration(path: Path, body: Body, drift: complex, longest: float) -> None:
    """Predict with the reported acceleration for at most `longest` s, then a straight line."""
    point, velocity, size = body.position, body.velocity + drift, norm(body.acceleration)
    path.count, pieces, step = 0, 0, 0.0
    if size > 0:
        # After speed / acceleration, a turn has changed direction or a braking has ended.
        duration = min(longest, max(norm(velocity) / size, _SHORTEST_ACCELERATION * longest))
        pieces, step = _ACCELERATING_PIECES, duration / _ACCELERATING_PIECES
    for k in range(pieces):
        mean = velocity + body.acceleration * step / 2
        add_piece(path, k * step, point, mean, size * step**2 / 8)  # the bound of rollout.py
        point, velocity = point + mean * step, velocity + body.acceleration * step
    add_piece(path, pieces * step, point, velocity, 0.0)
    end_path(path)


@kernel
def adopt_path(path: Path, position: complex, rows: Floats) -> None:
    """Build a path from (k, 3) rows of time, x and y, shifted to be at `position` at time 0."""
    path.count, shift = 0, 0j
    for k in range(len(rows) - 1):
        start, end = rows[k, 0], rows[k + 1, 0]
        if end > max(start, 0.0) and path.count < VERTICES:
            point = complex(rows[k, 1], rows[k, 2])
            velocity = (complex(rows[k + 1, 1], rows[k + 1, 2]) - point) / (end - start)
            if path.count == 0:
                shift, start = position - (point - velocity * start), 0.0
                point = position - shift
            add_piece(path, start, point + shift, velocity, 0.0)
    end_path(path)
