"""The predicted paths of obstacles and their uncertainty, for the HTML report and RViz."""

import cmath
from collections.abc import Collection, Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from scbf_safety.kernels.geometry import FADED, TURN_AWAY, faded_velocity
from scbf_safety.model.bodies import Obstacles
from scbf_safety.model.config import FilterConfig

_STILL = 0.01  # of the lowest speed: anything slower is rounding or noise, and has no direction
_CERTAIN = 0.05  # safety radii: a smaller spread would be a speck on the line
_MARKS = 3  # ellipses on a prediction, spaced by the time that a vehicle needs to get clear
_PIECES = 4  # of the path, from one mark to the next
_MAX_AGENTS = 100  # from which nearness is measured, so that a large fleet stays cheap to draw


class Ellipse(NamedTuple):
    """One standard deviation about a predicted place. `angle` is that of the track, rad."""

    centre: complex
    along: float
    across: float
    angle: float


class Prediction(NamedTuple):
    """An obstacle's predicted path from its estimated position, with ellipses of uncertainty."""

    id: str
    path: NDArray[np.complex128]
    spread: list[Ellipse]


def worth_drawing(velocity: complex, config: FilterConfig) -> bool:
    """Whether a velocity is large enough for an arrow."""
    return abs(velocity) >= _STILL * config.limits.low_speed


def predictions(
    obstacles: Obstacles,
    agents: ArrayLike,
    config: FilterConfig,
    causes: Collection[str],
    most: int,
) -> list[Prediction]:
    """At most `most` predictions: the `causes` of a detour first, then the nearest obstacles."""
    if config.method != "predictive" or not obstacles.ids or not np.size(agents):
        return []
    return list(islice(_by_urgency(obstacles, _complex(agents), config, causes), most))


def _by_urgency(
    obstacles: Obstacles, agents: NDArray, config: FilterConfig, causes: Collection[str]
) -> Iterator[Prediction]:
    limits, radii = config.limits, np.broadcast_to(obstacles.safety_radius, len(obstacles.ids))
    distance = np.abs(_complex(obstacles.position)[:, None] - agents[:_MAX_AGENTS]).min(axis=1)
    to_clear = radii / limits.max_speed + TURN_AWAY / limits.turn_rate
    reach = radii + (limits.max_speed + np.abs(_complex(obstacles.velocity))) * _MARKS * to_clear
    blamed = np.array([body in causes for body in obstacles.ids])
    rows = np.flatnonzero(blamed | (distance < reach))
    for row in rows[np.lexsort((distance[rows], ~blamed[rows]))].tolist():
        if obstacles.ids[row] not in obstacles.plans:  # a peer publishes its own plan
            velocities = _velocities(obstacles, row, to_clear[row])
            prediction = _prediction(obstacles, row, velocities, to_clear[row], radii[row])
            if prediction.spread or worth_drawing(max(velocities, key=abs), config):
                yield prediction


def _velocities(obstacles: Obstacles, row: int, to_clear: float) -> NDArray[np.complex128]:
    """The velocity at each point of the path, modelled as in `lookahead/predict/paths.py`."""
    times = np.linspace(0, _MARKS * to_clear, _MARKS * _PIECES + 1)
    velocity = complex(_complex(obstacles.velocity)[row])
    acceleration = 0j if obstacles.acceleration is None else _complex(obstacles.acceleration)[row]
    if acceleration:
        lasts = min(to_clear, abs(velocity / acceleration) or to_clear)
        return velocity + acceleration * np.minimum(times, lasts)
    if (forecasts := obstacles.forecasts) and (duration := np.asarray(forecasts.duration)[row]):
        rates = np.asarray(forecasts.turn_rate)[row], np.asarray(forecasts.surge)[row]
        times = np.minimum(times, FADED * duration)
        return np.array([faded_velocity(velocity, *rates, duration, time) for time in times])
    return np.full(len(times), velocity)


def _prediction(
    obstacles: Obstacles, row: int, velocities: NDArray, to_clear: float, radius: float
) -> Prediction:
    steps = (velocities[:-1] + velocities[1:]) / 2 * to_clear / _PIECES
    path = _complex(obstacles.position)[row] + np.append(0, steps.cumsum())
    spread = []
    if forecasts := obstacles.forecasts:
        for mark in range(1, _MARKS + 1):
            time, end = mark * to_clear + np.asarray(forecasts.age)[row], mark * _PIECES
            along, across = (np.asarray(forecasts.spread)[row] * time**2 / 2).tolist()
            if max(along, across) >= _CERTAIN * radius:
                spread.append(Ellipse(path[end], along, across, cmath.phase(velocities[end])))
    straight = (velocities == velocities[0]).all()
    return Prediction(obstacles.ids[row], path[[0, -1]] if straight else path, spread)


def _complex(vectors: ArrayLike) -> NDArray[np.complex128]:
    return np.asarray(vectors, dtype=float).reshape(-1, 2) @ np.array([1, 1j])
