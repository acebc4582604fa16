"""GeoJSON (RFC 7946), and the circles that map editors write as a point with a radius."""

from itertools import count
from typing import Any

from scbf_safety.errors import InputError
from scbf_safety.files.documents import lookup
from scbf_safety.files.names import folded, number
from scbf_safety.files.zones.drawing import Drawing

_COLLECTIONS = {"featurecollection": "features", "geometrycollection": "geometries"}


def read_geojson(drawing: Drawing, document: Any) -> None:
    """Add a document, or a list of features."""
    system = lookup(document, "crs", "properties", "name")
    drawing.system = system if isinstance(system, str) else None
    numbers = count(1)

    def add(node: Any, feature: Any) -> None:
        kind = _kind(drawing, node)
        if kind in _COLLECTIONS:
            for member in _members(drawing, node, _COLLECTIONS[kind]):
                add(member, feature)
        elif kind == "feature" and (geometry := lookup(node, "geometry")) is not None:
            add(geometry, node)
        else:
            owner = node if kind == "feature" else feature
            name = str(lookup(owner, "properties", "name") or f"feature {next(numbers)}")
            _add_geometry(drawing, name, node, _radius(owner, node))

    for each in document if isinstance(document, list) else [document]:
        add(each, None)


def _add_geometry(drawing: Drawing, name: str, node: Any, radius: Any) -> None:
    kind, coordinates = _kind(drawing, node), lookup(node, "coordinates")
    single = kind.removeprefix("multi")
    if single not in ("polygon", "linestring", "point", "circle"):
        stated = f"of the unknown type {lookup(node, 'type')!r:.40}"
        drawing.leave_out(name, "an entry without a geometry" if kind == "feature" else stated)
        return
    if coordinates == []:  # what a GIS writes for a shape that clipping has removed
        drawing.leave_out(name, "an entry without a geometry")
        return
    for part in [coordinates] if single == kind else _members(drawing, node, "coordinates"):
        if single == "polygon":
            drawing.polygon(name, part)
        elif single == "linestring":
            drawing.line(name, part)
        elif (metres := number(str(radius).removesuffix("m"))) > 0:
            drawing.circle(name, part, metres)
        else:
            drawing.leave_out(name, "a point without a radius in metres")


def _radius(feature: Any, geometry: Any) -> Any:
    properties = lookup(feature, "properties")
    places = ((properties, "radius"), (properties, "radius_m"), (geometry, "radius"))
    return next(filter(None, (lookup(*place) for place in places)), None)


def _kind(drawing: Drawing, node: Any) -> str:
    if not isinstance(kind := lookup(node, "type"), str):
        raise InputError(
            f"{drawing.path} is not GeoJSON, KML, a QGroundControl plan or a QGC WPL fence: "
            "an object with a type is expected"
        )
    return folded(kind)


def _members(drawing: Drawing, node: Any, key: str) -> list[Any]:
    if not isinstance(members := lookup(node, key), list):
        raise InputError(f"{drawing.path}: a {lookup(node, 'type')} needs a list of {key}")
    return members
