"""The default method: the look-ahead, then the paper's QP, then a check of the QP's answer."""

from collections.abc import Callable

import numpy as np

from scbf_safety.decision.filter.reactive import ReactiveStage
from scbf_safety.decision.lookahead.decide.formation import FormationGuide, Guided
from scbf_safety.decision.lookahead.decide.step import LookAhead
from scbf_safety.decision.lookahead.predict.sharing import SharedPlan
from scbf_safety.kernels.records import NOBODY, Body, Command, Row
from scbf_safety.kernels.tables import Floats, Integers, Table
from scbf_safety.model.config import FilterConfig
from scbf_safety.model.roster import Roster
from scbf_safety.model.status import Status
from scbf_safety.paper.rows import with_causes


class PredictiveMethod:
    """Runs the formation's look-ahead if there is one, the agents' look-ahead, and the QP."""

    def __init__(self, config: FilterConfig, reactive: ReactiveStage) -> None:
        self._reactive, self._look_ahead = reactive, LookAhead(config)
        self._guide = None if config.obstacle_mode == "pairwise" else FormationGuide(config)

    @property
    def look_ahead(self) -> LookAhead:
        return self._look_ahead

    def configure(self, config: FilterConfig) -> None:
        self._look_ahead.configure(config)
        if self._guide:
            self._guide.configure(config)

    def follow(self, roster: Roster, before: Roster) -> None:
        """Carry the plans over to a changed set of ids."""
        now, then = roster.survivors(before)
        self._look_ahead.follow(roster.agents, now[now < roster.agents], then[now < roster.agents])

    def filter(
        self,
        bodies: Table[Body],
        agents: int,
        time: float,
        elapsed: float,
        drift: complex,
        shared: list[SharedPlan],
        in_time: Callable[[], bool] | None,
    ) -> tuple[Table[Command], Table[Row], Integers, tuple[Integers, Floats]]:
        """Run one step. Returns the commands, the QP's rows, the switches of q and the paths."""
        guided, cause, formation_clear = Guided(bodies)
        if self._guide and agents:
            guided, cause, formation_clear = self._guide.guide(bodies, agents, elapsed, drift)
        steered = self._look_ahead.plan(guided, elapsed, drift, shared, in_time, formation_clear)
        proposals, rows, jumps = self._reactive.filter(steered, agents)
        commands = self._look_ahead.confirm(proposals)
        if guided is not bodies:
            commands["status"] = np.maximum(commands["status"], Status.FILTERED.value)
            commands["cause"][commands["cause"] == NOBODY] = cause
        rows = with_causes(rows, steered, self._reactive.q, commands)
        return commands, rows, jumps, self._look_ahead.paths(time)
