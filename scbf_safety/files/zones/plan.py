"""The fence in a QGroundControl `.plan`, or in the `.fence` file of its early versions."""

from typing import Any

from scbf_safety.errors import InputError
from scbf_safety.files.documents import lookup
from scbf_safety.files.names import number
from scbf_safety.files.zones.drawing import Drawing, Role


def is_plan(document: Any) -> bool:
    """Whether QGroundControl's format is meant."""
    marked = any(lookup(document, key) is not None for key in ("fileType", "geoFence"))
    return marked and lookup(document, "type") is None


def read_plan(drawing: Drawing, document: Any) -> None:
    """Add the fence. The mission and the rally points are no zones."""
    drawing.in_degrees = True
    fence = lookup(document, "geoFence") or document
    if outline := lookup(fence, "polygon"):  # version 1 has just one, to stay inside
        drawing.polygon("the fence", [_turned(outline)], "keep_in")
    for count, each in enumerate(_entries(drawing, fence, "polygons"), 1):
        name = f"polygon {count}"
        drawing.polygon(name, [_turned(lookup(each, "polygon"))], _role(drawing, name, each))
    for count, each in enumerate(_entries(drawing, fence, "circles"), 1):
        name, circle = f"circle {count}", lookup(each, "circle")
        (centre,) = _turned([lookup(circle, "center")])
        radius = number(str(lookup(circle, "radius")))
        drawing.circle(name, centre, radius, _role(drawing, name, each))
    if not drawing.shapes:
        raise InputError(f"{drawing.path} is a QGroundControl plan without a fence")


def _entries(drawing: Drawing, fence: Any, key: str) -> list[Any]:
    if not isinstance(entries := lookup(fence, key) or [], list):
        raise InputError(f"{drawing.path}: geoFence.{key} must be a list")
    return entries


def _role(drawing: Drawing, name: str, entry: Any) -> Role:
    inclusion = lookup(entry, "inclusion")
    if inclusion not in (True, False):
        raise InputError(f"{drawing.place_of(name)} needs inclusion: true or false")
    return "keep_in" if inclusion else "keep_out"


def _turned(positions: Any) -> Any:
    """A plan has the latitude first."""
    if not isinstance(positions, list):
        return None
    return [each[1::-1] if isinstance(each, list) else None for each in positions]
