"""Zones as they are written in YAML: vertex lists, flat lists of numbers, or GeoJSON files."""

import numbers
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from scbf_safety.errors import ConfigError
from scbf_safety.files.geojson import read_areas
from scbf_safety.files.projection import LocalPlane
from scbf_safety.model.zones import Vertices, checked_polygon

_Shape = tuple[Vertices, list[Vertices]]  # an outline and its holes


def zones_from(
    keep_in: Any,
    keep_out: Any,
    named: Mapping[str, Any],
    folder: Path,
    geo_origin: tuple[float, float] | None,
) -> tuple[Vertices | None, list[Vertices]]:
    """`FilterConfig`'s two fields. `named` holds the entries `keep_out.<name>`."""
    entries = {f"keep_out.{name}": value for name, value in named.items()}
    if _is_list_of_zones(keep_out):
        entries.update((f"keep_out[{k}]", value) for k, value in enumerate(keep_out))
    else:
        entries["keep_out"] = keep_out
    land = [
        piece
        for name, value in entries.items()
        for shape in _shapes(name, value, folder, geo_origin)
        for piece in _without_holes(*shape)
    ]
    water = [] if keep_in is None else _shapes("keep_in", keep_in, folder, geo_origin)
    if len(water) > 1:
        raise ConfigError(f"keep_in must be one polygon, but {keep_in} holds {len(water)}")
    outline, islands = water[0] if water else (None, [])
    return outline, land + islands


def _is_list(value: Any) -> bool:
    return isinstance(value, Sequence | np.ndarray) and not isinstance(value, str)


def _is_flat(value: Any) -> bool:
    return _is_list(value) and all(isinstance(each, numbers.Real) for each in value)


def _is_list_of_zones(value: Any) -> bool:
    """False for a single polygon, whose entries are numbers or pairs of them."""
    if not _is_list(value) or (len(value) and _is_flat(value)):
        return False
    return not (len(value) and _is_flat(value[0]) and len(value[0]) == 2)


def _shapes(
    name: str, value: Any, folder: Path, geo_origin: tuple[float, float] | None
) -> list[_Shape]:
    if isinstance(value, str):
        plane = None if geo_origin is None else LocalPlane(*geo_origin)
        return [
            (
                checked_polygon(area.name, area.outline),
                [checked_polygon(f"a hole of {area.name}", hole) for hole in area.holes],
            )
            for area in read_areas(folder / Path(value).expanduser(), plane)
        ]
    if _is_flat(value):
        if len(value) % 2:
            raise ConfigError(f"{name} must be x, y pairs, but holds {len(value)} numbers")
        value = np.reshape(value, (-1, 2))
    return [(checked_polygon(name, value), [])]


def _without_holes(outline: Vertices, holes: list[Vertices]) -> Iterator[Vertices]:
    """Land around a lake, cut through each hole into simple polygons that cover the same area."""
    if not holes:
        yield outline
        return
    from shapely.geometry import LineString, MultiLineString, Polygon
    from shapely.ops import polygonize, unary_union

    land = Polygon(outline).difference(unary_union([Polygon(hole) for hole in holes]))
    _, south, _, north = Polygon(outline).bounds
    eastings = {Polygon(hole).representative_point().x for hole in holes}
    cuts = MultiLineString([LineString([(x, south - 1), (x, north + 1)]) for x in eastings])
    for piece in polygonize(land.boundary.union(cuts)):
        if land.contains(piece.representative_point()):
            yield tuple(piece.exterior.coords[:-1])
