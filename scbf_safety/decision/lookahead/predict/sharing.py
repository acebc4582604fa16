"""Export plans to callers, and import the plans of peers that have filters of their own."""

from bisect import bisect_left
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from scbf_safety.decision.lookahead import scales
from scbf_safety.decision.lookahead.predict.paths import adopt_path, position_at
from scbf_safety.decision.lookahead.records import NOT_SHARED, Path
from scbf_safety.decision.lookahead.state import AgentState
from scbf_safety.errors import InputError
from scbf_safety.kernels.jit import entry_point
from scbf_safety.kernels.records import Body
from scbf_safety.kernels.tables import Floats, Integers, Table
from scbf_safety.model.roster import Roster

_SHOWN = 8.0  # time scales of a plan's endless last piece to export: more than any alert horizon
_FEWEST_ROWS = 3  # A path that ends at rest is given a last row only if it has fewer than this.


class SharedPlan(NamedTuple):
    """The plan of a vehicle that another filter commands."""

    line: int  # the index of its body
    rank: int  # where its id would sort among our agents' ids
    rows: Floats  # (k, 3) of time, x and y, with the present at time 0


def checked_plans(plans: Mapping[str, ArrayLike], roster: Roster, time: float) -> list[SharedPlan]:
    """The plans that reach into the future, or an `InputError` that names a bad one."""
    shared = []
    for name, plan in plans.items():
        line = roster.line.get(name, -1)
        if line < roster.agents:
            raise InputError(f"obstacles.plans has {name!r}, which is not an obstacle's id")
        try:
            rows = np.array(plan, dtype=float, order="C")
        except (TypeError, ValueError, OverflowError):
            rows = np.empty(0)
        if rows.ndim != 2 or rows.shape[1] != 3 or not np.isfinite(rows).all():
            raise InputError(
                f"obstacle {name!r}: its plan must be finite (k, 3) rows of time, x, y"
            )
        rows[:, 0] -= time
        if (np.diff(rows[:, 0]) < 0).any():
            raise InputError(f"obstacle {name!r}: the times of its plan must not fall")
        if len(rows) and rows[-1, 0] > max(rows[0, 0], 0):
            shared.append(SharedPlan(line, bisect_left(roster.ids, name, hi=roster.agents), rows))
    return shared


def adopt_plans(paths: Table[Path], bodies: Table[Body], shared: list[SharedPlan]) -> None:
    """Make the shared plans the paths of their bodies, for this step only."""
    _forget(paths, len(bodies))
    for line, rank, rows in shared:
        _adopt(paths, bodies, line, rank, rows)


@entry_point
def _forget(paths: Table[Path], count: int) -> None:
    for line in range(count):
        paths[line].rank = NOT_SHARED


@entry_point
def _adopt(paths: Table[Path], bodies: Table[Body], line: int, rank: int, rows: Floats) -> None:
    adopt_path(paths[line], bodies[line].position, rows)
    paths[line].rank = rank


@entry_point
def export_plans(
    paths: Table[Path], bodies: Table[Body], states: Table[AgentState], time: float
) -> tuple[Integers, Floats]:
    """Agent i's plan is points[start[i] : start[i + 1]], as rows of time, x and y."""
    start = np.zeros(len(states) + 1, np.int64)
    for i in range(len(states)):
        goes_on = paths[i].final_velocity != 0 or paths[i].count < _FEWEST_ROWS
        start[i + 1] = start[i] + paths[i].count + goes_on
    points = np.empty((start[-1], 3))
    for i, state in enumerate(states):
        path, last = paths[i], paths[i].count - 1
        for k in range(start[i + 1] - start[i]):
            if k > last:
                at = path.time[last] + _SHOWN * scales.time_scale(state.sizes, bodies[i].radius)
                point = position_at(path, last, at)
            else:  # Take the end of the piece before, since a loiter circle's point is its centre.
                at = path.time[k]
                point = position_at(path, max(k - 1, 0), at)
            row = points[start[i] + k]
            row[0], row[1], row[2] = time + at, point.real, point.imag
    return start, points
