"""Solve the QP of `problem.py` for one group of agents with OSQP."""

from typing import Any

import numpy as np
import osqp
from scipy import sparse

from scbf_safety.decision.qp.interrupts import solve_uninterrupted
from scbf_safety.decision.qp.problem import TOLERANCE
from scbf_safety.kernels.records import BARYCENTER, Body, Row
from scbf_safety.kernels.tables import Floats, Integers, Table

_VIOLATION_WEIGHT = 1e5  # a larger one is more than OSQP's iteration resolves
# The keyword that turns polishing on was renamed in OSQP 1.0.
_POLISH = "polish" if osqp.__version__.startswith("0.") else "polishing"


def solve_group(rows: Table[Row], members: Integers, bodies: Table[Body], target: Floats) -> Floats:
    """The turn rates of `members`: finite and within their limits, whatever OSQP answers."""
    rows = rows[np.isin(np.maximum(rows["first"], 0), members) & np.isfinite(rows["bound"])]
    limit = bodies["max_turn_rate"][members]
    unit = limit.max()
    g, b = _matrix(rows, bodies)[:, members] * unit, rows["bound"]
    wanted, box = target[members] / unit, limit / unit
    x = _solve(g, b, wanted, box, slacks=0)
    if not (g @ x - b).max() <= TOLERANCE:
        x = _solve(g, b, wanted, box, slacks=len(b))
    # Agents that no row moves keep their nominal to the last bit.
    untouched = np.isnan(x) | (np.abs(x - np.clip(wanted, -box, box)) < TOLERANCE / 1e3)
    return np.clip(np.where(untouched, target[members], x * unit), -limit, limit)


def _matrix(rows: Table[Row], bodies: Table[Body]) -> Any:
    """G, with a column for every body."""
    line, shape = np.arange(len(rows)), (len(rows), len(bodies))
    g = sparse.csc_matrix((rows["g_first"], (line, np.maximum(rows["first"], 0))), shape)
    g += sparse.csc_matrix((rows["g_second"], (line, rows["second"])), shape)
    gradient = sparse.csc_matrix(
        np.where(rows["first"] == BARYCENTER, rows["gradient"], 0)[:, None]
    )
    return g + (gradient.conj() @ sparse.csc_matrix(1j * bodies["velocity"])).real


def _solve(g: Any, b: Floats, wanted: Floats, box: Floats, slacks: int) -> Floats:
    """Solve with a slack on every row, or on none if `slacks` is 0. NaN if OSQP has no answer."""
    n, m = len(wanted), len(b)
    slack = sparse.eye(m, slacks) / np.sqrt(_VIOLATION_WEIGHT)
    answer = solve_uninterrupted(
        P=sparse.identity(n + slacks, format="csc"),
        q=np.concatenate([-wanted, np.zeros(slacks)]),
        A=sparse.vstack([sparse.hstack([g, -slack]), sparse.eye(n, n + slacks)], format="csc"),
        l=np.concatenate([np.full(m, -np.inf), -box]),
        u=np.concatenate([b, box]),
        eps_abs=1e-7,
        eps_rel=1e-7,
        max_iter=4000,
        adaptive_rho_interval=25,  # by default this depends on timing, so that runs would differ
        verbose=False,
        **{_POLISH: True},
    )
    if "infeasible" in answer.info.status or answer.x[0] is None:
        return np.full(n, np.nan)
    return np.clip(answer.x[:n], -box, box)
