"""Plans as callers see them, and as filters on different vehicles pass them to each other."""

from bisect import bisect_left
from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from scbf_safety.errors import InputError
from scbf_safety.kernels.jit import Table, entry_point
from scbf_safety.lookahead import scales
from scbf_safety.lookahead.predict.paths import adopt, place
from scbf_safety.model.roster import Roster

_SHOWN = 8.0  # beats of a plan's last straight


def checked_plans(
    plans: Mapping[str, ArrayLike], roster: Roster, time: float
) -> list[tuple[int, int, Table]]:
    """For each plan with a future: its body's line, its id's rank among the agents, its rows."""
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
            shared.append((line, bisect_left(roster.ids, name, hi=roster.agents), rows))
    return shared


def adopt_plans(paths: Table, bodies: Table, shared: list[tuple[int, int, Table]]) -> None:
    _forget(paths, len(bodies))
    for line, rank, rows in shared:
        _adopt(paths, bodies, line, rank, rows)


@entry_point
def _forget(paths: Table, count: int) -> None:
    for line in range(count):
        paths[line].shared = -1


@entry_point
def _adopt(paths: Table, bodies: Table, line: int, rank: int, rows: Table) -> None:
    adopt(paths[line], bodies[line].position, rows)
    paths[line].shared = rank


@entry_point
def export_plans(paths: Table, bodies: Table, pilots: Table, time: float) -> tuple[Table, Table]:
    start = np.zeros(len(pilots) + 1, np.int64)
    for i in range(len(pilots)):
        start[i + 1] = start[i] + paths[i].count + (paths[i].onward != 0 or paths[i].count < 3)
    points = np.empty((start[-1], 3))
    for i, pilot in enumerate(pilots):
        path, last = paths[i], paths[i].count - 1
        for k in range(start[i + 1] - start[i]):
            if k > last:
                at = path.time[last] + _SHOWN * scales.beat(pilot, bodies[i].radius)
                point = place(path, last, at)
            else:  # the end of the piece before, which for a refuge is not the circle's centre
                at = path.time[k]
                point = place(path, max(k - 1, 0), at)
            row = points[start[i] + k]
            row[0], row[1], row[2] = time + at, point.real, point.imag
    return start, points
