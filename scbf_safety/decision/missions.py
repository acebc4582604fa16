"""Whether an autopilot's own mission keeps to the water.

An autopilot slows down for its corners and stops at its last waypoint, which the filter's model of
a vehicle does not. Judged by that model, a survey inside its own fence could never be sailed. So
while the autopilot steers, the zones count only if the route itself leads into one.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from scbf_safety.decision.filter.safety_filter import SafetyFilter
from scbf_safety.decision.group import Group
from scbf_safety.model.config import FilterConfig
from scbf_safety.world.agent import Agent

_AHEAD = 6.0  # separations or turn radii of the route: more than the look-ahead needs to act
_SLACK = 0.9  # of a distance from the shore, so that a leg along it is not judged by its rounding


class MissionWater:
    """The zones as shapes, drawn anew only when they change."""

    def __init__(self) -> None:
        self._config: FilterConfig | None = None
        self._land: Any = None
        self._water: Any = None
        self._edges: Any = None

    def set_zones(self, safety: SafetyFilter, group: Group, config: FilterConfig) -> None:
        """Give a group's filter the zones of `config`, unless no member needs them."""
        if config.keep_in is None and not config.keep_out:
            return
        is_needed = not all(self._keeps_to_water(agent, config) for agent, _ in group.members)
        has_zones = safety.config.keep_in is not None or bool(safety.config.keep_out)
        if is_needed and not has_zones:
            safety.reconfigure(config.with_overrides(safety.config.overrides))
        elif has_zones and not is_needed:
            safety.reconfigure(replace(safety.config, keep_in=None, keep_out=()))

    def _keeps_to_water(self, agent: Agent, config: FilterConfig) -> bool:
        """A waypoint may lie within `zone_margin`, but no leg may go nearer than its ends do."""
        if not agent.is_on_mission or agent.route is None or agent.motion is None:
            return False
        import shapely
        from shapely.ops import substring

        if config is not self._config:
            self._config = config
            self._land = shapely.STRtree([*map(shapely.Polygon, config.keep_out)])
            self._water = None if config.keep_in is None else shapely.Polygon(config.keep_in)
            outlines = shapely.get_exterior_ring([self._water, *self._land.geometries])
            self._edges = shapely.multilinestrings(outlines)
        here, limits = agent.motion[0], agent.limits
        reach = _AHEAD * max(agent.separation, limits.max_speed / limits.turn_rate)
        whole = shapely.LineString(np.vstack([(here.real, here.imag), agent.route[1:]]))
        way = substring(whole, 0, reach)
        leaves = self._water is not None and not self._water.covers(way)
        if leaves or len(self._land.query(way, "intersects")):
            return False
        points = shapely.get_coordinates(whole)[: len(way.coords)]
        allowed = min(config.zone_margin, self._edges.distance(shapely.multipoints(points)))
        return bool(self._edges.distance(way) >= _SLACK * allowed)
