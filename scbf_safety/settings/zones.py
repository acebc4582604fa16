"""Zones as they are written in YAML: vertex lists, flat lists of numbers, or files."""

import numbers
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from scbf_safety.errors import ConfigError
from scbf_safety.files.zones.drawing import Role, Zones
from scbf_safety.model.zones import MAX_VERTICES, Vertices, checked_polygon


def zones_from(
    keep_in: Any,
    keep_out: Any,
    named: Mapping[str, Any],
    folder: Path,
    geo_origin: tuple[float, float] | None,
) -> tuple[Vertices | None, list[Vertices], tuple[str, ...]]:
    """`FilterConfig`'s two fields, and notes. `named` holds the entries `keep_out.<name>`."""
    entries = {f"keep_out.{name}": value for name, value in named.items()}
    if _is_list_of_zones(keep_out):
        entries.update((f"keep_out[{k}]", value) for k, value in enumerate(keep_out))
    else:
        entries["keep_out"] = keep_out
    if keep_in is not None:
        entries["keep_in"] = keep_in
    water: list[Vertices] = []
    land: list[Vertices] = []
    notes: list[str] = []
    for name, value in entries.items():
        role: Role = "keep_in" if name == "keep_in" else "keep_out"
        if isinstance(value, str):
            from scbf_safety.files.zones.reading import read_zones  # it loads shapely

            found = read_zones(folder / Path(value).expanduser(), role, geo_origin)
            for known, new in ((water, found.water), (land, found.land)):
                seen = set(known)  # a fence may be named under both keys
                polygons = (checked_polygon(f"a zone in {value}", each) for each in new)
                known += [each for each in polygons if each not in seen]
            notes += found.notes
        else:
            (water if role == "keep_in" else land).append(_written(name, value))
    if len(water) > 1:
        notes.append(f"Vehicles are kept where all {len(water)} zones to stay inside overlap.")
        water = [_overlap(water)]
    has_files = any(isinstance(value, str) for value in entries.values())
    if has_files and sum(map(len, water + land)) > MAX_VERTICES:
        from scbf_safety.files.zones.simplifying import within_limit

        together = Zones([*map(np.array, water)], [*map(np.array, land)])
        simple = within_limit(together, "All zones together")
        water, land = (
            [checked_polygon("a zone", x) for x in each] for each in (simple.water, simple.land)
        )
        notes += simple.notes
    return water[0] if water else None, land, tuple(dict.fromkeys(notes))


def _is_list(value: Any) -> bool:
    return isinstance(value, Sequence | np.ndarray) and not isinstance(value, str)


def _is_flat(value: Any) -> bool:
    return _is_list(value) and all(isinstance(each, numbers.Real) for each in value)


def _is_list_of_zones(value: Any) -> bool:
    """False for a single polygon, whose entries are numbers or pairs of them."""
    if not _is_list(value) or (len(value) and _is_flat(value)):
        return False
    return not (len(value) and _is_flat(value[0]) and len(value[0]) == 2)


def _written(name: str, value: Any) -> Vertices:
    if _is_flat(value):
        if len(value) % 2:
            raise ConfigError(f"{name} must be x, y pairs, but holds {len(value)} numbers")
        value = np.reshape(value, (-1, 2))
    return checked_polygon(name, value)


def _overlap(water: list[Vertices]) -> Vertices:
    """Inside all is the cautious reading of several inclusion fences."""
    import shapely

    common = shapely.intersection_all([shapely.Polygon(each) for each in water])
    if common.geom_type != "Polygon" or common.is_empty:
        raise ConfigError(f"the {len(water)} zones to stay inside must overlap in one piece")
    return tuple(common.exterior.coords[:-1])
