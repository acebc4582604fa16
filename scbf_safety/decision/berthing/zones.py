"""The geometry of the berth zones, and of the shore that applies to a berthing vehicle."""

from collections.abc import Container
from typing import Any

import numpy as np

from scbf_safety.kernels.geometry import TINY
from scbf_safety.kernels.tables import Floats
from scbf_safety.model.bodies import Agents
from scbf_safety.settings.config import Settings

_NEVER = 3600.0  # s, which is beyond the horizon of any vehicle that berths
_NEAR = 3.0  # separations from a zone, within which a vehicle has to start round it
_SURROUNDINGS = 100.0  # separations around a berth: farther than any plan at such a speed leads


class BerthZones:
    """The berth zones of one set of settings. Shapely is loaded only if there are any."""

    def __init__(self, settings: Settings, quays: Container[Any]) -> None:
        """Only the `keep_out` zones among `quays` may be approached. A later one may be a diver."""
        self._config = settings.filter
        self._shapes: dict[str, Any] = {}
        self._waters: dict[str, list[Any]] = {}
        if settings.fleet.berths:
            import shapely

            self._shapes = {name: shapely.Polygon(x) for name, x in settings.fleet.berths.items()}
            shapely.prepare(list(self._shapes.values()))
            self._all = shapely.union_all(list(self._shapes.values()))
            later = (zone for zone in self._config.keep_out if zone not in quays)
            self._later = shapely.union_all([shapely.Polygon(zone) for zone in later])
            self._entrance = self._afloat(self._all.boundary)

    def around(self, place: complex) -> str:
        """The name of a berth zone that contains a position, or "" if there is none."""
        if not self._shapes:
            return ""
        import shapely

        x, y = place.real, place.imag
        return next(
            (k for k, zone in self._shapes.items() if shapely.intersects_xy(zone, x, y)), ""
        )

    def is_at_entrance(self, place: complex, radius: float) -> bool:
        """Whether a zone's edge crosses water within `radius` of a place that lies in a zone."""
        import shapely

        return bool(self._entrance.distance(shapely.Point(place.real, place.imag)) < radius)

    def times_to_reach(self, agents: Agents, drift: complex) -> Floats:
        """The time until each agent's present course enters a berth zone, s, at most `_NEVER`.

        It is `_NEVER` for an agent whose route ends elsewhere, and for one near a `keep_out` zone
        that was added at run time, which it must steer around.
        """
        import shapely

        start = np.asarray(agents.position) @ np.array([1, 1j])
        velocity = np.asarray(agents.speed) * np.exp(1j * np.asarray(agents.heading)) + drift
        ends = np.stack([start, start + velocity * _NEVER], axis=1)
        tracks = shapely.linestrings(ends.real, ends.imag)
        ahead = shapely.intersection(tracks, self._all)
        places = shapely.points(start.real, start.imag)
        way = shapely.distance(places, ahead)
        way[shapely.distance(places, self._later) < _NEAR * self._config.separation] = np.inf
        for row, name in enumerate(agents.ids):
            route = np.asarray(agents.routes.get(name, ()))
            if len(route) and not self.around(complex(*route[-1])):
                way[row] = np.inf
        return np.fmin(way / np.maximum(np.abs(velocity), TINY), _NEVER)

    def shore_for(self, place: complex, berth: str, distance: float) -> dict[str, Any]:
        """Zone settings that keep `distance` from the shore in berths, and else `zone_margin`."""
        import shapely

        if berth not in self._waters:
            self._waters[berth] = self._water_around(berth, distance)
        if not self._waters[berth]:
            return {}
        water = min(self._waters[berth], key=shapely.Point(place.real, place.imag).distance)
        rings = [tuple(ring.coords[:-1]) for ring in (water.exterior, *water.interiors)]
        return {"keep_in": rings[0], "keep_out": tuple(rings[1:]), "zone_margin": distance}

    def _water_around(self, berth: str, distance: float) -> list[Any]:
        import shapely

        config = self._config
        if config.keep_in is None and not config.keep_out:
            return []
        reach = _SURROUNDINGS * max(config.separation, config.zone_margin)
        more = config.zone_margin - distance
        water = self._afloat(self._shapes[berth].envelope.buffer(reach, join_style="mitre"))
        water = water.buffer(-more, join_style="mitre") | (water & self._all)
        water -= self._later.buffer(more, join_style="mitre")
        return [part for part in shapely.get_parts(water) if part.area]

    def _afloat(self, shape: Any) -> Any:
        import shapely

        if self._config.keep_in is not None:
            shape &= shapely.Polygon(self._config.keep_in)
        return shape - shapely.union_all([shapely.Polygon(x) for x in self._config.keep_out])
