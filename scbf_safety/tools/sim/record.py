"""The records that a simulation, a demo or a replay produces for scoring and reporting."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from scbf_safety.model.bodies import Agents, Obstacles
from scbf_safety.model.config import FilterConfig
from scbf_safety.model.diagnostics import Diagnostic
from scbf_safety.model.events import ControlChange, Intervention
from scbf_safety.model.status import Status


class DecisionRecord(Protocol):
    """The fields of `FilterResult` that scoring needs. A recorded status can supply them too."""

    @property
    def ids(self) -> Sequence[str]: ...
    @property
    def agent_status(self) -> Any: ...
    @property
    def overridden(self) -> Any: ...
    @property
    def causes(self) -> Mapping[str, Sequence[str]]: ...
    @property
    def switches(self) -> Sequence[tuple[str, str, int]]: ...
    @property
    def plans(self) -> Mapping[str, Any]: ...
    @property
    def assured(self) -> Any: ...
    @property
    def refused(self) -> Any: ...
    @property
    def guard_causes(self) -> Mapping[str, Sequence[str]]: ...


class RecordedDecision(NamedTuple):
    """A `DecisionRecord` built from messages.

    `assured` and `refused` are empty if the guard's messages were not recorded.
    """

    ids: list[str]
    agent_status: list[int]
    overridden: list[bool]
    causes: dict[str, list[str]]
    switches: list[tuple[str, str, int]]
    plans: dict[str, Any]
    assured: list[bool]
    refused: list[bool]
    guard_causes: dict[str, list[str]]


@dataclass(frozen=True)
class RunSetup:
    """The facts that are constant throughout a run.

    Attributes:
        open_loop: whether the vehicles moved regardless of the commands, as in a replay.
        paths: (k, 2) lines to draw.
        names: labels by id.
        drift: the true current or wind as east + i north, where it is known, m/s.
        undeclared: the parameters that understate the simulated delays, noise or drift, each with
            the value that it should have.
        had_filter: whether it is a recording that was made with a filter in the loop.
        may_rest: whether an autopilot started and stopped the vehicles, so that a speed below
            `min_speed` is no breach.
    """

    title: str
    config: FilterConfig
    description: str = ""
    open_loop: bool = False
    paths: Sequence[ArrayLike] = ()
    names: Mapping[str, str] = field(default_factory=dict)
    drift: complex | None = None
    undeclared: Mapping[str, Any] = field(default_factory=dict)
    had_filter: bool = False
    may_rest: bool = False

    def name_of(self, body: str) -> str:
        """A body's id, with its label where it has one."""
        return f"{body} ({self.names[body]})" if body in self.names else body


@dataclass(frozen=True)
class Tracking:
    """The path and formation errors of one step, m. Each is the worst of all formations."""

    cross_track_error: float  # port positive, if there is only one path
    formation_error: float
    arrived: Mapping[str, bool]  # for each agent with an end to reach


@dataclass(frozen=True, eq=False)
class Frame:
    """One step of a run: the true state of every body, and the commands of every agent.

    Attributes:
        time: since the run's start, s.
        turn_rate: (n,) as commanded, NaN where nothing was.
        nominal_turn_rate: (n,) as the planner asked, NaN where it did not.
        faults: what the filter found wrong with its inputs and vehicles.
        believed: the obstacles as the filter saw them, where that is known.
        changes, interventions: those of the filter's step.
        unprotected: the agents that the filter did not protect: "bypassed", "manual" or "silent".
        config: the settings in force, where they may differ from those of the `RunSetup`.
        alongside: the distance allowed between an agent and a body that it may come close to, m.
        berthing: the zone margin of each agent that is slow in a berth zone, m.
        unix_time, geo_origin: when this was, and where x = 0, y = 0 lies, where they are known.
    """

    time: float
    agents: Agents
    obstacles: Obstacles
    turn_rate: ArrayLike
    nominal_turn_rate: ArrayLike
    decision: DecisionRecord | None = None
    tracking: Tracking | None = None
    faults: Sequence[Diagnostic] = ()
    believed: Obstacles | None = None
    changes: Sequence[ControlChange] = ()
    interventions: Sequence[Intervention] = ()
    unprotected: Mapping[str, str] = field(default_factory=dict)
    config: FilterConfig | None = None
    alongside: Mapping[tuple[str, str], float] = field(default_factory=dict)
    unix_time: float | None = None
    geo_origin: tuple[float, float] | None = None
    berthing: Mapping[str, float] = field(default_factory=dict)

    @cached_property
    def ids(self) -> tuple[str, ...]:
        """All bodies, agents first."""
        return (*self.agents.ids, *self.obstacles.ids)

    @cached_property
    def position(self) -> NDArray[np.float64]:
        """(n + m, 2) in the order of `ids`."""
        return np.concatenate([_rows(self.agents.position), _rows(self.obstacles.position)])

    @cached_property
    def height(self) -> NDArray[np.float64]:
        """(n + m,) in the order of `ids`, NaN where unknown."""
        groups = (self.agents, self.obstacles)
        return np.concatenate(
            [np.full(len(x.ids), np.nan if x.height is None else x.height, float) for x in groups]
        )

    @cached_property
    def status(self) -> dict[str, Status]:
        """The filter's status for each agent that it decided on."""
        if self.decision is None:
            return {}
        return dict(zip(self.decision.ids, map(Status, self.decision.agent_status), strict=True))

    def heading_and_speed(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """(n + m,) each; an obstacle's are those of its velocity."""
        east, north = _rows(self.obstacles.velocity).T
        return (
            np.append(self.agents.heading, np.arctan2(north, east)),
            np.append(self.agents.speed, np.hypot(east, north)),
        )

    def radii(self, config: FilterConfig) -> NDArray[np.float64]:
        """(n + m,) each agent's separation, then each obstacle's safety radius."""
        return np.append(
            [(self.config or config).separation_of(agent) for agent in self.agents.ids],
            np.broadcast_to(self.obstacles.safety_radius, len(self.obstacles.ids)),
        )


def _rows(vectors: ArrayLike) -> NDArray[np.float64]:
    return np.asarray(vectors, dtype=float).reshape(-1, 2)
