"""`FilterResult` and `PairState`: what one step of `SafetyFilter` returns."""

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
    """The barrier state of one pair of bodies that is in conflict.

    A pair is in conflict if its constraint is active in the QP, if it causes a detour, or if it has
    lost separation.

    Attributes:
        first: An agent's id, or `"<barycenter>"` for the formation as one body. Of two agents, it
            is the id that sorts first.
        second: The id of the other agent, or of the obstacle.
        distance: The present distance between the two, in m. The paper calls it d.
        limit: The distance that the two must keep, in m. The paper calls it d_min.
        h0: The barrier `limit² - distance²`, in m². It is positive when the pair is too close.
        h2: The paper's hybrid barrier, in m²/s. At most zero means safe. With `hocbf` this field
            holds h1.
        q: The side to which the barrier turns `first`: -1 for starboard, and 1 for port.
        active: Whether the pair's constraint is active in the QP.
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
    """The commands of one `SafetyFilter.step`, and the reasons for them.

    Every array has shape (n,), and follows the order in which the caller listed the agents.

    Attributes:
        ids: The agents' ids.
        turn_rate: The turn rates to send, in rad/s, always within the limit. Unless the agent is
            `overridden`, this is exactly its nominal turn rate, clipped to the limit.
        acceleration: The accelerations to send, in m/s², always within the limit. Each is the
            nominal one, clipped to the limit, unless `adjust_speed` changed it or the guard could
            keep a way out only by holding the speed.
        overridden: Whether each command differs from the nominal command clipped to the limits.
        clearance: The least ratio of distance to limit along each agent's plan. With `scbf` and
            `hocbf` it is the present ratio. It is infinite if no body is near.
        agent_status: The `Status` of each agent, as an integer.
        status: The highest `Status` of any agent.
        failure: Why the method gave no usable command in this step, or else an empty string. Under
            `guard: enforce`, an exception in the method is reported here and in the log, and is not
            raised.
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
        """A `PairState` for each pair of bodies that is in conflict in this step."""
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
        """What each agent is avoiding, by id, for the agents whose status is not `NOMINAL`.

        Each cause is the id of a body, or `"<zone>"`.
        """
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
        """`(first, second, q)` for each pair whose q switched in this step, with the new q."""
        ids, agents = self._roster.ids, self._roster.agents
        return tuple(
            (ids[i] if i < agents else BARYCENTER_ID, ids[j], q) for i, j, q in self._jumps.tolist()
        )

    @cached_property
    def plans(self) -> Mapping[str, NDArray[np.float64]]:
        """Each agent's planned path over ground, by id, as (k, 3) rows of time (s), x and y (m).

        Straight lines join the rows. The plan of a refused agent is its way out. With `scbf` and
        `hocbf` the mapping is empty, since only `predictive` makes plans.
        """
        ids, plans = self._roster.ids, {}
        if self._paths is not None:
            start, points = self._paths
            plans = {ids[k]: points[start[k] : start[k + 1]] for k in range(self._roster.agents)}
        ways = self._verdict.ways() if self._verdict else {}
        return plans | {ids[line]: rows for line, rows in ways.items()}

    @cached_property
    def assured(self) -> NDArray[np.bool_]:
        """Whether the guard holds a way out for all time that begins with each agent's command.

        The shape is (n,). With `guard: none`, all are false.
        """
        return self._from_guard("assured")

    @cached_property
    def refused(self) -> NDArray[np.bool_]:
        """Whether the guard replaced the command that the method proposed for each agent.

        The shape is (n,). With `guard: none`, all are false.
        """
        return self._from_guard("refused")

    @cached_property
    def guard_causes(self) -> Mapping[str, tuple[str, ...]]:
        """Why each agent is refused or not assured, by id. Other agents have no entry.

        A cause is the id of a body, `"<zone>"`, `"<speed>"` for a vehicle too slow to steer, or
        `"<steering>"` for one that does not follow its commands. After a `failure` the tuple may be
        empty.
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
        """The ids of steered vehicles that the guard assumes to hold their course.

        These are the peers that have plans of their own, and the agents that are not assured.
        """
        if self._verdict is None:
            return ()
        return (*self._peers, *(self.ids[k] for k in np.flatnonzero(~self.assured)))

    def _withdraw(self, unseen: tuple[str, ...]) -> None:
        """Mark every agent as not assured, because the `unseen` bodies were not checked."""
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
