"""The closest approaches of a run, between ticks too. It shares no code with the filter."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import cKDTree

from scbf_safety.model.config import FilterConfig
from scbf_safety.sim.record import Frame


class Approach(NamedTuple):
    """How near an agent came to another body. A `ratio` below 1 is a loss of separation."""

    ratio: float
    distance: float
    limit: float
    time: float
    agent: str
    other: str


def approaches(before: Frame | None, frame: Frame, config: FilterConfig) -> list[Approach]:
    """The closest pair since `before`, then every other pair that was inside its limit."""
    count, now = len(frame.agents.ids), frame.position
    if count == 0 or len(now) < 2:
        return []
    if before is None or before.time >= frame.time:
        before = frame
    moved = _displacement(before, frame)
    radii = frame.radii(config)

    def limit_of(i: NDArray[np.intp], j: NDArray[np.intp]) -> NDArray[np.float64]:
        return np.where(j < count, np.maximum(radii[i], radii[j]), radii[j]).clip(1e-9)

    # No pair further apart than `reach` can have been inside its limit, or have been the closest.
    tree = cKDTree(now)
    gaps, nearest = tree.query(now[:count], k=[2])
    least = np.min(gaps[:, 0] / limit_of(np.arange(count), nearest[:, 0]))
    reach = 1.001 * max(least, 1) * radii.max() + 2 * np.hypot(*moved.T).max() + 1e-6
    pairs = cKDTree(now[:count]).sparse_distance_matrix(tree, reach, output_type="ndarray")
    pairs = pairs[pairs["i"] < pairs["j"]]
    i, j = pairs["i"], pairs["j"]

    gap, change = now[j] - now[i], moved[j] - moved[i]
    ago = np.clip((gap * change).sum(axis=1) / ((change**2).sum(axis=1) + 1e-30), 0, 1)
    distance = np.hypot(*(gap - ago[:, None] * change).T)
    time = frame.time - ago * (frame.time - before.time)
    limit = limit_of(i, j)
    figures = np.column_stack([distance / limit, distance, limit, time])
    wanted = np.argsort(figures[:, 0], kind="stable")[: max(int((distance < limit).sum()), 1)]
    return [
        Approach._make([*figures[k].tolist(), frame.ids[i[k]], frame.ids[j[k]]]) for k in wanted
    ]


def _displacement(before: Frame, frame: Frame) -> NDArray[np.float64]:
    """How far each body of `frame` has moved; a newcomer has not."""
    if before.ids == frame.ids:
        return frame.position - before.position
    earlier = dict(zip(before.ids, before.position, strict=True))
    rows = zip(frame.ids, frame.position, strict=True)
    return np.array([position - earlier.get(body, position) for body, position in rows])
