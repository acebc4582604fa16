"""The vehicles and obstacles that one step of the filter sees."""

import cmath
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike, NDArray

from scbf_safety.errors import InputError

MAX_AGENTS = 2_000
MAX_OBSTACLES = 10_000
MAX_ROUTE_POINTS = 20_000
# No real quantity comes near this, and squares of smaller ones stay exact enough.
LARGEST_VALUE = 1e12


@dataclass(frozen=True, eq=False)
class Agents:
    """The n vehicles that the filter commands.

    Heading and speed are those through the water or air: the velocity over ground, less the
    drift that the filter is told of. A negative speed is a vehicle going astern.

    Attributes:
        ids: (n,) unique names, by which the filter remembers each vehicle.
        position: (n, 2) east and north, m.
        heading: (n,) counter-clockwise from east, rad.
        speed: (n,) m/s.
        height, climb: (n,) upward, m and m/s, for `vertical_separation`. NaN is unknown.
        routes: by id, the (k, 2) points along which a vehicle's planner will steer it, m.
        nominal_speed: (n,) the speed ahead that each planner asks for, m/s, or zero. Without it the
            look-ahead goes by the acceleration, which cannot foretell a speed that is far off.
        time_to_berth: (n,) how soon each may slow down to berth, s. A conflict beyond that waits
            until there is just time to answer it, and a shore ahead is not one to get round.
        on_mission: the ids of those that an autopilot steers to their route's second point. A
            conflict beyond that waits too. If the route only repeats that point, they stop there.
    """

    ids: Sequence[str]
    position: ArrayLike
    heading: ArrayLike
    speed: ArrayLike
    height: ArrayLike | None = None
    climb: ArrayLike | None = None
    routes: Mapping[str, ArrayLike] = field(default_factory=dict)
    nominal_speed: ArrayLike | None = None
    time_to_berth: ArrayLike | None = None
    on_mission: Sequence[str] | None = None


@dataclass(frozen=True, eq=False)
class Forecasts:
    """How the m obstacles are manoeuvring, and how far off the prediction of each may be.

    After t seconds, its standard deviation is ½ · spread · (t + age)².

    Attributes:
        turn_rate, surge: (m,) the present rates of change of course and speed, rad/s and m/s².
        duration: (m,) the time constant with which both die away, s.
        spread: (m, 2) along and across the track, m/s².
        age, interval: (m,) the time since the last report, and that between reports, s.
    """

    turn_rate: ArrayLike
    surge: ArrayLike
    duration: ArrayLike
    spread: ArrayLike
    age: ArrayLike
    interval: ArrayLike


@dataclass(frozen=True, eq=False)
class Obstacles:
    """The m bodies that the filter avoids and cannot command. `Obstacles()` is an empty sea.

    Attributes:
        ids: (m,) unique names, none of them an agent's.
        position: (m, 2) east and north, m.
        velocity: (m, 2) over ground, m/s.
        safety_radius: (m,) or one value for all: the distance every agent keeps, m.
        acceleration: (m, 2) where it is known, m/s².
        plans: for an obstacle that runs a filter of its own, its entry of `FilterResult.plans`,
            by id. Of two such vehicles, the one whose id sorts last gives way first.
        height, climb: (m,) as for `Agents`.
        forecasts: for the `predictive` method. Left out, each holds its velocity for certain.
        height_error: (m,) how far above or below its `height` each may be, m. Left out, zero.
        guessed: the ids of lost bodies, whose discs only hold where they may be. The `predictive`
            method avoids them, but never at the cost of a body that is seen, or of the shore.
    """

    ids: Sequence[str] = ()
    position: ArrayLike = ()
    velocity: ArrayLike = ()
    safety_radius: ArrayLike = ()
    acceleration: ArrayLike | None = None
    plans: Mapping[str, ArrayLike] = field(default_factory=dict)
    height: ArrayLike | None = None
    climb: ArrayLike | None = None
    forecasts: Forecasts | None = None
    height_error: ArrayLike | None = None
    guessed: Sequence[str] | None = None


def finite_vector(name: str, value: ArrayLike, error: type[InputError] = InputError) -> complex:
    """An east-north pair as x + iy."""
    try:
        vector = np.asarray(value, dtype=float)
    except (TypeError, ValueError, OverflowError):
        vector = np.empty(0)
    if vector.shape != (2,) or not cmath.isfinite(pair := complex(*vector.tolist())):
        raise error(f"{name} must be two finite numbers, east and north, not {value!r}")
    return pair


def checked_route(agent: str, route: ArrayLike) -> NDArray[np.float64]:
    """The (k, 2) points of a route, or an `InputError`."""
    try:
        points = np.require(route, float, ["C", "W"]) if np.size(route) else np.empty((0, 2))
    except (TypeError, ValueError, OverflowError):
        points = np.empty(0)
    if points.ndim != 2 or points.shape[1] != 2:
        raise InputError(f"the route of {agent} must be (k, 2) rows of x and y")
    if len(points) > MAX_ROUTE_POINTS:
        raise InputError(f"the route of {agent} has over {MAX_ROUTE_POINTS:,} points")
    if not np.abs(points).max(initial=0) < LARGEST_VALUE:
        raise InputError(f"the route of {agent} has a point that is not finite")
    return points
