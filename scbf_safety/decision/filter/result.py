"""What one step returns."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from scbf_safety.decision.escape.vehicles import DISOBEYS, TOO_SLOW
from scbf_safety.decision.filter.guarded import Verdict
from scbf_safety.kernels.geometry import clip
from scbf_safety.kernels.jit import entry_point
from scbf_safety.kernels.records import BARYCENTER, ZONE, Body, Command, Row
from scbf_safety.kernels.tables import Floats, Integers, Table
from scbf_safety.model.roster import Roster
from scbf_safety.model.status import Status

BARYCENTER_ID = "<barycenter>"
ZONE_ID, SPEED_ID, STEERING_ID = "<zone>", "<speed>", "<steering>"
_NOT_BODIES = {ZONE: ZONE_ID, TOO_SLOW: SPEED_ID, DISOBEYS: STEERING_ID}


@dataclass(frozen=True)
class PairState:
    """One pair that matters now: its row binds, it causes a detour, or it has lost separation.

    Attributes:
        first: an agent's id (of two agents, the one that sorts first), or "<barycenter>".
        second: the other agent's or the obstacle's id.
        distance, limit: the paper's d and d_min, m.
        h0, h2: the barriers; safe means at most zero. With `hocbf`, h2 is h1.
        q: -1 where the barrier turns `first` to starboard, 1 to port.
        active: whether the pair's row binds in the QP.
    """

    first: str
    second: str
    distance: float
    limit: float
    h0: float
    h2: float
    q: int
    active: bool


class FilterResult:
    """The commands, and why. Arrays have shape (n,) and follow the caller's order of agents.

    Attributes:
        ids: the agents.
        turn_rate: rad/s, within the limit. The nominal to the last bit, unless overridden.
        acceleration: m/s², within the limit. The nominal, unless `adjust_speed` overrode it, or
            the guard could keep a way out only by holding the speed.
        overridden: whether the command differs from the nominal cut to the limits.
        clearance: the least distance / limit along the plan, or now for the paper's methods;
            infinite where nothing is near.
        agent_status: a `Status` value for each agent.
        status: the highest of those.
        failure: why the guard had no command that it could use, or else empty.
    """

    def __init__(
        self,
        roster: Roster,
        bodies: Table[Body],
        commands: Table[Command],
        rows: Table[Row],
        jumps: Integers,
        paths: tuple[Integers, Floats] | None = None,
        verdict: Verdict | None = None,
        peers: tuple[str, ...] = (),
    ) -> None:
        self._verdict, self._peers = verdict, peers
        self.failure = verdict.failure if verdict else ""
        self._roster, self._commands = roster, commands
        self._rows, self._jumps, self._paths = rows, jumps, paths
        self.ids = roster.agent_ids
        self.turn_rate: NDArray[np.float64]
        self.acceleration: NDArray[np.float64]
        self.clearance: NDArray[np.float64]
        self.overridden: NDArray[np.bool_]
        self.agent_status: NDArray[np.int64]
        values, self.overridden, self.agent_status, worst = _scatter(
            bodies, commands, rows, roster.source
        )
        self.turn_rate, self.acceleration, self.clearance = values[0], values[1], values[2]
        self.status = Status(worst)

    def __repr__(self) -> str:
        return f"FilterResult({self.status.name}, ids={self.ids}, turn_rate={self.turn_rate})"

    @cached_property
    def pairs(self) -> tuple[PairState, ...]:
        """The pairs that matter in this step."""
        ids, rows, cause = self._roster.ids, self._rows, self._commands["cause"].tolist()
        fields = ("first", "second", "distance", "limit", "h2", "q", "binds", "lost")
        pairs = {}
        columns = (rows[field].tolist() for field in fields)
        for i, j, d, limit, h2, q, binds, lost in zip(*columns, strict=True):
            detour = i != BARYCENTER and (cause[i] == j or (j < len(cause) and cause[j] == i))
            if (binds or detour or lost) and (i, j) not in pairs:
                first = BARYCENTER_ID if i == BARYCENTER else ids[i]
                pairs[i, j] = PairState(first, ids[j], d, limit, limit**2 - d**2, h2, q, binds)
        return tuple(pairs.values())

    @cached_property
    def causes(self) -> Mapping[str, tuple[str, ...]]:
        """For each agent whose status is not nominal: the ids because of which, or "<zone>"."""
        ids, commands = self._roster.ids, self._commands
        causes: dict[str, list[str]] = {}
        for line in np.flatnonzero(commands["status"]):
            cause = commands["cause"][line]
            causes[ids[line]] = [ids[cause]] if cause >= 0 else [ZONE_ID] if cause == ZONE else []
        for pair in self.pairs:
            if pair.active or pair.distance < pair.limit:
                for agent in causes if pair.first == BARYCENTER_ID else (pair.first,):
                    causes.get(agent, []).append(pair.second)
                causes.get(pair.second, []).append(pair.first)
        return {agent: tuple(dict.fromkeys(names)) for agent, names in causes.items()}

    @cached_property
    def switches(self) -> tuple[tuple[str, str, int], ...]:
        """(first, second, new q) for each pair whose q jumped in this step."""
        ids, agents = self._roster.ids, self._roster.agents
        return tuple(
            (ids[i] if i < agents else BARYCENTER_ID, ids[j], q) for i, j, q in self._jumps.tolist()
        )

    @cached_property
    def plans(self) -> Mapping[str, NDArray[np.float64]]:
        """Each agent's planned path over ground, as (k, 3) rows of time, x and y.

        Straight lines join the rows. Only the `predictive` method has plans. That of a refused
        agent is its way out.
        """
        ids, plans = self._roster.ids, {}
        if self._paths is not None:
            start, points = self._paths
            plans = {ids[k]: points[start[k] : start[k + 1]] for k in range(self._roster.agents)}
        ways = self._verdict.ways() if self._verdict else {}
        return plans | {ids[line]: rows for line, rows in ways.items()}

    @cached_property
    def assured(self) -> NDArray[np.bool_]:
        """Whether a way out for all time begins with the command. Without the guard, none is."""
        return self._from_guard("assured")

    @cached_property
    def refused(self) -> NDArray[np.bool_]:
        """Whether the guard has replaced the method's command."""
        return self._from_guard("refused")

    @cached_property
    def guard_causes(self) -> Mapping[str, tuple[str, ...]]:
        """For each agent that the guard refuses or cannot assure: because of whom.

        That is an id, "<zone>", "<speed>" for a vehicle too slow to steer, or "<steering>" for one
        that does not follow its commands. After a `failure` it may be nobody.
        """
        if self._verdict is None:
            return {}
        ids, causes = self._roster.ids, {}
        assured, refused, usable, cause = map(
            self._verdict.column, ("assured", "refused", "usable", "cause")
        )
        for line in np.flatnonzero(refused | ~assured):
            name = ids[cause[line]] if cause[line] >= 0 else _NOT_BODIES.get(cause[line])
            causes[ids[line]] = (name,) if name and (usable[line] or not assured[line]) else ()
        return causes

    @cached_property
    def relies_on(self) -> tuple[str, ...]:
        """Vehicles that the guard takes to hold their course, although they are being steered.

        They are the peers that have plans of their own, and the agents that are not assured.
        """
        if self._verdict is None:
            return ()
        return (*self._peers, *(self.ids[k] for k in np.flatnonzero(~self.assured)))

    def _withdraw(self, unseen: tuple[str, ...]) -> None:
        """Take back every assurance, since these bodies were missing from the obstacles."""
        self.assured = np.zeros(len(self.ids), bool)
        self.guard_causes = dict.fromkeys(self.ids, unseen)

    def _from_guard(self, field: str) -> NDArray[np.bool_]:
        values = np.zeros(self._roster.agents, bool)
        if self._verdict:
            values[self._roster.source[: len(values)]] = self._verdict.column(field)
        return values


@entry_point
def _scatter(
    bodies: Table[Body], commands: Table[Command], rows: Table[Row], source: Integers
) -> tuple[Floats, NDArray[np.bool_], NDArray[np.int64], int]:
    """Mark lost separations, and put the commands back in the caller's order."""
    agents, worst = len(commands), 0
    for row in rows:
        if row.first != BARYCENTER and row.lost:
            commands[row.first].status = Status.SEPARATION_LOST.value
            if row.second < agents:
                commands[row.second].status = Status.SEPARATION_LOST.value
    values, status = np.empty((3, agents)), np.empty(agents, np.int64)
    overridden = np.empty(agents, np.bool_)
    for line, command in enumerate(commands):
        body, k = bodies[line], source[line]
        values[0, k], values[1, k] = command.turn_rate, body.ahead * command.acceleration
        values[2, k], status[k] = command.clearance, command.status
        nominal = clip(body.nominal_turn_rate, -body.max_turn_rate, body.max_turn_rate)
        overridden[k] = command.turn_rate != nominal
        overridden[k] |= command.acceleration != body.nominal_acceleration
        worst = max(worst, command.status)
    return values, overridden, status, worst
