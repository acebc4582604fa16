"""Validate one step's arguments, and convert them into the table of bodies."""

import cmath
import math

import numpy as np
from numpy.typing import ArrayLike

from scbf_safety.decision.filter.arrays import stage
from scbf_safety.decision.filter.extras import add_extras
from scbf_safety.decision.filter.gains import gains_for
from scbf_safety.errors import InputError
from scbf_safety.kernels.geometry import clip, norm, unit
from scbf_safety.kernels.jit import entry_point
from scbf_safety.kernels.records import BODY, Body
from scbf_safety.kernels.tables import Floats, Integers, Table, zero_table
from scbf_safety.model.bodies import LARGEST_VALUE, Agents, Obstacles
from scbf_safety.model.config import FilterConfig
from scbf_safety.model.roster import Roster
from scbf_safety.paper.barrier import printed_penalty, tight_penalty

# The columns of the staging array, for an agent and for an obstacle.
_AGENT = ("position", "position", "heading", "speed", "turn_rate", "acceleration", "course")
_OBSTACLE = (*["position"] * 2, *["velocity"] * 2, *["acceleration"] * 2, "safety_radius")


class Intake:
    """Converts the arguments of steps that have the same ids in the same order."""

    def __init__(self, config: FilterConfig, roster: Roster) -> None:
        self.roster = roster
        self._blank = zero_table(len(roster.ids), BODY)
        self._blank["height"] = math.nan
        describe(self._blank[: roster.agents], config, None)
        for agent in config.overrides:
            if (line := roster.line.get(agent, roster.agents)) < roster.agents:
                describe(self._blank[line : line + 1], config, agent)
        self._staging = np.zeros((len(roster.ids), len(_AGENT)))
        own, other = self._staging[: roster.agents], self._staging[roster.agents :]
        self._agent_columns = [own[:, :2], *own[:, 2:].T]
        self._obstacle_columns = [other[:, :2], other[:, 2:4], other[:, 4:6], other[:, 6]]

    def read(
        self,
        agents: Agents,
        obstacles: Obstacles,
        turn_rate: ArrayLike,
        acceleration: ArrayLike | None,
        course: ArrayLike | None,
        drift: complex,
    ) -> Table[Body]:
        """A new table of bodies, or an `InputError` that names the id and the field."""
        own, other, roster = self._agent_columns, self._obstacle_columns, self.roster
        ids = roster.agent_ids
        stage(own[0], agents.position, "agents.position", ids)
        stage(own[1], agents.heading, "agents.heading", ids)
        stage(own[2], agents.speed, "agents.speed", ids)
        stage(own[3], turn_rate, "turn_rate", ids)
        _stage_optional(own[4], acceleration, "acceleration", ids)
        _stage_optional(own[5], course, "course", ids)
        ids = roster.obstacle_ids
        stage(other[0], obstacles.position, "obstacles.position", ids)
        stage(other[1], obstacles.velocity, "obstacles.velocity", ids)
        _stage_optional(other[2], obstacles.acceleration, "obstacles.acceleration", ids)
        if isinstance(obstacles.safety_radius, float | int):
            other[3].fill(obstacles.safety_radius)
        else:
            stage(other[3], obstacles.safety_radius, "obstacles.safety_radius", ids)

        bodies, bad = _gather(
            self._staging, roster.source, roster.agents, self._blank, drift, course is not None
        )
        if bad >= 0:
            row, column = divmod(bad, len(_AGENT))
            kind, names = ("agent", _AGENT) if row < roster.agents else ("obstacle", _OBSTACLE)
            value = self._staging[row, column]
            fault = "negative" if value < 0 and names[column] == "safety_radius" else "too large"
            raise InputError(
                f"{kind} {roster.given[row]!r}: {names[column]} is "
                f"{fault if math.isfinite(value) else 'not finite'} ({value})"
            )
        add_extras(bodies, roster, agents, obstacles, drift)
        return bodies


def describe(bodies: Table[Body], config: FilterConfig, agent: str | None) -> None:
    """Write an agent's configured limits, separation and gains into `bodies`."""
    limits = config.limits if agent is None else config.limits_of(agent)
    gains = gains_for(config, agent)
    theta = 0.0 if config.method == "hocbf" else gains.theta
    bodies["radius"] = config.separation if agent is None else config.separation_of(agent)
    bodies["max_turn_rate"], bodies["max_acceleration"] = limits.turn_rate, limits.acceleration
    bodies["min_speed"], bodies["max_speed"] = limits.min_speed, limits.max_speed
    bodies["low_speed"], bodies["time_to_berth"] = limits.low_speed, math.inf
    bodies["can_stop"] = config.adjust_speed and limits.min_speed == 0 < limits.acceleration
    bodies["latency"], bodies["turn_lag"] = config.delays_of(agent)
    bodies["vertical_separation"] = config.vertical_separation or math.inf
    bodies["gamma0"], bodies["gamma2"] = gains.gamma0, gains.gamma2
    bodies["shift"] = cmath.rect(1, theta)
    bodies["penalty"] = (tight_penalty if config.method == "predictive" else printed_penalty)(theta)


def _stage_optional(
    column: Floats, value: ArrayLike | None, name: str, ids: tuple[str, ...]
) -> None:
    if value is None:
        column.fill(0.0)
    else:
        stage(column, value, name, ids)


@entry_point
def _gather(
    staging: Floats,
    source: Integers,
    agents: int,
    blank: Table[Body],
    drift: complex,
    has_course: bool,
) -> tuple[Table[Body], int]:
    """Build the table of bodies. Also returns the flat index of the first bad value, or -1."""
    bodies = blank.copy()
    for line, row in enumerate(source):
        body, values = bodies[line], staging[row]
        for column, value in enumerate(values):
            is_radius = line >= agents and column == len(values) - 1
            if not abs(value) < LARGEST_VALUE or (is_radius and value < 0):
                return bodies, row * len(values) + column
        body.position = complex(values[0], values[1])
        if line < agents:
            body.ahead = -1.0 if values[3] < 0 else 1.0
            # The filter does not control the speed of a vehicle that goes astern.
            body.can_stop = body.can_stop and values[3] >= 0
            body.heading = values[2] + math.pi if values[3] < 0 else values[2]
            body.speed, body.nominal_turn_rate = abs(values[3]), values[4]
            most = body.max_acceleration
            body.nominal_acceleration = body.ahead * clip(values[5], -most, most)
            body.course = values[6] if has_course else np.nan
            direction = unit(body.heading)
            body.velocity = body.speed * direction
            body.acceleration = body.nominal_acceleration * direction
        else:
            body.velocity = complex(values[2], values[3]) - drift
            body.acceleration = complex(values[4], values[5])
            body.speed, body.radius = norm(body.velocity), values[6]
    return bodies, -1
