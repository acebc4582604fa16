"""A slow vehicle in a berth zone, or going alongside, is filtered alone and with smaller limits.

Everybody else takes it for an obstacle, so the smaller limits hold for it alone.
"""

import cmath
import copy
import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from scbf_safety.kernels.geometry import TINY
from scbf_safety.kernels.tables import Floats
from scbf_safety.model.bodies import Agents, Obstacles
from scbf_safety.model.config import CRAWL, FilterConfig, Limits
from scbf_safety.model.diagnostics import Diagnostic, Level
from scbf_safety.model.reports import SPEED, Twist
from scbf_safety.model.transform import IDENTITY
from scbf_safety.settings.config import Settings
from scbf_safety.world.agent import Agent
from scbf_safety.world.chart import ChartedShore
from scbf_safety.world.picture import Picture

SPEED_TOLERANCE = 1.2  # of a declared speed, for overshoot and noise
ROUNDING = 1.02  # a planner's speed and a declared one may be one figure, written twice
_NEVER = 3600.0  # s, which is beyond the horizon of any vehicle that berths
_SURROUNDINGS = 100.0  # separations around a berth: farther than any plan at such a speed leads


@dataclass(frozen=True)
class Leave:
    """What one agent may do in this step.

    Attributes:
        speed: the berthing speed, m/s.
        berth: the name of the zone that it is in, if any.
        alongside: the distance to keep from each body that it goes alongside, by obstacle.
    """

    speed: float
    berth: str = ""
    alongside: dict[str, float] = field(default_factory=dict)

    def is_slow(self, velocity: complex) -> bool:
        """Of a velocity over ground."""
        return abs(velocity) <= SPEED_TOLERANCE * self.speed

    def allows(self, wanted: Twist, drift: complex) -> bool:
        """A planner may ask for more than the speed in order to stem a current."""
        return abs(wanted[SPEED]) <= ROUNDING * self.speed + abs(drift)

    def held(self, wanted: Twist, heading: float, drift: complex) -> Twist:
        """The command, at a speed that keeps steerage way and is slow over ground if it can be."""
        way = math.copysign(1.0, wanted[SPEED])
        following = way * (drift * cmath.rect(1, -heading)).real
        most = max(self.speed - following, CRAWL * self.speed)
        return (way * min(abs(wanted[SPEED]), most), *wanted[1:])

    def limits(self, own: Limits) -> Limits:
        """One that berths below its `min_speed` shows by that alone that it can stop."""
        least = own.min_speed if own.min_speed <= self.speed else 0.0
        return replace(own, min_speed=least, max_speed=min(own.max_speed, self.speed))


