"""DNV's traffic situations, in all four generations of their JSON, as scenarios."""

import cmath
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from scbf_safety.errors import InputError
from scbf_safety.files.projection import LocalPlane, on_earth
from scbf_safety.files.tables import folded
from scbf_safety.sim.nautical import HALF_MILE, KNOT, SHIP_PERIOD, SHIP_TURN_RATE

OWN_SHIP = "own_ship"
_ACCELERATION = 0.02
_SPEED_RANGE = (0.5, 1.2)  # of the planned speed
_CLOSE_START_SHARE = 0.8  # of the distance at the start, which leaves room to turn away
_LONGEST_WAIT = 7200.0  # for a closest approach, s
_SAME_PLACE = 1.0


@dataclass(frozen=True)
class _Ship:
    """`speeds` has one entry for each leg to a point of `route`; a ship at rest has neither."""

    name: str
    position: complex
    heading: float
    route: list[complex]
    speeds: list[float]

    @property
    def velocity(self) -> complex:
        way = self.route[0] - self.position if self.route else 0j
        return self.speeds[0] * way / abs(way) if way else 0j


def is_situation(document: Any) -> bool:
    """Whether a document is a traffic situation rather than a scenario."""
    return any(_get(document, key) is not None for key in ("ownShip", "targetShips"))


def situation_document(
    situation: Any, changes: Mapping[str, Any]
) -> tuple[dict[str, Any], list[str]]:
    """The scenario, and notes on what was assumed beyond the parameters in `changes`."""
    own_ship, target_ships = _get(situation, "ownShip"), _get(situation, "targetShips")
    if _get(situation, "encounters") and not target_ships:
        raise InputError("this is an input of the traffic generator; give a situation it generated")
    if not isinstance(target_ships, list | None):
        raise InputError("targetShips must be a list")
    origin = _start_of(own_ship, "ownShip")
    plane = LocalPlane(*_given_origin(changes) or origin)
    own = _ship(own_ship, "ownShip", plane)
    if not own.route:
        raise InputError("ownShip has no speed, and this filter is for vehicles that cannot stop")
    targets = [_ship(s, f"targetShips[{k}]", plane) for k, s in enumerate(target_ships or [])]

    defaults, speed = _ship_defaults(own.speeds[0], changes)
    assumed = [f"{name} {value:.3g}" for name, value in defaults.items() if name not in changes]
    notes = [f"Assumed, in SI units, unless --config sets them: {', '.join(assumed)}."]
    notes = notes if assumed else []
    if any(planned != speed for planned in own.speeds):
        notes.append(f"Own ship holds {speed / KNOT:.1f} kn, unlike its plan.")
    obstacles, taken = [], {OWN_SHIP}
    for number, target in enumerate(targets, 1):
        name = target.name or f"target_{number}"
        while name in taken:
            name = f"{name}_{number}"
        taken.add(name)
        obstacle = {"id": name, **_course(target), "speed": target.speeds}
        distance = abs(target.position - own.position)
        if distance < HALF_MILE and not {"separation", "obstacle_safety_radius"} & changes.keys():
            obstacle["safety_radius"] = radius = max(math.floor(_CLOSE_START_SHARE * distance), 1)
            notes.append(f"{name} starts close by, so the distance to keep from it is {radius} m.")
        obstacles.append(obstacle)
    labels = (_get(situation, "title"), _get(situation, "description"))
    return {
        "description": ": ".join(text for text in labels if isinstance(text, str)),
        "duration": _duration(own, speed, targets),
        "filter": {**defaults, "geo_origin": list(origin)},
        "agents": [{"id": OWN_SHIP, **_course(own), "heading": own.heading, "speed": speed}],
        "obstacles": obstacles,
    }, notes


