"""The paper's controller: update each pair's q, build the rows, solve the QP, check the answer."""

import numpy as np

from scbf_safety.decision.qp import sparse as sparse_qp
from scbf_safety.decision.qp.problem import LARGEST_DENSE, check_answer, solve_small_groups
from scbf_safety.kernels.geometry import clip
from scbf_safety.kernels.jit import entry_point
from scbf_safety.kernels.records import COMMAND, NOBODY, Body, Command, Row
from scbf_safety.kernels.tables import Floats, Integers, Table, empty_table, zero_table
from scbf_safety.model.config import FilterConfig
from scbf_safety.model.roster import Roster
from scbf_safety.paper.rows import ROW_SETTINGS, RowSettings, build_rows

# The nominal turn rate is clipped to this many turn limits. A larger one would outweigh the rows
# when an infeasible QP makes them soft.
_WILDEST_NOMINAL = 100.0


class ReactiveStage:
    """Runs the paper's controller, and keeps each pair's q from step to step."""

    def __init__(self, config: FilterConfig) -> None:
        self.q = np.zeros((1, 0), np.int8)
        self.configure(config)

    def configure(self, config: FilterConfig) -> None:
        settings = zero_table(1, ROW_SETTINGS)
        settings["pairwise"] = config.obstacle_mode != "barycenter"
        settings["barycenter"] = config.obstacle_mode != "pairwise"
        settings["formation_radius"] = config.formation_radius
        settings["neighbours"] = config.neighbours or 0
        settings["follow_all"] = config.method != "predictive"
        self._settings = settings[0]
        self._largest_dense = 0 if config.qp_solver == "osqp" else LARGEST_DENSE

    def follow(self, roster: Roster, before: Roster) -> None:
        """Carry q over to a changed set of ids."""
        now, then = roster.survivors(before)
        kept = now < roster.agents
        lines, old_lines = np.append(now[kept], -1), np.append(then[kept], -1)
        q = np.zeros((roster.agents + 1, len(roster.ids)), np.int8)
        q[np.ix_(lines, now)] = self.q[np.ix_(old_lines, then)]
        self.q = q

    def filter(
        self, bodies: Table[Body], agents: int
    ) -> tuple[Table[Command], Table[Row], Integers]:
        """Filter the nominal commands in `bodies`. Returns the commands, the rows and q's jumps."""
        commands, rows, jumps, target, left = _filter(
            bodies, agents, self.q, self._settings, self._largest_dense
        )
        if len(left):
            for group in np.unique(left[left >= 0]):
                members = np.flatnonzero(left == group)
                turn_rate = sparse_qp.solve_group(rows, members, bodies, target)
                commands["turn_rate"][members] = turn_rate
            check_answer(rows, bodies, commands)
        return commands, rows, jumps


@entry_point
def _filter(
    bodies: Table[Body], agents: int, q: Integers, settings: RowSettings, largest_dense: int
) -> tuple[Table[Command], Table[Row], Integers, Floats, Integers]:
    commands, target = empty_table(agents, COMMAND), np.empty(agents)
    for k in range(agents):
        wildest = _WILDEST_NOMINAL * bodies[k].max_turn_rate
        target[k] = clip(bodies[k].nominal_turn_rate, -wildest, wildest)
        commands[k].acceleration, commands[k].cause = bodies[k].nominal_acceleration, NOBODY
    rows, jumps = build_rows(bodies, agents, q, settings, commands)
    left = solve_small_groups(rows, bodies, target, commands, largest_dense)
    check_answer(rows, bodies, commands)
    for group in left:
        if group >= 0:
            return commands, rows, jumps, target, left
    return commands, rows, jumps, target, left[:0]
