"""Tracks the least distance from any agent to a zone's edge, negative on the forbidden side."""

from itertools import compress
from typing import Any

import numpy as np
import shapely

from scbf_safety.model.config import FilterConfig
from scbf_safety.tools.sim.places import when_and_where
from scbf_safety.tools.sim.record import Frame
from scbf_safety.tools.sim.separation import Floats


class ZoneWatch:
    """Scores each frame against the zones and margins that applied at its time."""

    def __init__(self, config: FilterConfig) -> None:
        self._to_edge, self._to_margin = _Nearest(), _Nearest()
        self._draw(config)

    @property
    def closest(self) -> dict[str, Any] | None:
        """The entry `zones` of summary.json."""
        if self._to_edge.facts is None:
            return None
        edge = {key: value for key, value in self._to_edge.facts.items() if key != "limit"}
        return edge | {"margin": self._to_margin.facts}

    def add(self, frame: Frame) -> None:
        """Add a frame. An agent that a new zone encloses is scored only after it has left."""
        ids, before = frame.agents.ids, self._config
        if frame.config and frame.config is not before:
            distance = self._distances(frame)
            self._to_edge.caught.update(compress(ids, distance >= 0))
            self._to_margin.caught.update(compress(ids, distance >= self._margins(frame)))
            self._draw(frame.config)
        if ids and (self._has_edge or self._to_edge.caught):
            distance = self._distances(frame)
            self._to_edge.add(frame, distance, np.zeros(len(ids)))
            self._to_margin.add(frame, distance, self._margins(frame))

    def _margins(self, frame: Frame) -> Floats:
        usual = self._config.zone_margin
        return np.array([frame.berthing.get(agent, usual) for agent in frame.agents.ids])

    def _distances(self, frame: Frame) -> Floats:
        points = shapely.points(frame.position[: len(frame.agents.ids)])
        if not self._has_edge:
            return np.full(len(points), np.inf)
        return np.asarray(np.where(self._allowed(points), 1, -1) * self._edge.distance(points))

    def _draw(self, config: FilterConfig) -> None:
        self._config, self._water = config, None
        self._land = shapely.union_all([shapely.Polygon(zone) for zone in config.keep_out])
        if config.keep_in is not None:
            self._water = shapely.Polygon(config.keep_in).difference(self._land)
        self._edge = (self._land if self._water is None else self._water).boundary
        self._has_edge = self._edge is not None and not self._edge.is_empty

    def _allowed(self, points: Any) -> Any:
        return ~self._land.contains(points) if self._water is None else self._water.covers(points)


class _Nearest:
    """Tracks the least distance beyond a limit. A `caught` agent is skipped until it is clear."""

    def __init__(self) -> None:
        self.facts: dict[str, Any] | None = None
        self.caught: set[str] = set()
        self._least = np.inf

    def add(self, frame: Frame, distance: Floats, limit: Floats) -> None:
        ids, room = frame.agents.ids, distance - limit
        if self.caught:
            self.caught -= set(compress(ids, room >= 0))
            room[[name in self.caught for name in ids]] = np.inf
        row = int(room.argmin())
        if room[row] < self._least:
            self._least = room[row]
            self.facts = {
                "kept": bool(room[row] >= 0),
                "distance": float(distance[row]),
                "limit": float(limit[row]),
                "time": frame.time,
                "agent": ids[row],
                **when_and_where(frame, frame.time, ids[row]),
            }
