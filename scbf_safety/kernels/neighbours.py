"""Find the bodies near each agent, in time that grows with the fleet and not with its square."""

import math

import numpy as np

from scbf_safety.kernels.geometry import dot
from scbf_safety.kernels.jit import allocating_kernel, kernel
from scbf_safety.kernels.records import Body
from scbf_safety.kernels.tables import Floats, Integers, Record, Table, empty_table, layout

_FEW = 64  # bodies: up to this many, a grid of one cell is quickest
_SMALLEST_CELL = 1e-6  # m, so that the cell size is positive even if every reach is zero
_USUAL_NEIGHBOURS = 32  # per body: the list starts with room for these, and grows if it must


class _Filed(Record):
    position: complex
    reach: float
    line: int


_FILED = layout(_Filed)


@allocating_kernel
def grouped(keys: Integers, groups: int) -> tuple[Integers, Integers]:
    """A stable counting sort: the indices with key k are order[start[k] : start[k + 1]]."""
    start = np.zeros(groups + 2, np.int64)
    for key in keys:
        start[key + 2] += 1
    for k in range(2, groups + 2):
        start[k] += start[k - 1]
    order = np.empty(len(keys), np.int64)
    for index, key in enumerate(keys):
        order[start[key + 1]] = index
        start[key + 1] += 1
    return start, order


@allocating_kernel
def near_bodies(bodies: Table[Body], agents: int, reach: Floats) -> tuple[Integers, Integers]:
    """For agent i, near[start[i] : start[i + 1]] lists each body j within reach[i] + reach[j].

    Bodies are hashed into a grid that wraps round, so that a distant one does not make it coarse.
    """
    size, side = _SMALLEST_CELL, 1
    for value in reach:
        size = max(size, value)
    while side * side < len(bodies) > _FEW:
        side *= 2
    cells = np.empty(len(bodies), np.int64)
    for j, body in enumerate(bodies):
        column, row = math.floor(body.position.real / size), math.floor(body.position.imag / size)
        cells[j] = (column & (side - 1)) * side + (row & (side - 1))
    first, order = grouped(cells, side * side)
    filed = empty_table(len(bodies), _FILED)
    for k, j in enumerate(order):
        filed[k].position, filed[k].reach, filed[k].line = bodies[j].position, reach[j], j

    start = np.zeros(agents + 1, np.int64)
    near = np.empty(_USUAL_NEIGHBOURS * len(bodies), np.int64)
    for i in range(agents):
        if start[i] + len(bodies) > len(near):
            shorter, near = near, np.empty(2 * len(near), np.int64)
            for k in range(start[i]):
                near[k] = shorter[k]
        p, count = bodies[i].position, start[i]
        left, right = _span(p.real, reach[i] + size, size, side)
        bottom, top = _span(p.imag, reach[i] + size, size, side)
        for column in range(left, right):
            # A column's cells are filed one after another: one run, or two where the grid wraps.
            base = (column & (side - 1)) * side
            for low, high in ((bottom, min(top, side)), (0, max(top - side, 0))):
                for k in range(first[base + low], first[base + high]):
                    other = filed[k]
                    gap, near[count] = other.position - p, other.line
                    count += (dot(gap, gap) <= (reach[i] + other.reach) ** 2) & (other.line != i)
        start[i + 1] = count
    return start, near


@kernel
def _span(centre: float, radius: float, size: float, side: int) -> tuple[int, int]:
    """The range of cells that an interval touches. It starts in the grid, but may end beyond it."""
    first = math.floor((centre - radius) / size)
    count = min(math.floor((centre + radius) / size) + 1 - first, side)
    return first & (side - 1), (first & (side - 1)) + count
