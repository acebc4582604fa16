"""Find the bodies near each agent, in time that grows with the fleet and not with its square."""

import math

import numpy as np

from scbf_safety.filter.geometry import dot
from scbf_safety.filter.jit import Table, allocating_kernel, kernel


@allocating_kernel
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


@allocating_kernel
def near_bodies(bodies: Table, agents: int, reach: Table) -> tuple[Table, Table]:
    """For agent i, near[start[i] : start[i + 1]] lists each j within reach[i] + reach[j], rising.

    Agents are filed in a grid that wraps round, so that a distant one does not make it coarse.
    """
    size, side = 1e-6, int(math.sqrt(agents)) + 1
    for i in range(agents):
        size = max(size, reach[i])
    cells = np.empty(agents, np.int64)
    for i in range(agents):
        p = bodies[i].position
        cells[i] = math.floor(p.real / size) % side * side + math.floor(p.imag / size) % side
    first, members = grouped(cells, side * side)

    position = np.empty(agents, np.complex128)  # in the grid's order, to be read in one run
    for k in range(agents):
        position[k] = bodies[members[k]].position

    own, other = np.empty(16 * len(bodies), np.int64), np.empty(16 * len(bodies), np.int64)
    count = 0
    for j in range(len(bodies)):
        if count + agents >= len(own):
            own, other = _doubled(own, agents), _doubled(other, agents)
        count = _pairs_of(
            j, bodies[j].position, position, first, members, reach, size, side, own, other, count
        )
    start, near = grouped(own[:count], agents)
    for k in range(count):
        near[k] = other[near[k]]
    return start, near


@allocating_kernel
def _doubled(values: Table, more: int) -> Table:
    longer = np.empty(2 * len(values) + more, np.int64)
    for k, value in enumerate(values):
        longer[k] = value
    return longer


@kernel
def _pairs_of(
    j: int, p: complex, position: Table, first: Table, members: Table, reach: Table, size: float,
    side: int, own: Table, other: Table, count: int,
) -> int:  # fmt: skip
    """Append (i, j) for each agent i near body j, and return the new count."""
    for column in _cells(p.real, size + reach[j], size, side):
        base = column % side * side
        for row in _cells(p.imag, size + reach[j], size, side):
            cell = base + row % side
            for k in range(first[cell], first[cell + 1]):
                i, gap = members[k], position[k] - p
                own[count], other[count] = i, j
                count += (dot(gap, gap) <= (reach[i] + reach[j]) ** 2) & (i != j)
    return count
