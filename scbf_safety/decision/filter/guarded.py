"""The last stage of a step: the guard, with the search that offers it ways out."""

import logging
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from scbf_safety.decision.escape.search import TRAIL, search
from scbf_safety.decision.escape.showing import rows_of
from scbf_safety.decision.escape.vehicles import RUDDER, describe
from scbf_safety.decision.lookahead.records import Plan
from scbf_safety.guard.gate import HOLD, Board, Hold
from scbf_safety.guard.guard import Guard
from scbf_safety.kernels.records import NOBODY, Body, Command
from scbf_safety.kernels.tables import Floats, Table, zero_table
from scbf_safety.model.config import FilterConfig
from scbf_safety.model.roster import Roster
from scbf_safety.model.status import Status

_MOST_TICKS = 100  # to move a way out on by. After a longer gap, the search finds a new one.
_SHOWN = 16.0  # radians at the turn limit, for as long as which a plan shows a way out's ending

log = logging.getLogger(__name__)


class Verdict(NamedTuple):
    """`holds` is a copy of the guard's. `ways` has the path of each refused agent, by its line."""

    holds: Table[Hold]
    failure: str
    ways: Mapping[int, Floats]


def failure_of(stage: str, error: Exception) -> str:
    """An exception in a few words. Its traceback goes to the log."""
    failure = f"{stage} raised {type(error).__name__}: {error}"
    log.error(failure, exc_info=error)
    return failure


class GuardStage:
    """Remembers each agent's way out, and how it was found."""

    def __init__(self, config: FilterConfig) -> None:
        self._guard, self._config = Guard(config), config
        self._trails, self._rudders = zero_table(0, TRAIL), zero_table(0, RUDDER)
        self._steps, self._owed = 0, 0.0

    def configure(self, config: FilterConfig) -> None:
        self._config = config
        self._guard.configure(config)

    def follow(self, roster: Roster, before: Roster) -> None:
        """Carry the ways out over to a changed set of ids."""
        now, then = roster.survivors(before)
        line_now = dict(zip(then.tolist(), now.tolist(), strict=True))
        now, then, agents = now[now < roster.agents], then[now < roster.agents], roster.agents
        holds, trails = zero_table(agents, HOLD), zero_table(agents, TRAIL)
        rudders = zero_table(agents, RUDDER)
        trails["sketch"]["side"] = -1.0  # a circle to starboard is tried first
        holds[now], trails[now] = self._guard.holds[then], self._trails[then]
        rudders[now] = self._rudders[then]
        holds["cause"] = [line_now.get(each, NOBODY) for each in holds["cause"].tolist()]
        self._guard.holds, self._trails, self._rudders = holds, trails, rudders

    def filter(
        self, bodies: Table[Body], commands: Table[Command], plans: Table[Plan], time: float,
        elapsed: float, drift: complex, obeyed: bool, failure: str,
    ) -> Verdict:  # fmt: skip
        """Change the commands that the guard refuses. After a `failure` it refuses all it can."""
        self._owed += elapsed / self._config.period  # steps need not come on the tick
        ticks = round(min(self._owed, _MOST_TICKS))
        self._owed, self._steps = min(self._owed - ticks, 0.5), self._steps + 1
        self._search = plans, elapsed, self._steps, self._config.adjust_speed
        holds = self._guard.holds
        describe(holds, self._rudders, bodies, elapsed, obeyed)
        changed, raised = self._guard.step(
            bodies, commands, drift, ticks, bool(failure), self._offer
        )
        if raised:
            failure = failure or failure_of("the search for ways out", raised)
        if not changed:
            return Verdict(holds.copy(), failure, {})

        ways = {}
        for line in np.flatnonzero(holds["refused"]).tolist():
            hold, command = holds[line], commands[line]
            status = Status.FILTERED if hold["assured"] else Status.NO_SAFE_COMMAND
            command["status"] = max(command["status"], status)
            if hold["usable"]:
                command["cause"] = hold["cause"]
            else:
                failure = failure or "the method gave a command that is not within the limits"
            if self._config.method == "predictive":
                shown = _SHOWN / bodies[line]["max_turn_rate"]
                ways[line] = rows_of(self._board.tubes[line], time, drift, shown)
        return Verdict(holds.copy(), failure, ways)

    def _offer(self, board: Board) -> None:
        self._board = board
        search(board, self._trails, *self._search)
