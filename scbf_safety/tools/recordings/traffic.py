"""Convert DNV's traffic situations, in any generation of their JSON format, into scenarios."""

import math
from collections.abc import Mapping
from typing import Any

from scbf_safety.errors import InputError
from scbf_safety.files.documents import lookup
from scbf_safety.files.projection import LocalPlane
from scbf_safety.model.units import KNOT
from scbf_safety.tools.recordings.early_situations import modernised
from scbf_safety.tools.recordings.ships import Ship, is_number, read_ship, start_of
from scbf_safety.tools.sim.nautical import HALF_MILE, SHIP_PERIOD, SHIP_TURN_RATE

OWN_SHIP = "own_ship"
_ACCELERATION = 0.02
_SPEED_RANGE = (0.5, 1.2)  # of the planned speed
_CLOSE_START_SHARE = 0.8  # of the distance at the start, which leaves room to turn away
_LONGEST_WAIT = 7200.0  # for a closest approach, s


def is_situation(document: Any) -> bool:
    """Whether a document is a traffic situation rather than a scenario."""
    return any(lookup(document, key) is not None for key in ("ownShip", "targetShips"))


def situation_document(
    situation: Any, changes: Mapping[str, Any]
) -> tuple[dict[str, Any], list[str]]:
    """The scenario, and notes on what was assumed beyond the parameters in `changes`."""
    situation, conversions = modernised(situation)
    own_ship, target_ships = lookup(situation, "ownShip"), lookup(situation, "targetShips")
    if lookup(situation, "encounters") and not target_ships:
        raise InputError("this is an input of the traffic generator; give a situation it generated")
    if not isinstance(target_ships, list | None):
        raise InputError("targetShips must be a list")
    origin = start_of(own_ship, "ownShip")
    plane = LocalPlane(*_given_origin(changes) or origin)
    own = read_ship(own_ship, "ownShip", plane)
    if not own.route:
        raise InputError("ownShip has no speed, and this filter is for vehicles that cannot stop")
    targets = [read_ship(s, f"targetShips[{k}]", plane) for k, s in enumerate(target_ships or [])]

    defaults, speed = _ship_defaults(own.speeds[0], changes)
    assumed = [f"{name} {value:.3g}" for name, value in defaults.items() if name not in changes]
    notes = [f"Assumed, in SI units, unless --config sets them: {', '.join(assumed)}."]
    notes = conversions + (notes if assumed else [])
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
    labels = (lookup(situation, "title"), lookup(situation, "description"))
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
    speed = max(planned, low) if is_number(low) else planned
    speed = min(speed, high) if is_number(high) and high > 0 else speed
    return {
        "limits.turn_rate": SHIP_TURN_RATE,
        "limits.min_speed": _SPEED_RANGE[0] * speed,
        "limits.max_speed": _SPEED_RANGE[1] * speed,
        "limits.acceleration": _ACCELERATION,
        "separation": HALF_MILE,
        "period": SHIP_PERIOD,
    }, speed


def _duration(own: Ship, speed: float, targets: list[Ship]) -> float:
    """Twice what the route or the last encounter needs: early files end their routes before it."""
    legs = zip([own.position, *own.route], own.route, strict=False)
    times = [sum(abs(after - before) for before, after in legs) / speed]
    for target in targets:
        if closing := own.velocity * speed / own.speeds[0] - target.velocity:
            times.append(min(((target.position - own.position) / closing).real, _LONGEST_WAIT))
    return 60 * math.ceil(2 * max(times) / 60)


def _course(ship: Ship) -> dict[str, Any]:
    points = [[point.real, point.imag] for point in (ship.position, *ship.route)]
    return {"position": points[0], "route": points[1:]}


def _given_origin(changes: Mapping[str, Any]) -> list[float] | None:
    origin = changes.get("geo_origin")
    valid = isinstance(origin, list) and len(origin) == 2 and all(map(is_number, origin))
    return origin if valid else None  # the settings name what is wrong with any other value
