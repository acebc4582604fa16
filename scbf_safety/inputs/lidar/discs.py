"""Discs that cover the outlines. Each keeps its id, and moves only with its body."""

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import cKDTree

from scbf_safety.inputs.lidar.outline import Points

MAX_DISCS = 200  # the nearest; a step's cost grows with them

_DISC = np.dtype(
    [
        ("number", int),
        ("position", complex),
        ("velocity", complex),
        ("spread", float),  # to the farthest point that it covers
        ("born", float),
        ("seen", float),
    ]
)


class Discs:
    """Every point is within `reach` of a disc's centre.

    A disc that is out of view is kept for as long as it had been in view, up to `memory`:
    a pair of times, for one at rest and for one that moves.
    """

    def __init__(self, memory: tuple[float, float]) -> None:
        self.table: NDArray = np.empty(0, _DISC)
        self._memory = memory
        self._time, self._count = 0.0, 0

    def update(
        self, time: float, eye: complex, points: Points, velocity: Points, reach: float
    ) -> list[int]:
        """Take the points of one sweep. Returns the numbers of the discs that have ended."""
        table, known = self.table, self.table["number"].copy()
        table["position"] += table["velocity"] * (time - self._time)
        self._time = time
        table = table[
            self._is_kept(table, time) | (_nearest(points, table["position"])[0] <= reach)
        ]
        distance, _ = _nearest(table["position"], points)
        table = np.concatenate([table, self._new(time, eye, points[distance > reach], reach)])

        distance, owner = _nearest(table["position"], points)
        covered = distance <= reach
        distance, owner, velocity = distance[covered], owner[covered], velocity[covered]
        counts = np.bincount(owner, minlength=len(table))
        seen = counts > 0
        sums = (np.bincount(owner, part, len(table)) for part in (velocity.real, velocity.imag))
        was_moving = table["velocity"] != 0
        table["velocity"][seen] = (next(sums) + 1j * next(sums))[seen] / counts[seen]
        table["born"][was_moving != (table["velocity"] != 0)] = time  # it has no record as that
        table["seen"][seen] = time
        # What is at rest stays covered when less of it is in view.
        table["spread"][seen & (table["velocity"] != 0)] = 0.0
        np.maximum.at(table["spread"], owner, distance)

        table = table[self._is_kept(table, time)]
        # One that moves may be upon us sooner than a nearer one at rest.
        urgency = abs(table["position"] - eye) / np.where(table["velocity"] == 0, 1, 4)
        self.table = table[np.sort(np.argsort(urgency)[:MAX_DISCS])]
        return np.setdiff1d(known, self.table["number"]).tolist()

    def _is_kept(self, table: NDArray, time: float) -> NDArray[np.bool_]:
        memory = np.where(table["velocity"] == 0, *self._memory)
        return time - table["seen"] <= np.minimum(table["seen"] - table["born"], memory)

    def _new(self, time: float, eye: complex, points: Points, reach: float) -> NDArray:
        centres: list[complex] = []
        points = points[np.argsort(abs(points - eye))]
        while len(points) and len(centres) < MAX_DISCS:
            # Amid the nearest point's neighbours, and no farther from it than it must cover.
            offset = (near := points - points[0])[abs(near) <= 2 * reach].mean()
            centres.append(points[0] + offset * min(1.0, 0.99 * reach / (abs(offset) + 1e-9)))
            points = points[abs(points - centres[-1]) > reach]
        new = np.zeros(len(centres), _DISC)
        new["number"], new["position"] = self._count + 1 + np.arange(len(new)), centres
        new["born"] = new["seen"] = time
        self._count += len(new)
        return new


def _nearest(among: Points, points: Points) -> tuple[np.ndarray, np.ndarray]:
    """For each of `points`: the distance to the nearest of `among`, and which that is."""
    if not len(among) or not len(points):
        return np.full(len(points), np.inf), np.zeros(len(points), np.intp)
    distance, index = cKDTree(np.c_[among.real, among.imag]).query(np.c_[points.real, points.imag])
    return distance, index
