"""The paper's QP: minimise ½ |r - r^d|² subject to G r ≤ b and the turn limits.

Where no r satisfies every row, the answer has the least sum of squared violations. Agents that
share no row are solved apart, and a group whose nominal satisfies its rows is not solved at all.
"""

import numpy as np

from scbf_safety.decision.qp.active_set import project
from scbf_safety.kernels.geometry import clip, dot
from scbf_safety.kernels.jit import allocating_kernel, entry_point, kernel
from scbf_safety.kernels.neighbours import grouped
from scbf_safety.kernels.records import BARYCENTER, Body, Command, Row
from scbf_safety.kernels.tables import Floats, Integers, Table
from scbf_safety.model.status import Status

TOLERANCE = 1e-6  # of a scaled row, whose terms are of order 1
LARGEST_DENSE = 100  # agents in a group; beyond it, OSQP's sparse algebra is the faster
_FIRM, _SOFT = 1e-13, 1e-8  # the inverse weight of a violation, before and after giving up


@kernel
def entry(row: Row, k: int, bodies: Table[Body]) -> float:
    """Agent k's coefficient in a row."""
    if row.first == BARYCENTER:
        return dot(row.gradient, 1j * bodies[k].velocity)
    return float(row.g_first if k == row.first else row.g_second if k == row.second else 0.0)


@kernel
def _agents_in(row: Row, agents: int) -> range:
    if row.first == BARYCENTER:
        return range(0, agents, 1)
    return range(row.first, min(row.second + 1, agents), row.second - row.first)


@kernel
def _violation(row: Row, bodies: Table[Body], commands: Table[Command]) -> float:
    total = -float(row.bound)
    for k in _agents_in(row, len(commands)):
        total += entry(row, k, bodies) * commands[k].turn_rate
    return total


@allocating_kernel
def _groups(rows: Table[Row], agents: int) -> Integers:
    """For each agent, the lowest agent that rows connect it to."""
    parent = np.arange(agents)
    for row in rows:
        for k in _agents_in(row, agents):
            a, b = max(row.first, 0), k
            while parent[a] != a or parent[b] != b:
                a, b = parent[a], parent[b]
            parent[max(a, b)] = min(a, b)
    for k in range(agents):
        parent[k] = parent[parent[k]]
    return parent


@allocating_kernel
def _solve_dense(
    rows: Table[Row],
    lines: Integers,
    members: Integers,
    bodies: Table[Body],
    target: Floats,
    commands: Table[Command],
) -> bool:
    m, n = len(lines), len(members)
    unit = bodies[members[0]].max_turn_rate  # one unit for all keeps the paper's metric
    a, b, give = np.zeros((m + 2 * n, n)), np.empty(m + 2 * n), np.full(m + 2 * n, _FIRM / 1e3)
    wanted = np.empty((1, n))
    for column, k in enumerate(members):
        wanted[0, column] = target[k] / unit
        a[m + column, column], a[m + n + column, column] = 1.0, -1.0
        b[m + column] = b[m + n + column] = bodies[k].max_turn_rate / unit
        for line in range(m):
            a[line, column] = entry(rows[lines[line]], k, bodies) * unit
    for softness, tolerance in ((_FIRM, TOLERANCE / 1e4), (_SOFT, TOLERANCE)):
        for line in range(m):
            b[line], give[line] = rows[lines[line]].bound, softness
        x, checked = project(a, b, give, wanted, tolerance)
        if checked:
            for column, k in enumerate(members):
                limit = bodies[k].max_turn_rate
                moved = x[column] != wanted[0, column]
                commands[k].turn_rate = clip(
                    x[column] * unit if moved else target[k], -limit, limit
                )
            return True
    return False


@allocating_kernel
def solve_small_groups(
    rows: Table[Row], bodies: Table[Body], target: Floats, commands: Table[Command], largest: int
) -> Integers:
    """Set `commands.turn_rate`, solving the groups of up to `largest` agents.

    Returns each agent's group if that is still unsolved, else -1.
    """
    agents = len(commands)
    for k in range(agents):
        commands[k].turn_rate = clip(target[k], -bodies[k].max_turn_rate, bodies[k].max_turn_rate)
    group = _groups(rows, agents)
    row_group, unsolved = np.empty(len(rows), np.int64), np.zeros(agents, np.bool_)
    for line, row in enumerate(rows):
        row_group[line] = group[max(row.first, 0)]
        unsolved[row_group[line]] |= _violation(row, bodies, commands) > 0
    first_agent, by_group = grouped(group, agents)
    first_row, lines = grouped(row_group, agents)
    for g in range(agents):
        members = by_group[first_agent[g] : first_agent[g + 1]]
        if unsolved[g] and len(members) <= largest:
            own_lines = lines[first_row[g] : first_row[g + 1]]
            unsolved[g] = not _solve_dense(rows, own_lines, members, bodies, target, commands)
    for k in range(agents):
        if not unsolved[group[k]]:
            group[k] = -1
    return group


@entry_point
def check_answer(rows: Table[Row], bodies: Table[Body], commands: Table[Command]) -> None:
    """Check the commands against every row, independently of the solver, and set the statuses."""
    for k, command in enumerate(commands):
        limit = bodies[k].max_turn_rate
        changed = command.turn_rate != clip(bodies[k].nominal_turn_rate, -limit, limit)
        command.status = Status.FILTERED.value if changed else Status.NOMINAL.value
    for row in rows:
        violation = _violation(row, bodies, commands)
        row.binds = violation > -TOLERANCE
        if not violation <= TOLERANCE:
            for k in _agents_in(row, len(commands)):
                commands[k].status = Status.NO_SAFE_COMMAND.value