def _ship_defaults(planned: float, changes: Mapping[str, Any]) -> tuple[dict[str, float], float]:
    """The filter's parameters, and the planned speed brought within any limits that are given."""
    low, high = changes.get("limits.min_speed"), changes.get("limits.max_speed")
    speed = max(planned, low) if _is_number(low) else planned
    speed = min(speed, high) if _is_number(high) and high > 0 else speed
    return {
        "limits.turn_rate": SHIP_TURN_RATE,
        "limits.min_speed": _SPEED_RANGE[0] * speed,
        "limits.max_speed": _SPEED_RANGE[1] * speed,
        "limits.acceleration": _ACCELERATION,
        "separation": HALF_MILE,
        "period": SHIP_PERIOD,
    }, speed


def _duration(own: _Ship, speed: float, targets: list[_Ship]) -> float:
    """Twice what the route or the last encounter needs: early files end their routes before it."""
    legs = zip([own.position, *own.route], own.route, strict=False)
    times = [sum(abs(after - before) for before, after in legs) / speed]
    for target in targets:
        if closing := own.velocity * speed / own.speeds[0] - target.velocity:
            times.append(min(((target.position - own.position) / closing).real, _LONGEST_WAIT))
    return 60 * math.ceil(2 * max(times) / 60)


def _ship(ship: Any, where: str, plane: LocalPlane) -> _Ship:
    start = _start_of(ship, where)
    position = complex(*plane.to_plane(*start))
    knots = _number(ship, where, "initial", "sog")
    route, speeds = [position], []
    for k, waypoint in enumerate(_waypoints(ship, where)):
        here = f"{where}.waypoints[{k}]"
        point = complex(*plane.to_plane(*_place(_get(waypoint, "position"), f"{here}.position")))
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
    if not speeds:  # no route, so it stands on for half an hour and beyond
        route.append(position + cmath.rect(1800 * KNOT * (knots or 0), heading))
        speeds.append(knots)
    known = [KNOT * each for each in speeds if each is not None]
    if len(known) < len(speeds):
        raise InputError(f"{where} has no speed: neither initial.sog nor a leg's sog")
    if min(known) < 0 or (min(known) == 0 and any(known)):
        raise InputError(f"{where} must have a sog above 0 on every leg, or lie still throughout")
    name = str(_get(ship, "static", "name") or "")
    return _Ship(name, position, heading, *((route[1:], known) if any(known) else ([], [])))


def _course(ship: _Ship) -> dict[str, Any]:
    points = [[point.real, point.imag] for point in (ship.position, *ship.route)]
    return {"position": points[0], "route": points[1:]}


def _start_of(ship: Any, where: str) -> tuple[float, float]:
    if (position := _get(ship, "initial", "position")) is not None:
        return _place(position, f"{where}.initial.position")
    if waypoints := _waypoints(ship, where):
        return _place(_get(waypoints[0], "position"), f"{where}.waypoints[0].position")
    raise InputError(f"{where} has neither initial.position nor waypoints")


def _waypoints(ship: Any, where: str) -> list[Any]:
    waypoints = _get(ship, "waypoints") or []
    if not isinstance(waypoints, list):
        raise InputError(f"{where}.waypoints must be a list")
    return waypoints


def _place(position: Any, where: str) -> tuple[float, float]:
    for keys in (("lat", "lon"), ("latitude", "longitude")):
        latitude, longitude = (_number(position, where, key) for key in keys)
        if latitude is not None and longitude is not None and on_earth(latitude, longitude):
            return latitude, longitude
    raise InputError(f"{where} needs lat and lon in degrees")


def _given_origin(changes: Mapping[str, Any]) -> list[float] | None:
    origin = changes.get("geo_origin")
    valid = isinstance(origin, list) and len(origin) == 2 and all(map(_is_number, origin))
    return origin if valid else None  # the settings name what is wrong with any other value


def _number(node: Any, where: str, *keys: str) -> float | None:
    value = _get(node, *keys)
    if value is not None and not _is_number(value):
        raise InputError(f"{where}.{'.'.join(keys)} must be a number, not {value!r:.40}")
    return value


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) < 1e9


def _get(node: Any, *keys: str) -> Any:
    """A nested value or None. `ownShip`, `own_ship` and `OwnShip` are one key."""
    for key in keys:
        members = node.items() if isinstance(node, dict) else ()
        node = next((value for name, value in members if folded(str(name)) == folded(key)), None)
    return node
