"""An exact active-set solver for the small QPs that most steps produce.

The overhead of a general solver would exceed the cost of such a step. OSQP is therefore used only
for large problems, and for any on which this solver fails its own optimality check.
"""

import math

import numpy as np

from scbf_safety.kernels.jit import allocating_kernel, kernel
from scbf_safety.kernels.tables import Floats, Integers


@kernel
def _product(a: Floats, i: int, b: Floats, j: int) -> float:
    total = 0.0
    for k in range(a.shape[1]):
        total += a[i, k] * b[j, k]
    return total


@kernel
def _factorise(
    a: Floats, give: Floats, active: Integers, first: int, count: int, low: Floats
) -> None:
    """Lines `first` to `count` of the Cholesky factor of A Aᵀ + diag(give), on the active rows."""
    for i in range(first, count):
        for j in range(i + 1):
            total = _product(a, active[i], a, active[j])
            for k in range(j):
                total -= low[i, k] * low[j, k]
            if j < i:
                low[i, j] = total / low[j, j]
            else:
                low[i, i] = math.sqrt(max(total, 0.0) + give[active[i]])


@kernel
def _substitute(low: Floats, count: int, x: Floats) -> None:
    """Solve L Lᵀ x = x in place."""
    for i in range(count):
        for k in range(i):
            x[i] -= low[i, k] * x[k]
        x[i] /= low[i, i]
    for i in range(count - 1, -1, -1):
        for k in range(i + 1, count):
            x[i] -= low[k, i] * x[k]
        x[i] /= low[i, i]


@allocating_kernel
def project(
    a: Floats, b: Floats, give: Floats, target: Floats, tolerance: float
) -> tuple[Floats, bool]:
    """The x that minimises |x - target|² + Σ max(0, a_k x - b_k)² / give_k, and if it is optimal.

    This is Lawson and Hanson's non-negative least squares on the dual. x = target - Aᵀλ and λ ≥ 0
    hold throughout, so the rest of the optimality conditions is the check: a_k x - b_k - give_k λ_k
    is at most `tolerance`, and that close to zero wherever λ_k > 0. `target` has shape (1, n).
    """
    rows, capacity = len(b), min(len(b), 4 * a.shape[1] + 64)
    x, weight = target.copy(), np.zeros(rows)
    active, trial = np.empty(capacity, np.int64), np.empty(capacity)
    low, count = np.empty((capacity, capacity)), 0
    for _ in range(4 * capacity):
        worst, excess, error = -1, tolerance, 0.0
        for k in range(rows):
            residual = _product(a, k, x, 0) - b[k] - give[k] * weight[k]
            if weight[k] > 0:
                error += abs(residual) / count
            elif residual > excess:
                worst, excess = k, residual
        if worst < 0 or count == capacity or not error <= tolerance:
            return x[0], worst < 0 and error <= tolerance
        active[count] = worst
        count += 1
        _factorise(a, give, active, count - 1, count, low)

        while True:
            for i in range(count):
                trial[i] = _product(a, active[i], target, 0) - b[active[i]]
            _substitute(low, count, trial)
            # Move toward the trial multipliers until the first would turn negative, and drop it.
            step, leaving = 1.0, -1
            for i in range(count):
                now = weight[active[i]]
                if trial[i] < 0 and now <= step * (now - trial[i]):
                    step, leaving = now / (now - trial[i]), i
            for i in range(count):
                weight[active[i]] += step * (trial[i] - weight[active[i]])
            if leaving < 0:
                break
            weight[active[leaving]] = 0.0
            count -= 1
            for i in range(leaving, count):
                active[i] = active[i + 1]
            _factorise(a, give, active, leaving, count, low)

        for j in range(a.shape[1]):
            x[0, j] = target[0, j]
            for i in range(count):
                x[0, j] -= weight[active[i]] * a[active[i], j]
    return x[0], False
