"""Discs that cover the outlines. Each keeps its id, and moves only with its body."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import cKDTree

from scbf_safety.inputs.lidar.free_space import SAME_HEIGHT
from scbf_safety.inputs.lidar.outline import Points
from scbf_safety.inputs.lidar.registration import dot

MAX_DISCS = 200  # the nearest; a step's cost grows with them
_GAIN = 0.3  # of each new velocity: the last of a burst is the worst, and has to last the longest
_GRACE = 0.35  # s in which a body that is back in view is believed again
_LONGEST_WAVE = 10.0  # s

_DISC = np.dtype(
    [
        ("number", int),
        ("position", complex),
        ("velocity", complex),
        ("spread", float),  # to the farthest point that it covers
        ("afloat", float),  # the most by which one lay off the charted shore, when last seen
        ("born", float),
        ("seen", float),
        ("missed", float),  # the time since then in which it should have been seen
        ("lowest", float),  # the heights at which the lidar's plane has passed it while it was seen
        ("highest", float),
        ("is_tall", bool),  # or else it may be the sea, which is not worth waiting for
    ]
)


class Discs:
    """Every point is within `reach` of a disc's centre.

    A disc that is missed is kept for as long as it had been seen, up to `memory`: a pair of times,
    for one at rest and for one that moves. While waves tilt the lidar away, it is not missed.

    Attributes:
        cut: how many discs the limit left out of the last sweep, and the range of the nearest.
    """

    def __init__(self, memory: tuple[float, float]) -> None:
        self.table: NDArray = np.empty(0, _DISC)
        self._memory = memory
        self._time, self._count = 0.0, 0
        self.cut = 0, math.inf

    def update(
        self, time: float, eye: complex, points: Points, velocity: Points, reach: float,
        slope: complex, tall: Points, afloat: NDArray[np.float64], blind: tuple[complex, float],
    ) -> list[int]:  # fmt: skip
        """Take the points of one sweep. Returns the numbers of the discs that have ended.

        A `velocity` that is NaN changes none. `slope` is that of the lidar's plane, and `tall`
        are the returns that stand clear of the sea. `afloat` is each point's distance from the
        charted shore. Nothing can be seen in `blind`, the centre and radius of our own hull.
        """
        table, known = self.table, self.table["number"].copy()
        table["position"] += table["velocity"] * (time - self._time)
        height = dot(table["position"] - eye, slope)
        off = np.maximum(table["lowest"] - height, height - table["highest"])
        table["missed"] += (time - self._time) * ((off <= SAME_HEIGHT) | ~table["is_tall"])
        # What was known to lie still is still there, when we have come too near to see it.
        is_known = (table["velocity"] == 0) & (table["seen"] - table["born"] >= self._memory[1])
        is_hidden = is_known & (abs(table["position"] - blind[0]) < blind[1])
        table["seen"][is_hidden], table["missed"][is_hidden] = time, 0.0
        self._time = time
        table = table[
            self._is_kept(table, time) | (_nearest(points, table["position"])[0] <= reach)
        ]
        distance, _ = _nearest(table["position"], points)
        new, uncovered = self._new(time, eye, points[distance > reach], reach)
        table = np.concatenate([table, new])

        distance, owner = _nearest(table["position"], points)
        covered = distance <= reach
        distance, owner, velocity = distance[covered], owner[covered], velocity[covered]
        seen, timed = np.bincount(owner, minlength=len(table)) > 0, ~np.isnan(velocity)
        counts, velocity = np.bincount(owner, timed, len(table)), np.where(timed, velocity, 0)
        sums = (np.bincount(owner, part, len(table)) for part in (velocity.real, velocity.imag))
        was_moving = table["velocity"] != 0
        told, before = (next(sums) + 1j * next(sums)) / np.maximum(counts, 1), table["velocity"]
        gain = np.where(was_moving & (told != 0), _GAIN, 1.0) * (counts > 0)
        table["velocity"] = before + gain * (told - before)
        table["born"][was_moving != (table["velocity"] != 0)] = time  # it has no record as that
        table["seen"][seen], table["missed"][seen] = time, 0.0
        height = np.where(seen, dot(table["position"] - eye, slope), np.nan)
        table["lowest"] = np.fmin(table["lowest"], height)
        table["highest"] = np.fmax(table["highest"], height)
        if (untried := seen & ~table["is_tall"]).any():
            table["is_tall"][untried] = _nearest(tall, table["position"][untried])[0] <= 2 * reach
        # What is at rest stays covered when less of it is in view.
        table["spread"][seen & (table["velocity"] != 0)] = 0.0
        np.maximum.at(table["spread"], owner, distance)
        table["afloat"][seen] = 0.0
        np.maximum.at(table["afloat"], owner, afloat[covered])

        table = table[self._is_kept(table, time)]
        # One that moves may be upon us sooner than a nearer one at rest.
        ranges = abs(table["position"] - eye)
        order = np.argsort(ranges / np.where(table["velocity"] == 0, 1, 4))
        self.table = table[np.sort(order[:MAX_DISCS])]
        beyond = np.r_[ranges[order[MAX_DISCS:]], abs(uncovered[:1] - eye)]
        self.cut = len(beyond), float(beyond.min(initial=math.inf))
        return np.setdiff1d(known, self.table["number"]).tolist()

    def _is_kept(self, table: NDArray, time: float) -> NDArray[np.bool_]:
        memory = np.where(table["velocity"] == 0, *self._memory)
        is_recent = time - table["seen"] <= np.maximum(memory, _LONGEST_WAVE)
        credit = np.clip(table["seen"] - table["born"], _GRACE, memory)
        return is_recent & (table["missed"] <= credit)

    def _new(
        self, time: float, eye: complex, points: Points, reach: float
    ) -> tuple[NDArray, Points]:
        """Discs over the points, and the points that are left at the limit."""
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
        new["lowest"] = new["highest"] = np.nan
        new["afloat"] = np.inf
        self._count += len(new)
        return new, points


def _nearest(among: Points, points: Points) -> tuple[np.ndarray, np.ndarray]:
    """For each of `points`: the distance to the nearest of `among`, and which that is."""
    if not len(among) or not len(points):
        return np.full(len(points), np.inf), np.zeros(len(points), np.intp)
    distance, index = cKDTree(np.c_[among.real, among.imag]).query(np.c_[points.real, points.imag])
    return distance, index
