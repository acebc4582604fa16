"""Convert the traffic generator's files from before its version 0.3 to the later format.

The oldest files use other key names. Those of early 2024 look like later ones, but hold radians and
metres per second, and nothing says so. Their positions also have `north` and `east` in metres,
which reveal the unit of the latitudes.
"""

import math
from collections.abc import Iterator
from typing import Any

from scbf_safety.errors import InputError
from scbf_safety.files.documents import lookup
from scbf_safety.files.names import folded
from scbf_safety.model.units import KNOT
from scbf_safety.tools.recordings.ships import is_number

_RENAMED = {"targetship": "targetShips", "startpose": "initial", "speed": "sog", "course": "cog"}
_ANGLES = ("latitude", "longitude", "cog", "heading")
_EARTH_RADIUS = 6_371_000.0  # m in a radian of latitude, and 57 times those in a degree


def modernised(situation: Any) -> tuple[Any, list[str]]:
    """The situation, and a note if its units were converted."""
    positions = list(_positions(situation))
    if not positions and lookup(situation, "ownShip", "startPose") is None:
        return situation, []
    if not _in_radians(positions):
        return _converted(situation, False), []
    note = "This early file holds radians and m/s, which were converted to degrees and knots."
    return _converted(situation, True), [note]


def _positions(node: Any) -> Iterator[tuple[complex, float, float]]:
    """East + i·north, latitude and longitude, wherever all are given."""
    values = [lookup(node, key) for key in ("east", "north", "latitude", "longitude")]
    if all(map(is_number, values)):
        yield complex(*values[:2]), values[2], values[3]
    elif isinstance(node, dict | list):
        for each in node.values() if isinstance(node, dict) else node:
            yield from _positions(each)


def _in_radians(positions: list[tuple[complex, float, float]]) -> bool:
    if not positions or any(abs(a) > math.pi / 2 or abs(b) > math.pi for _, a, b in positions):
        return False
    start, latitude, longitude = positions[0]
    end, far_latitude, far_longitude = max(positions, key=lambda each: abs(each[0] - start))
    if end == start:
        raise InputError("this early file may be in radians, and it has too few positions to tell")
    angle = math.hypot(far_latitude - latitude, (far_longitude - longitude) * math.cos(latitude))
    return angle * _EARTH_RADIUS < 10 * abs(end - start)


def _converted(node: Any, from_radians: bool, key: str = "") -> Any:
    if isinstance(node, list):
        if key == "waypoints":  # at first, bare positions
            node = [each if lookup(each, "position") else {"position": each} for each in node]
        return [_converted(each, from_radians) for each in node]
    if isinstance(node, dict):
        named = {_RENAMED.get(folded(str(name)), str(name)): each for name, each in node.items()}
        return {name: _converted(each, from_radians, folded(name)) for name, each in named.items()}
    if from_radians and is_number(node):
        return math.degrees(node) if key in _ANGLES else node / KNOT if key == "sog" else node
    return node
