"""Covers the outlines with discs. A disc keeps its id, and moves only when its body moves."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import cKDTree

from scbf_safety.inputs.lidar.free_space import SAME_HEIGHT
from scbf_safety.inputs.lidar.outline import Points
from scbf_safety.inputs.lidar.registration import dot

MAX_DISCS = 200  # the nearest; a step's cost grows with them
# Smoothing gain of a disc's velocity. The last measurement of a burst is the least accurate, but is
# extrapolated for the longest.
_GAIN = 0.3
_GRACE = 0.35  # s: the least time a missed disc is kept, enough to confirm its body again
_LONGEST_WAVE = 10.0  # s: the longest that a disc is kept while the beam points away from it

_DISC = np.dtype(
    [
        ("number", int),
        ("position", complex),
        ("velocity", complex),
        ("spread", float),  # the distance to the farthest point that it covers
        ("afloat", float),  # its points' largest distance from the charted shore
        ("born", float),
        ("seen", float),
        ("missed", float),  # the time since then in which it should have been seen
        ("lowest", float),  # the heights at which the lidar's plane has passed it while it was seen
        ("highest", float),
        ("is_tall", bool),  # clearly above the sea, so it is kept while the beam points away
    ]
)


class Discs:
    """The discs of one lidar. Every point of an outline is within `reach` of a disc's centre.

    A disc that is no longer seen is kept for as long as it had been seen, up to `memory`. That is a
    pair of times: one for a disc at rest and one for a moving disc. Time in which waves tilt the
    beam away from a disc does not count.

    Attributes:
        cut: how many discs were dropped for `MAX_DISCS` in the last sweep, and the least range of
            any.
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
        """Update the discs with one sweep's points. Returns the numbers of the removed discs.

        A NaN in `velocity` leaves a disc's velocity as it is. `slope` is the tilt of the scan
        plane, and `tall` are the returns clearly above the sea. `afloat` is each point's distance
        from the charted shore. `blind` is the centre and radius of the blind area around our hull.
        """
        table, known = self.table, self.table["number"].copy()
        table["position"] += table["velocity"] * (time - self._time)
        height = dot(table["position"] - eye, slope)
        off = np.maximum(table["lowest"] - height, height - table["highest"])
        table["missed"] += (time - self._time) * ((off <= SAME_HEIGHT) | ~table["is_tall"])
        # Keep a disc that was at rest when it entered the blind area.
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
        table["born"][was_moving != (table["velocity"] != 0)] = time  # it started or stopped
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
        # Rank a moving disc at a quarter of its range, since it may reach us sooner.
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
        """New discs that cover `points`, and the points left uncovered at `MAX_DISCS`."""
        centres: list[complex] = []
        points = points[np.argsort(abs(points - eye))]
        while len(points) and len(centres) < MAX_DISCS:
            # Centre the disc among the nearest point's neighbours, but still cover that point.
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
