"""Whether an autopilot's own mission keeps to the water.

An autopilot slows down for its corners and stops at its last waypoint, which the filter's model of
a vehicle does not. Judged by that model, a survey inside its own fence could never be sailed. So
the zones count only if the route itself leads into one, or the vehicle is avoiding something.
"""

import cmath
import math
from dataclasses import replace
from typing import Any

from scbf_safety.decision.filter.result import ZONE_ID, FilterResult
from scbf_safety.decision.filter.safety_filter import SafetyFilter
from scbf_safety.decision.group import Group
from scbf_safety.model.config import FilterConfig
from scbf_safety.world.agent import Agent

_AHEAD = 6.0  # separations or turn radii of the route: more than the look-ahead needs to act
_SLACK = 0.9  # of a distance from the shore, so that a leg along it is not judged by its rounding
# A detour is as good as over once it has named no body for a while, and points at its waypoint.
_CALM, _AIMED = 3.0, math.radians(30)  # s and rad


class MissionWater:
    """It keeps the zones as shapes, which are drawn anew only when they change."""

    def __init__(self) -> None:
        self._config: FilterConfig | None = None
        self._land: Any = None
        self._water: Any = None
        self._edges: Any = None
        self._waypoints: dict[str, complex] = {}  # that each autopilot was last making for
        self._avoided: dict[str, float] = {}  # when each last had a body to avoid

    def set_zones(
        self, safety: SafetyFilter, group: Group, config: FilterConfig, now: float
    ) -> None:
        """Give a group's filter the zones of `config`, unless no member needs them."""
        if config.keep_in is None and not config.keep_out:
            return
        is_needed = not all(
            self._follows_mission(agent, now) and self._keeps_to_water(agent, config)
            for agent, _ in group.members
        )
        has_zones = safety.config.keep_in is not None or bool(safety.config.keep_out)
        if is_needed and not has_zones:
            safety.reconfigure(config.with_overrides(safety.config.overrides))
        elif has_zones and not is_needed:
            safety.reconfigure(replace(safety.config, keep_in=None, keep_out=()))

    def note(self, result: FilterResult, now: float) -> None:
        """Take a step's result."""
        for name in self._waypoints:
            if any(cause != ZONE_ID for cause in result.causes.get(name, ())):
                self._avoided[name] = now

    def _follows_mission(self, agent: Agent, now: float) -> bool:
        """In AUTO, or on the way back from a detour. A planner's route is never trusted so."""
        if agent.route is None or agent.motion is None:
            self._waypoints.pop(agent.id, None)
            return False
        waypoint, (position, velocity, *_) = complex(*agent.route[1]), agent.motion
        is_calm = abs(now - self._avoided.get(agent.id, -math.inf)) > _CALM
        if agent.is_on_mission:
            self._waypoints[agent.id] = waypoint
            return is_calm
        is_aimed = abs(cmath.phase((waypoint - position) * velocity.conjugate())) < _AIMED
        return self._waypoints.get(agent.id) == waypoint and is_calm and is_aimed

    def _keeps_to_water(self, agent: Agent, config: FilterConfig) -> bool:
        """A waypoint may lie within `zone_margin`, but no leg may go nearer than its ends do."""
        import shapely
        from shapely.ops import substring

        assert agent.route is not None
        assert agent.motion is not None
        self._draw(config)
        here, limits = shapely.Point(agent.motion[0].real, agent.motion[0].imag), agent.limits
        reach = _AHEAD * max(agent.separation, limits.max_speed / limits.turn_rate)
        route, leg = shapely.LineString(agent.route), shapely.LineString(agent.route[:2])
        abeam = leg.project(here)
        ahead = substring(route, abeam, abeam + reach)
        # It may be beside its leg, and get back to that anywhere along the way.
        beside = shapely.MultiPoint([here, *ahead.coords[:2]]).convex_hull
        ends = shapely.MultiPoint([here, *agent.route[1 : len(ahead.coords)]])
        least = _SLACK * min(config.zone_margin, self._edges.distance(ends))
        return all(
            (self._water is None or self._water.covers(each))
            and not len(self._land.query(each, "intersects"))
            and self._edges.distance(each) >= least
            for each in (ahead, beside)
        )

    def _draw(self, config: FilterConfig) -> None:
        import shapely

        if config is not self._config:
            self._config = config
            self._land = shapely.STRtree([*map(shapely.Polygon, config.keep_out)])
            self._water = None if config.keep_in is None else shapely.Polygon(config.keep_in)
            outlines = shapely.get_exterior_ring([self._water, *self._land.geometries])
            self._edges = shapely.multilinestrings(outlines)
