"""The last stage of a step: run the guard, with the search that offers it ways out."""

import logging
import math
import traceback
from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from scbf_safety.decision.escape.drafts import TRAIL, Desk
from scbf_safety.decision.escape.search import search
from scbf_safety.decision.escape.showing import rows_of
from scbf_safety.decision.escape.vehicles import DERIVED, PAST, describe
from scbf_safety.decision.lookahead.decide.step import LookAhead
from scbf_safety.decision.lookahead.records import PLAN
from scbf_safety.decision.lookahead.state import AGENT_STATE
from scbf_safety.guard.gate import HOLD, Board, Hold
from scbf_safety.guard.guard import Guard
from scbf_safety.guard.tubes import TUBE
from scbf_safety.kernels.records import NOBODY, Body, Command
from scbf_safety.kernels.tables import Floats, Table, zero_table
from scbf_safety.model.config import FilterConfig
from scbf_safety.model.roster import Roster
from scbf_safety.model.status import Status

# The most ticks by which a step advances a way out. After a longer gap, a new one is found.
_MOST_TICKS = 100
_NO_PLANS = zero_table(0, PLAN), zero_table(0, AGENT_STATE)

log = logging.getLogger(__name__)


class Verdict(NamedTuple):
    """The guard's result for one step.

    Its tables are kept as bytes, which are much quicker to copy than records and are seldom read.
    """

    failure: str
    holds: bytes
    tubes: bytes  # the tubes of the refused agents, if the method has plans
    time: float
    drift: complex

    def ways(self) -> dict[int, Floats]:
        """The way out of each refused agent, by its index, as (k, 3) rows of time, x and y."""
        lines = np.flatnonzero(self.column("refused")).tolist()
        tubes = np.frombuffer(self.tubes, cast(Any, TUBE))
        return {lines[k]: rows_of(tube, self.time, self.drift) for k, tube in enumerate(tubes)}

    def column(self, field: str) -> NDArray[Any]:
        """One field of every agent's `Hold`."""
        return np.frombuffer(self.holds, cast(Any, HOLD))[field]


def failure_of(stage: str, error: Exception) -> str:
    """Describe an exception of `stage` in one line, with the place where it was raised."""
    place = traceback.extract_tb(error.__traceback__)[-1]
    return f"{stage} raised {type(error).__name__} in {place.name}, line {place.lineno}: {error}"


class GuardStage:
    """Runs the guard and the search, and keeps each agent's way out from step to step."""

    def __init__(self, config: FilterConfig) -> None:
        self._guard = Guard(config)
        self.configure(config)
        self._trails, self._pasts = zero_table(0, TRAIL), zero_table(0, PAST)
        self._steps, self._owed, self._tubes = 0, 0.0, zero_table(2, TUBE)
        self._drafts_left = np.zeros(1, np.int64)
        self._is_failing = False  # a run of failures is logged once

    def configure(self, config: FilterConfig) -> None:
        self._config = config
        self._guard.configure(config)
        # Without a shore, a straight line always leads out of the traffic.
        has_shore = config.keep_in is not None or bool(config.keep_out)
        self._patience = config.guard_patience or (DERIVED if has_shore else math.inf)
        self._keeps_off_shore = has_shore and config.guard_mode == "enforce"

    def follow(self, roster: Roster, before: Roster) -> None:
        """Carry the ways out over to a changed set of ids."""
        now, then = roster.survivors(before)
        line_now = dict(zip(then.tolist(), now.tolist(), strict=True))
        now, then, agents = now[now < roster.agents], then[now < roster.agents], roster.agents
        holds, trails = zero_table(agents, HOLD), zero_table(agents, TRAIL)
        pasts = zero_table(agents, PAST)
        holds[now], trails[now] = self._guard.holds[then], self._trails[then]
        pasts[now] = self._pasts[then]
        holds["cause"] = [line_now.get(each, NOBODY) for each in holds["cause"].tolist()]
        self._guard.holds, self._trails, self._pasts = holds, trails, pasts

    def filter(
        self, bodies: Table[Body], commands: Table[Command], look_ahead: LookAhead | None,
        time: float, elapsed: float, drift: complex, obeyed: bool, failure: str,
    ) -> Verdict:  # fmt: skip
        """Overwrite the commands that the guard refuses.

        After a `failure`, it refuses the command of every agent that has a way out.
        """
        guard, self._steps = self._guard, self._steps + 1
        owed = self._owed + elapsed / self._config.period  # steps need not be evenly spaced
        ticks = round(min(owed, _MOST_TICKS))
        self._owed = min(owed - ticks, 0.5)
        planned = (look_ahead.plans, look_ahead.states) if look_ahead else _NO_PLANS
        self._desk = Desk(self._trails, self._tubes, *planned, self._drafts_left)
        self._elapsed = elapsed
        describe(guard.holds, self._pasts, bodies, elapsed, obeyed, self._patience)
        changed, raised = guard.step(bodies, commands, drift, ticks, bool(failure), self._offer)

        tubes = b""
        if raised:
            failure = failure or failure_of("the search for ways out", raised)
        if changed and _explain(guard.holds, commands):
            failure = failure or "the method gave a command that is not within the limits"
        if self._keeps_off_shore:
            _call_off_alarms(guard.holds, commands)
        if changed and look_ahead:
            look_ahead.note(commands)
            refused = np.flatnonzero(guard.holds["refused"]).tolist()
            tubes = b"".join(self._board.tubes[line].tobytes() for line in refused)
        if failure and not self._is_failing:
            log.error(failure)
        self._is_failing = bool(failure)
        return Verdict(failure, guard.holds.tobytes(), tubes, time, drift)

    def _offer(self, board: Board) -> None:
        self._board = board
        search(board, self._desk, self._elapsed, self._steps, self._config.adjust_speed)


def _explain(holds: Table[Hold], commands: Table[Command]) -> bool:
    """Set the status and cause of each refused command. True if any command was unusable."""
    refused, usable, status = holds["refused"], holds["usable"], commands["status"]
    least = np.where(holds["is_clear"], Status.FILTERED.value, Status.NO_SAFE_COMMAND.value)
    status[refused] = np.maximum(status, least)[refused]
    commands["cause"][refused & usable] = holds["cause"][refused & usable]
    return not usable.all()


def _call_off_alarms(holds: Table[Hold], commands: Table[Command]) -> None:
    """Lower NO_SAFE_COMMAND to FILTERED for an assured agent whose cause is the shore.

    Its way out is a safe command, even if the look-ahead has found no plan that clears the shore.
    """
    status, is_of_shore = commands["status"], commands["cause"] < 0
    is_false = (status == Status.NO_SAFE_COMMAND) & is_of_shore & holds["assured"]
    status[is_false] = Status.FILTERED
