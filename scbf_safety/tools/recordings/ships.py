"""Read the ships of a traffic situation, in any generation of its format."""

import cmath
from dataclasses import dataclass
from typing import Any, TypeGuard

from scbf_safety.errors import InputError
from scbf_safety.files.documents import lookup
from scbf_safety.files.projection import LocalPlane, on_earth
from scbf_safety.model.units import KNOT

_SAME_PLACE = 1.0  # m


@dataclass(frozen=True)
class Ship:
    """`speeds` has one entry for each leg to a point of `route`; a ship at rest has neither."""

    name: str
    position: complex
    heading: float
    route: list[complex]
    speeds: list[float]

    @property
    def velocity(self) -> complex:
        """The velocity on the first leg, m/s."""
        way = self.route[0] - self.position if self.route else 0j
        return self.speeds[0] * way / abs(way) if way else 0j


def read_ship(ship: Any, where: str, plane: LocalPlane) -> Ship:
    """One ship on the plane. `where` names it in errors."""
    start = start_of(ship, where)
    position = complex(*plane.to_plane(*start))
    knots = _number(ship, where, "initial", "sog")
    route, speeds = [position], []
    for k, waypoint in enumerate(_waypoints(ship, where)):
        here = f"{where}.waypoints[{k}]"
        point = complex(*plane.to_plane(*_place(lookup(waypoint, "position"), f"{here}.position")))
        leg_knots = _number(waypoint, here, "leg", "sog")
        if leg_knots is None:
            leg_knots = _number(waypoint, here, "leg", "data", "sog", "value")
        # A waypoint's leg is the one that ends at it, as in RTZ.
        knots = knots if leg_knots is None else leg_knots
        if abs(point - route[-1]) > _SAME_PLACE:
            route.append(point)
            speeds.append(knots)

    angles = (_number(ship, where, "initial", key) for key in ("cog", "heading"))
    course = next((angle for angle in angles if angle is not None), None)
    if course is not None:
        heading = float(plane.heading(*start, course))
    elif speeds or not knots:
        heading = cmath.phase(route[min(1, len(speeds))] - position)
    else:
        raise InputError(f"{where} has neither a second waypoint nor initial.cog")
    if not speeds:  # no route, so it holds its course for half an hour and beyond
        route.append(position + cmath.rect(1800 * KNOT * (knots or 0), heading))
        speeds.append(knots)
    known = [KNOT * each for each in speeds if each is not None]
    if len(known) < len(speeds):
        raise InputError(f"{where} has no speed: neither initial.sog nor a leg's sog")
    if min(known) < 0 or (min(known) == 0 and any(known)):
        raise InputError(f"{where} must have a sog above 0 on every leg, or lie still throughout")
    name = str(lookup(ship, "static", "name") or "")
    return Ship(name, position, heading, *((route[1:], known) if any(known) else ([], [])))


def start_of(ship: Any, where: str) -> tuple[float, float]:
    """Latitude and longitude at the start, which schema 0.2 gives only as waypoint 0."""
    if (position := lookup(ship, "initial", "position")) is not None:
        return _place(position, f"{where}.initial.position")
    if waypoints := _waypoints(ship, where):
        return _place(lookup(waypoints[0], "position"), f"{where}.waypoints[0].position")
    raise InputError(f"{where} has neither initial.position nor waypoints")


def _waypoints(ship: Any, where: str) -> list[Any]:
    waypoints = lookup(ship, "waypoints") or []
    if not isinstance(waypoints, list):
        raise InputError(f"{where}.waypoints must be a list")
    return waypoints


def _place(position: Any, where: str) -> tuple[float, float]:
    for keys in (("lat", "lon"), ("latitude", "longitude")):
        latitude, longitude = (_number(position, where, key) for key in keys)
        if latitude is not None and longitude is not None and on_earth(latitude, longitude):
            return latitude, longitude
    raise InputError(f"{where} needs lat and lon in degrees")


def _number(node: Any, where: str, *keys: str) -> float | None:
    value = lookup(node, *keys)
    if value is not None and not is_number(value):
        raise InputError(f"{where}.{'.'.join(keys)} must be a number, not {value!r:.40}")
    return value


def is_number(value: Any) -> TypeGuard[float]:
    """Whether a value is a finite number of a size that makes sense."""
    return type(value) in (int, float) and abs(value) < 1e9
