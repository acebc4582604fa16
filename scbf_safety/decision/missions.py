"""Decides whether an autopilot's own mission can be trusted to respect the zones.

An autopilot slows down for its corners and stops at its last waypoint, which the filter's model of
a vehicle does not. Under that model, a survey inside its own fence would always be refused. So the
zones are enforced only if the route itself leads into one, or if a body is so near the route that
the vehicle may need room to escape.
"""

import cmath
import math
from itertools import pairwise
from typing import Any

import numpy as np

from scbf_safety.decision.group import Group
from scbf_safety.kernels.tables import Floats
from scbf_safety.model.bodies import Obstacles
from scbf_safety.model.config import FilterConfig
from scbf_safety.world.agent import Agent

_AHEAD = 6.0  # separations or turn radii of the route: more than the look-ahead needs to act
# Share of the distance from the shore that a leg must keep, so that rounding cannot fail a leg
# along the shore
_SLACK = 0.9
_ROOM = 3.0  # turn radii beside the route, beyond a body's own radius, that an escape may need
_CORNER = 2.5  # turn radii from both a waypoint and the shore, within which no circle may fit
_AIMED = math.radians(30)  # a detour that points at its waypoint within this is on its way back


class MissionWater:
    """Checks missions against the zones, whose geometry it caches until the settings change."""

    def __init__(self) -> None:
        self._config: FilterConfig | None = None
        self._land: Any = None
        self._water: Any = None
        self._edges: Any = None
        self._trusted: set[str] = set()  # in the last step

    def trusted(self, group: Group, obstacles: Obstacles, config: FilterConfig) -> list[str]:
        """The members whose nominal commands need not be checked against the zones."""
        if config.keep_in is None and not config.keep_out:
            return []
        on_mission = (x for x, _ in group.members if x.has_autopilot and _follows_mission(x))
        found = [x.id for x in on_mission if self._is_clear(x, group, obstacles, config)]
        self._trusted = self._trusted.difference(group.agents.ids).union(found)
        return found

    def _is_clear(
        self, agent: Agent, group: Group, obstacles: Obstacles, config: FilterConfig
    ) -> bool:
        """Whether the route ahead is clear of the zones and far from all bodies.

        A waypoint may lie within `zone_margin`, but no leg may pass nearer than its ends do.
        """
        import shapely

        points, limits = agent.mission, agent.limits
        assert points is not None
        assert agent.motion is not None
        self._draw(config)
        here = shapely.Point(agent.motion[0].real, agent.motion[0].imag)
        radius = limits.max_speed / limits.turn_rate
        reach = _AHEAD * max(agent.separation, radius)
        legs, unknown = _legs_ahead(here, points, reach)
        ends = self._edges.distance([here, *shapely.points(points[1 : len(legs) + 1])])
        least = _SLACK * np.minimum(config.zone_margin, np.minimum(ends[:-1], ends[1:]))
        if (self._edges.distance(legs) < least).any():
            return False
        way = shapely.union_all(legs)
        leaves = self._water is not None and not self._water.covers(way)
        if leaves or len(self._land.query(way, "intersects")):
            return False
        # Once AUTO is in a corner that the filter could not turn, only AUTO can get it out.
        near, corners = _CORNER * radius, shapely.MultiPoint(points[:2])
        is_cornered = (
            max(corners.distance(here), self._edges.distance(here) - config.zone_margin) < near
        )
        if is_cornered and agent.steering.is_manual and agent.id in self._trusted:
            return True
        places, velocities, radii = _bodies(agent, group, obstacles)
        paths = np.stack([places, places + velocities * reach / limits.max_speed], axis=1)
        if (points[-1] != points[-2]).any() and unknown > 0:
            way = shapely.union(way, shapely.Point(points[-1]).buffer(unknown))  # it goes on
        distances = shapely.distance(shapely.linestrings(paths), way)
        return bool((distances > radii + _ROOM * radius).all())

    def _draw(self, config: FilterConfig) -> None:
        import shapely

        if config is not self._config:
            self._config = config
            self._land = shapely.STRtree([*map(shapely.Polygon, config.keep_out)])
            self._water = None if config.keep_in is None else shapely.Polygon(config.keep_in)
            outlines = shapely.get_exterior_ring([self._water, *self._land.geometries])
            self._edges = shapely.multilinestrings(outlines)


def _legs_ahead(here: Any, points: Floats, reach: float) -> tuple[list[Any], float]:
    """The part of each leg that lies within `reach` along the route, and the reach left over."""
    import shapely

    legs: list[Any] = []
    for ends in pairwise(points):
        leg = shapely.LineString(ends)
        start = 0.0 if legs else leg.project(here)
        part = leg.interpolate([start, start + reach])
        # It may be beside its present leg, and get back to that anywhere along the way.
        legs.append(shapely.MultiPoint([*part] if legs else [here, *part]).convex_hull)
        if (reach := reach - (leg.length - start)) <= 0:
            break
    return legs, reach


def _follows_mission(agent: Agent) -> bool:
    """Whether an agent is in AUTO, or is heading back to its waypoint after a detour."""
    if (points := agent.mission) is None or agent.motion is None:
        return False
    position, velocity, *_ = agent.motion
    off_course = cmath.phase((complex(*points[1]) - position) * velocity.conjugate())
    return agent.steering.is_manual or abs(off_course) < _AIMED


def _bodies(agent: Agent, group: Group, obstacles: Obstacles) -> tuple[Floats, Floats, Floats]:
    """The position, the velocity and the radius of each body but the agent."""
    others = [x.motion[:2] for x, _ in group.members if x is not agent and x.motion]
    motions = np.array(others, complex).reshape(-1, 2)
    places, velocities = (
        np.vstack([np.reshape(given, (-1, 2)), np.column_stack([column.real, column.imag])])
        for given, column in zip((obstacles.position, obstacles.velocity), motions.T, strict=True)
    )
    radii = np.broadcast_to(obstacles.safety_radius, len(obstacles.ids))
    return places, velocities, np.append(radii, [agent.separation] * len(others))
