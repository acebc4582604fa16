"""Finds the closest approaches in a run, also between steps. It shares no code with the filter."""

from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import cKDTree

from scbf_safety.model.config import FilterConfig
from scbf_safety.tools.sim.record import Frame

Floats = NDArray[np.float64]


class Approach(NamedTuple):
    """How near an agent came to another body. A `ratio` below 1 is a loss of separation."""

    ratio: float
    distance: float
    limit: float
    time: float
    agent: str
    other: str


def approaches(before: Frame | None, frame: Frame, config: FilterConfig) -> list[Approach]:
    """The closest approach since `before`, followed by every other that was inside its limit.

    A pair counts only while its heights differ by less than `vertical_separation`, or are unknown.
    """
    count, now = len(frame.agents.ids), frame.position
    if count == 0 or len(now) < 2:
        return []
    if before is None or before.time >= frame.time:
        before = frame
    moved = _change(before, frame, "position")
    radii, allowed = frame.radii(config), _allowed(frame)

    def limit_of(i: NDArray[np.intp], j: NDArray[np.intp]) -> Floats:
        limit = np.where(j < count, np.maximum(radii[i], radii[j]), radii[j])
        if allowed:
            pairs = zip(i.tolist(), j.tolist(), strict=True)
            limit = np.minimum(limit, [allowed.get(pair, np.inf) for pair in pairs])
        return limit.clip(1e-9)

    # No pair further apart than `reach` can have been inside its limit, or have been the closest.
    tree = cKDTree(now)
    gaps, nearest = tree.query(now[:count], k=[2])
    ratios = gaps[:, 0] / limit_of(np.arange(count), nearest[:, 0])
    if vertical := (frame.config or config).vertical_separation:
        ratios[abs(frame.height[nearest[:, 0]] - frame.height[:count]) >= vertical] = np.inf
    least = ratios.min()
    reach = 1.001 * max(least, 1) * radii.max() + 2 * np.hypot(*moved.T).max() + 1e-6
    pairs = cKDTree(now[:count]).sparse_distance_matrix(tree, reach, output_type="ndarray")
    pairs = pairs[pairs["i"] < pairs["j"]]
    i, j = pairs["i"], pairs["j"]
    span: Any = (0, 1)
    if vertical:
        risen = _change(before, frame, "height")
        span = _level_span(frame.height[j] - frame.height[i], risen[j] - risen[i], vertical)
        level = span[0] < span[1]
        i, j, span = i[level], j[level], span[:, level]

    gap, change = now[j] - now[i], moved[j] - moved[i]
    ago = np.clip((gap * change).sum(axis=1) / ((change**2).sum(axis=1) + 1e-30), *span)
    distance = np.hypot(*(gap - ago[:, None] * change).T)
    time = frame.time - ago * (frame.time - before.time)
    limit = limit_of(i, j)
    figures = np.column_stack([distance / limit, distance, limit, time])
    wanted = np.argsort(figures[:, 0], kind="stable")[: max(int((distance < limit).sum()), 1)]
    return [
        Approach._make([*figures[k].tolist(), frame.ids[i[k]], frame.ids[j[k]]]) for k in wanted
    ]


def _allowed(frame: Frame) -> dict[tuple[int, int], float]:
    """The distances of `Frame.alongside`, keyed by each pair's row indices in both orders."""
    rows = {body: row for row, body in enumerate(frame.ids)} if frame.alongside else {}
    found: dict[tuple[int, int], float] = {}
    for (agent, body), distance in frame.alongside.items():
        if agent in rows and body in rows:
            i, j = rows[agent], rows[body]
            found[i, j] = found[j, i] = min(distance, found.get((i, j), distance))
    return found


def _level_span(gap: Floats, change: Floats, separation: float) -> Floats:
    """(2, k): the interval in which each pair was at the same level, in steps before the frame."""
    with np.errstate(divide="ignore", invalid="ignore"):
        crossings = np.sort([(gap - separation) / change, (gap + separation) / change], axis=0)
    steady = np.array([np.zeros_like(gap), ~(abs(gap) >= separation)])
    return np.where(abs(change) > 0, crossings.clip(0, 1), steady)


def _change(before: Frame, frame: Frame, quantity: Literal["position", "height"]) -> Floats:
    """How far each body of `frame` has moved since `before`. It is zero for a new body."""
    then, now = getattr(before, quantity), getattr(frame, quantity)
    if before.ids == frame.ids:
        return now - then
    earlier = dict(zip(before.ids, then, strict=True))
    rows = zip(frame.ids, now, strict=True)
    return np.array([value - earlier.get(body, value) for body, value in rows])
