"""Polygons from GeoJSON."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scbf_safety.errors import InputError
from scbf_safety.files.documents import read_json
from scbf_safety.files.projection import LocalPlane

# A drawing this small, with every coordinate a valid degree, is taken not to be in metres.
_DEGREES_EXTENT = 2.0


@dataclass(frozen=True, eq=False)
class Area:
    """One polygon, as (n, 2) vertices in metres, under a name that finds it in its file."""

    name: str
    outline: NDArray[np.float64]
    holes: tuple[NDArray[np.float64], ...]


def read_areas(path: Path, plane: LocalPlane | None = None) -> list[Area]:
    """Every polygon in a file. Coordinates are degrees with a `plane`, and metres without."""
    polygons = []
    for number, (label, rings) in enumerate(_polygons(path, read_json(path), None), 1):
        name = f"{label or f'polygon {number}'} in {path.name}"
        if not isinstance(rings, list) or not rings:
            raise InputError(f"{name} has no coordinates")
        polygons.append((name, [_vertices(name, ring) for ring in rings]))
    if not polygons:
        raise InputError(f"{path} holds no Polygon or MultiPolygon")

    outlines = np.concatenate([rings[0] for _, rings in polygons])
    could_be_degrees = (np.abs(outlines) <= (180, 90)).all()
    if plane is None and could_be_degrees and np.ptp(outlines, axis=0).max() < _DEGREES_EXTENT:
        raise InputError(f"{path} is in degrees; set geo_origin, the place that is x = 0, y = 0")
    if plane is not None and not could_be_degrees:
        raise InputError(f"{path} must be in WGS-84 degrees, longitude first, as geo_origin is set")

    areas = []
    for name, rings in polygons:
        if plane is not None:
            rings = [plane.to_plane(ring[:, 1], ring[:, 0]) for ring in rings]
        areas.append(Area(name, rings[0], tuple(rings[1:])))
    return areas


def _polygons(path: Path, node: Any, label: object) -> Iterator[tuple[object, Any]]:
    if not isinstance(node, dict) or not isinstance(node.get("type"), str):
        raise InputError(f"{path} is not GeoJSON: an object with a type is expected")
    kind = node["type"].casefold()
    if kind == "polygon":
        yield label, node.get("coordinates")
    elif kind == "multipolygon":
        yield from ((label, rings) for rings in _members(path, node, "coordinates"))
    elif kind == "feature" and node.get("geometry") is not None:
        properties = node.get("properties")
        name = properties.get("name") if isinstance(properties, dict) else None
        yield from _polygons(path, node["geometry"], name)
    elif kind in ("featurecollection", "geometrycollection"):
        key = "features" if kind == "featurecollection" else "geometries"
        for member in _members(path, node, key):
            yield from _polygons(path, member, label)
    elif kind in ("linestring", "multilinestring"):
        # A pier drawn as a line would otherwise vanish in silence. Points are mere labels.
        raise InputError(f"{path}: {label or 'a feature'} is a line; draw it as a polygon")


def _members(path: Path, node: dict[str, Any], key: str) -> list[Any]:
    if not isinstance(node.get(key), list):
        raise InputError(f"{path}: a {node['type']} needs a list of {key}")
    return node[key]


def _vertices(name: str, ring: Any) -> NDArray[np.float64]:
    try:
        vertices = np.array([(x, y) for x, y, *_altitude in ring], dtype=float)
    except (TypeError, ValueError, OverflowError):
        vertices = np.empty(0)
    if vertices.ndim != 2 or len(vertices) < 3 or not np.isfinite(vertices).all():
        raise InputError(f"{name} needs rings of three or more [x, y] positions")
    return vertices[:-1] if (vertices[0] == vertices[-1]).all() else vertices