class Berths:
    """The berth zones of one set of settings."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self._shapes: dict[str, Any] = {}
        self._waters: dict[str, list[Any]] = {}
        self._shore = ChartedShore()
        if settings.fleet.berths:
            import shapely

            self._shapes = {name: shapely.Polygon(x) for name, x in settings.fleet.berths.items()}
            shapely.prepare(list(self._shapes.values()))
            self._all = shapely.union_all(list(self._shapes.values()))

    def leave_of(self, agent: Agent, picture: Picture) -> Leave | None:
        """What an agent may do where it is, provided that it is slow."""
        assert agent.motion is not None
        speed = self.settings.fleet.berth_speed or CRAWL * agent.limits.max_speed
        # Of two agents, the one that is approached must not flee either.
        alongside = {
            other.id: other.alongside.distance
            for other in picture.agents.values()
            if other.alongside and other.alongside.body == agent.id
        }
        if own := agent.alongside:
            is_vehicle = own.body in picture.vehicles
            names = [own.body] if is_vehicle else picture.tracks.avoided_as(own.body)
            alongside |= dict.fromkeys(names, own.distance)
        berth = self.around(agent.motion[0])
        return Leave(speed, berth, alongside) if berth or alongside else None

    def around(self, place: complex) -> str:
        """The name of a zone that holds a place, or else nothing."""
        if not self._shapes:
            return ""
        import shapely

        x, y = place.real, place.imag
        return next(
            (k for k, zone in self._shapes.items() if shapely.intersects_xy(zone, x, y)), ""
        )

    def times_to_reach(self, agents: Agents, drift: complex) -> Floats:
        """How soon each agent's present course leads into a zone, s."""
        import shapely

        start = np.asarray(agents.position) @ np.array([1, 1j])
        velocity = np.asarray(agents.speed) * np.exp(1j * np.asarray(agents.heading)) + drift
        ends = np.stack([start, start + velocity * _NEVER], axis=1)
        tracks = shapely.linestrings(ends.real, ends.imag)
        ahead = shapely.intersection(tracks, self._all)
        way = shapely.distance(shapely.points(start.real, start.imag), ahead)
        return np.fmin(way / np.maximum(np.abs(velocity), TINY), _NEVER)

    def radius_of(
        self, picture: Picture, agent: Agent, leave: Leave, name: str, place: complex,
        velocity: complex, radius: float,
    ) -> float:  # fmt: skip
        """An obstacle's radius under a leave. The part of it that is for doubt stays."""
        stated, hull = picture.tracks.stated_radius(name), 0.0
        if vehicle := picture.vehicles.get(name):
            stated = max(vehicle.separation, agent.separation)
        elif stated is None:
            return radius
        else:
            hull = max(stated - self.settings.filter.separation, 0.0)
        distance, close = leave.alongside.get(name, math.inf), self.settings.fleet.berth_distance
        if leave.berth and close is not None and leave.is_slow(velocity) and self.around(place):
            disc = next((x[name] for x in picture.lidar_discs.values() if name in x), None)
            distance = min(distance, disc.radius_in_berth(close) if disc else close + hull)
        return min(radius, radius - stated + distance)

    def is_hemmed_in(self, agent: Agent, leave: Leave, usual: Obstacles, own: Obstacles) -> bool:
        """Whether it has no room to turn at full speed, and keep the limits that its leave lowers.

        `usual` and `own` are the obstacles without and with the leave.
        """
        assert agent.motion is not None
        place, room = agent.motion[0], 2 * agent.limits.max_speed / agent.limits.turn_rate
        gaps = np.abs(np.reshape(usual.position, (-1, 2)) @ np.array([1, 1j]) - place)
        radii = np.asarray(usual.safety_radius)
        if ((gaps < radii + room) & (np.asarray(own.safety_radius) < radii)).any():
            return True
        config = self.settings.filter
        within = config.zone_margin + room
        to_shore = self._shore.distances(config, np.array([place]), IDENTITY, within)
        return bool(leave.berth) and to_shore[0] < within

    def config_for(self, agent: Agent, leave: Leave) -> FilterConfig:
        """The settings of its own filter. Its `separation` there is only the scale of its plans."""
        usual, limits = self.settings.filter, leave.limits(agent.limits)
        distance = self.settings.fleet.berth_distance if leave.berth else None
        nearest = min([*leave.alongside.values(), math.inf if distance is None else distance])
        latency, turn_lag = usual.delays_of(agent.id)
        changes: dict[str, Any] = {
            "limits": limits,
            "separation": min(max(nearest, limits.max_speed / limits.turn_rate), agent.separation),
            "uncertainty": replace(usual.uncertainty, latency=latency, turn_lag=turn_lag),
            "adjust_speed": usual.method == "predictive"
            and (usual.adjust_speed or limits.min_speed == 0),
            "overrides": {},
            "obstacle_mode": "pairwise",
            "passing": "any",
        }
        if distance is not None and distance < usual.zone_margin:
            changes |= self._zones(agent, leave.berth, distance)
        config = copy.copy(usual)  # `replace` would check every zone again
        config.__dict__.update(changes)
        return config

    def _zones(self, agent: Agent, berth: str, distance: float) -> dict[str, Any]:
        """Zones from which `distance` can be kept, and still the usual margin outside berths."""
        import shapely

        if berth not in self._waters:
            self._waters[berth] = self._water_around(berth, distance)
        if not self._waters[berth]:
            return {}
        assert agent.motion is not None
        place = shapely.Point(agent.motion[0].real, agent.motion[0].imag)
        water = min(self._waters[berth], key=place.distance)
        rings = [tuple(ring.coords[:-1]) for ring in (water.exterior, *water.interiors)]
        return {"keep_in": rings[0], "keep_out": tuple(rings[1:]), "zone_margin": distance}

    def _water_around(self, berth: str, distance: float) -> list[Any]:
        import shapely

        config = self.settings.filter
        if config.keep_in is None and not config.keep_out:
            return []
        reach = _SURROUNDINGS * max(config.separation, config.zone_margin)
        water = self._shapes[berth].envelope.buffer(reach, join_style="mitre")
        if config.keep_in is not None:
            water &= shapely.Polygon(config.keep_in)
        water -= shapely.union_all([shapely.Polygon(zone) for zone in config.keep_out])
        offshore = water.buffer(distance - config.zone_margin, join_style="mitre")
        water = offshore | (water & self._all)
        return [part for part in shapely.get_parts(water) if part.area]


def reminder_of(agent: Agent, leave: Leave, distance: float | None) -> Diagnostic:
    """For as long as an agent has the smaller limits of a berth zone."""
    message = (
        f"{agent.id} is berthing in {leave.berth}, and may come within {distance:g} m of what "
        f"lies there while it keeps to {leave.speed:g} m/s"
    )
    return Diagnostic(Level.WARN, f"{agent.id}: berthing", message)


def held_back(agent: Agent, leave: Leave) -> Diagnostic:
    """For as long as its planner's speed is cut."""
    message = f"{agent.id} is held to {leave.speed:g} m/s until it has room for its usual limits"
    return Diagnostic(Level.WARN, f"{agent.id}: held", message)


def is_berthing(agent: str, diagnostics: Iterable[Diagnostic]) -> bool:
    """Whether a step's diagnostics hold that reminder."""
    return any(each.name == f"{agent}: berthing" for each in diagnostics)
