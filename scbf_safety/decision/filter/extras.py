"""Read a step's optional arguments: heights, speeds, forecasts, guesses and routes."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from scbf_safety.decision.filter.arrays import refuse, stage
from scbf_safety.decision.lookahead.predict.route import fit_route
from scbf_safety.errors import InputError
from scbf_safety.kernels.records import Body
from scbf_safety.kernels.tables import Floats, Table
from scbf_safety.model.bodies import (
    LARGEST_VALUE,
    Agents,
    Forecasts,
    Obstacles,
    checked_route,
)
from scbf_safety.model.roster import Roster

_FORECAST = ("turn_rate", "surge", "duration", "spread", "spread", "age", "interval")
_LEAST = np.array([-LARGEST_VALUE] * 2 + [0.0] * 5)  # Only the two rates can be negative.


def add_extras(
    bodies: Table[Body], roster: Roster, agents: Agents, obstacles: Obstacles, drift: complex
) -> None:
    """Write the optional arguments into `bodies`, or raise an `InputError` for a bad value."""
    if agents.height is not None and roster.agents:
        _add_heights(bodies, roster, agents, obstacles)
    if agents.nominal_speed is not None:
        speeds = _sizes(agents.nominal_speed, "agents", "nominal_speed", roster.agent_ids)
        bodies["nominal_speed"][: roster.agents] = speeds[roster.source[: roster.agents]]
    if agents.time_to_berth is not None:
        times = _sizes(agents.time_to_berth, "agents", "time_to_berth", roster.agent_ids)
        bodies["time_to_berth"][: roster.agents] = times[roster.source[: roster.agents]]
    if obstacles.forecasts is not None:
        _add_forecasts(bodies, roster, obstacles.forecasts)
    for name in () if obstacles.guessed is None else obstacles.guessed:
        if (line := roster.line.get(name, -1)) < roster.agents:
            raise InputError(f"obstacles.guessed has {name!r}, which is not an obstacle's id")
        bodies["is_guess"][line] = True
    for name, route in agents.routes.items():
        line = roster.line.get(name, roster.agents)
        if line >= roster.agents:
            raise InputError(f"agents.routes has {name!r}, which is not an agent's id")
        fit_route(bodies, line, points := checked_route(name, route), drift)
        if agents.on_mission is not None and name in agents.on_mission and len(points) > 1:
            _end_at_waypoint(bodies[line], points)


def _end_at_waypoint(body: Any, points: Floats) -> None:
    """End a mission's route at its next waypoint.

    Only the autopilot can mark a waypoint as reached, so a detour that starts before the waypoint
    has to return to it.
    """
    route, speed = body["route"], max(body["speed"], body["low_speed"])
    route["end"] = min(route["end"], abs(complex(*points[1]) - body["position"]) / speed)
    route["stops"] = len(points) > 2 and (points[2:] == points[1]).all()


def _add_heights(bodies: Table[Body], roster: Roster, agents: Agents, obstacles: Obstacles) -> None:
    table = np.full((len(roster.ids), 2), math.nan)
    for kind, given, rows in (
        ("agents", agents, table[: roster.agents]),
        ("obstacles", obstacles, table[roster.agents :]),
    ):
        for column, name in enumerate(("height", "climb")):
            if (values := getattr(given, name)) is not None:
                stage(rows[:, column], values, f"{kind}.{name}", tuple(given.ids))
    refuse(np.abs(table) >= LARGEST_VALUE, table, ("height", "climb"), roster.given)
    table = table[roster.source]
    bodies["height"], bodies["climb"] = table[:, 0], np.nan_to_num(table[:, 1])
    if obstacles.height_error is not None:
        errors = _sizes(obstacles.height_error, "obstacles", "height_error", roster.obstacle_ids)
        first = roster.agents
        bodies["height_error"][first:] = errors[roster.source[first:] - first]


def _sizes(values: ArrayLike, kind: str, name: str, ids: tuple[str, ...]) -> Floats:
    """Check that `values` has one finite, non-negative number for each id, and return them."""
    table = np.empty((len(ids), 1))
    stage(table[:, 0], values, f"{kind}.{name}", ids)
    refuse(~((table >= 0) & (table < LARGEST_VALUE)), table, (name,), ids)
    return table[:, 0]


def _add_forecasts(bodies: Table[Body], roster: Roster, forecasts: Forecasts) -> None:
    ids, table = roster.obstacle_ids, np.empty((len(roster.obstacle_ids), len(_FORECAST)))
    columns: dict[str, Any] = {
        "turn_rate": 0,
        "surge": 1,
        "duration": 2,
        "spread": slice(3, 5),
        "age": 5,
        "interval": 6,
    }
    for name, column in columns.items():
        stage(table[:, column], getattr(forecasts, name), f"forecasts.{name}", ids)
    refuse(~((table >= _LEAST) & (table < LARGEST_VALUE)), table, _FORECAST, ids)
    lines = bodies["forecast"][roster.agents :]
    lines[:] = table[roster.source[roster.agents :] - roster.agents].view(lines.dtype)[:, 0]
