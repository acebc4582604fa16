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
# Bound on any input value. No real quantity comes near it, and squares of smaller values stay
# accurate enough.
LARGEST_VALUE = 1e12


@dataclass(frozen=True, eq=False)
class Agents:
    """The state of the n vehicles that the filter commands, for one step.

    Heading and speed are through the water or air. That is, they describe the velocity over ground
    minus the drift that the filter is given. Vehicles may be reordered, added or removed between
    steps.

    Attributes:
        ids: (n,) unique names, by which the filter remembers each vehicle between steps.
        position: (n, 2) east and north, m.
        heading: (n,) counter-clockwise from east, rad.
        speed: (n,) along the heading, m/s. It is negative for a vehicle that goes astern.
        height: (n,) upward, m, for `vertical_separation`. NaN means unknown.
        climb: (n,) the rate of change of `height`, m/s.
        routes: By id, the (k, 2) points along which a vehicle's planner will steer it, m.
        nominal_speed: (n,) the forward speed that each planner asks for, m/s, or zero if it is not
            given. Without it, the look-ahead predicts the speed from the nominal acceleration,
            which is poor when the requested speed is far from the present one.
        time_to_berth: (n,) the time until each vehicle may slow down to berth, s. A conflict after
            that time is avoided as late as is safe, and the vehicle does not try to steer around a
            shore ahead.
        on_mission: The ids of the vehicles that an autopilot is steering to the second point of
            their route. A conflict beyond that point is avoided as late as is safe. If the rest of
            the route only repeats that point, the vehicle is expected to stop there.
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
    """The present manoeuvre of each of the m obstacles, and the uncertainty of its prediction.

    The position that is predicted t seconds ahead has the standard deviation ½ · spread · (t +
    age)².

    Attributes:
        turn_rate: (m,) the present rate of change of course, rad/s, positive to port.
        surge: (m,) the present rate of change of speed, m/s².
        duration: (m,) the time constant with which `turn_rate` and `surge` decay, s.
        spread: (m, 2) the standard deviation of the unpredicted acceleration, along and across the
            direction of travel, m/s².
        age: (m,) the time since the last report, s.
        interval: (m,) the time between reports, s.
    """

    turn_rate: ArrayLike
    surge: ArrayLike
    duration: ArrayLike
    spread: ArrayLike
    age: ArrayLike
    interval: ArrayLike


@dataclass(frozen=True, eq=False)
class Obstacles:
    """The m bodies that the filter avoids and cannot command, for one step.

    `Obstacles()` means that there are none. Obstacles may be reordered, added or removed between
    steps.

    Attributes:
        ids: (m,) unique names, none of which is an agent's.
        position: (m, 2) east and north, m.
        velocity: (m, 2) over ground, m/s.
        safety_radius: (m,), or one value for all: the distance that every agent keeps from the
            obstacle's position, m.
        acceleration: (m, 2) east and north, m/s², if it is known.
        plans: By id, the plan of each obstacle that runs a filter of its own, as that filter gives
            it in `FilterResult.plans`. Of two such vehicles, the one whose id sorts last gives way
            first.
        height: (m,) upward, m, for `vertical_separation`. NaN means unknown.
        climb: (m,) the rate of change of `height`, m/s.
        forecasts: The obstacles' manoeuvres and uncertainty, for the `predictive` method. Without
            them, each prediction is treated as certain.
        height_error: (m,) how far above or below its `height` each obstacle may be, m. Without it,
            the heights are treated as exact.
        guessed: The ids of lost bodies, whose discs only bound where they may be. The `predictive`
            method avoids these, but gives priority to the shore and to bodies that are still
            reported.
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
