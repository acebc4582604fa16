"""The least distance from an agent to a zone's edge in a run, negative on its wrong side."""

from itertools import compress
from typing import Any

import numpy as np
import shapely

from scbf_safety.model.config import FilterConfig
from scbf_safety.tools.sim.places import when_and_where
from scbf_safety.tools.sim.record import Frame


class ZoneWatch:
    """Each frame is judged by the zones of its own time."""

    def __init__(self, config: FilterConfig) -> None:
        self.closest: dict[str, Any] | None = None
        self._caught: set[str] = set()
        self._draw(config)

    def add(self, frame: Frame) -> None:
        """Take in a frame. An agent that a new zone catches is judged from when it has left."""
        ids, before = frame.agents.ids, self._config
        if frame.config and frame.config is not before:
            was_allowed = self._allowed(shapely.points(frame.position[: len(ids)]))
            self._caught.update(compress(ids, was_allowed))
            self._draw(frame.config)
        if self._edge is None or self._edge.is_empty or not ids:
            self._caught.clear()
            return
        points = shapely.points(frame.position[: len(ids)])
        distance = np.where(self._allowed(points), 1, -1) * self._edge.distance(points)
        if self._caught:
            self._caught -= set(compress(ids, distance >= 0))
            distance[[name in self._caught for name in ids]] = np.inf
        row = int(distance.argmin())
        if distance[row] < (self.closest["distance"] if self.closest else np.inf):
            self.closest = {
                "kept": bool(distance[row] >= 0),
                "distance": float(distance[row]),
                "time": frame.time,
                "agent": ids[row],
                **when_and_where(frame, frame.time, ids[row]),
            }

    def _draw(self, config: FilterConfig) -> None:
        self._config, self._water = config, None
        self._land = shapely.union_all([shapely.Polygon(zone) for zone in config.keep_out])
        if config.keep_in is not None:
            self._water = shapely.Polygon(config.keep_in).difference(self._land)
        self._edge = (self._land if self._water is None else self._water).boundary

    def _allowed(self, points: Any) -> Any:
        return ~self._land.contains(points) if self._water is None else self._water.covers(points)
