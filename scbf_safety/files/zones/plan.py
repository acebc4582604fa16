"""The fence in a QGroundControl `.plan`, or in the `.fence` file of its early versions."""

from typing import Any

from scbf_safety.errors import InputError
from scbf_safety.files.documents import lookup
from scbf_safety.files.names import number
from scbf_safety.files.zones.drawing import Drawing
from scbf_safety.files.zones.fence import Fence


def is_plan(document: Any) -> bool:
    """Whether QGroundControl's format is meant."""
    marked = any(lookup(document, key) is not None for key in ("fileType", "geoFence"))
    return marked and lookup(document, "type") is None


def read_plan(drawing: Drawing, document: Any) -> None:
    """Add the fence. The mission and the rally points are no zones."""
    fence, stored = Fence(drawing), lookup(document, "geoFence") or document
    if outline := lookup(stored, "polygon"):  # version 1 has just one, to stay inside
        fence.polygon(outline, True)
    for each in _entries(drawing, stored, "polygons"):
        fence.polygon(lookup(each, "polygon"), lookup(each, "inclusion"))
    for each in _entries(drawing, stored, "circles"):
        radius = number(str(lookup(each, "circle", "radius")))
        fence.circle(lookup(each, "circle", "center"), radius, lookup(each, "inclusion"))
    fence.check_not_empty("a QGroundControl plan")


def _entries(drawing: Drawing, fence: Any, key: str) -> list[Any]:
    if not isinstance(entries := lookup(fence, key) or [], list):
        raise InputError(f"{drawing.path}: geoFence.{key} must be a list")
    return entries
