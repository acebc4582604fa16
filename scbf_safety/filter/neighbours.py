"""Find the bodies near each agent, in time that grows with the fleet and not with its square."""

import math

import numpy as np

from scbf_safety.filter.geometry import dot
from scbf_safety.filter.jit import Table, kernel

EVERYWHERE = 1e100


@kernel
def grouped(keys: Table, groups: int) -> tuple[Table, Table]:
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


@kernel
def _cells(centre: float, radius: float, size: float, side: int) -> range:
    first = math.floor((centre - radius) / size)
    return range(first, min(math.floor((centre + radius) / size) + 1, first + side))


@kernel
def near_bodies(bodies: Table, agents: int, reach: Table) -> tuple[Table, Table]:
    """For agent i, near[start[i] : start[i + 1]] lists each j within reach[i] + reach[j], rising.

    Agents are filed in a grid that wraps round, so that a distant one does not make it coarse.
    """
    size, side = 1e-6, int(math.sqrt(agents)) + 1
    for i in range(agents):
        size = max(size, reach[i])
    if size >= EVERYWHERE:
        side = 1
    cells = np.empty(agents, np.int64)
    for i in range(agents):
        p = bodies[i].position
        cells[i] = math.floor(p.real / size) % side * side + math.floor(p.imag / size) % side
    first, members = grouped(cells, side * side)

    # Count on the first pass and fill on the second.
    start, near = np.zeros(agents + 2, np.int64), np.empty(0, np.int64)
    for filling in range(2):
        for j in range(len(bodies)):
            p, radius = bodies[j].position, size + reach[j]
            for column in _cells(p.real, radius, size, side):
                for row in _cells(p.imag, radius, size, side):
                    cell = column % side * side + row % side
                    for k in range(first[cell], first[cell + 1]):
                        i = members[k]
                        gap = bodies[i].position - p
                        if i != j and dot(gap, gap) <= (reach[i] + reach[j]) ** 2:
                            if filling:
                                near[start[i + 1]] = j
                            start[i + 2 - filling] += 1
        if not filling:
            for i in range(agents):
                start[i + 2] += start[i + 1]
            near = np.empty(start[-1], np.int64)
    return start, near
