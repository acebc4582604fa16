"""Zones as they are written in YAML: vertex lists, flat lists of numbers, or files."""

import itertools
import numbers
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from scbf_safety.errors import ConfigError
from scbf_safety.files.zones.drawing import Role, Zones
from scbf_safety.model.zones import MAX_VERTICES, Vertices, checked_polygon

ZONE_PARAMETERS = ("keep_in", "keep_out", "berths")
ZoneFiles = Mapping[tuple[str, str], Zones]  # what was read, by parameter and file name


class ZoneReader:
    """Reads the zones from dotted parameters. An empty list or string means no zone.

    Attributes:
        names: the operator's name for each polygon that has one.
        files: the zone files in use. Those in `kept` are not read again.
    """

    def __init__(self, folder: Path, geo_origin: tuple[float, float] | None, kept: ZoneFiles):
        self._folder, self._geo_origin, self._kept = folder, geo_origin, kept
        self.names: dict[Vertices, str] = {}
        self.files: dict[tuple[str, str], Zones] = {}
        self.notes: list[str] = []

    def shore(self, given: Mapping[str, Any]) -> tuple[Vertices | None, list[Vertices]]:
        """`keep_in` and `keep_out`, as `FilterConfig` takes them."""
        water: list[Vertices] = []
        land: list[Vertices] = []
        entries = _entries("keep_out", given) + _entries("keep_in", given)
        for name, value in entries:
            role: Role = "keep_in" if name.startswith("keep_in") else "keep_out"
            inner, outer = self._read(name, value, role)
            self._name(name, outer, self.names)
            for known, new in ((water, inner), (land, outer)):
                seen = set(known) if isinstance(value, str) else ()  # a fence may be named twice
                known += [each for each in new if each not in seen]
        if len(water) > 1:
            note = f"Vehicles are kept where all {len(water)} zones to stay inside overlap."
            self.notes.append(note)
            water = [_overlap(water)]
        has_files = any(isinstance(value, str) for _, value in entries)
        if has_files and sum(map(len, water + land)) > MAX_VERTICES:
            water, land = self._simplified(water, land)
        return water[0] if water else None, land

    def berths(self, given: Mapping[str, Any]) -> dict[str, Vertices]:
        """The berth zones by name. If a fence has both kinds, its exclusion zones are used."""
        zones: list[Vertices] = []
        names: dict[Vertices, str] = {}
        for name, value in _entries("berths", given):
            inner, outer = self._read(name, value, "keep_out")
            self._name(name, outer or inner, names)
            zones += outer or inner
        return by_name(zones, names)

    def _read(self, name: str, value: Any, role: Role) -> tuple[list[Vertices], list[Vertices]]:
        """The water and the land of one entry."""
        if not isinstance(value, str):
            zone = [_written(name, value)]
            return (zone, []) if role == "keep_in" else ([], zone)
        from scbf_safety.files.zones.reading import read_zones  # it loads shapely

        key, path = (name.partition("[")[0], value), self._folder / Path(value).expanduser()
        found = self._kept[key] if key in self._kept else read_zones(path, role, self._geo_origin)
        self.files[key] = found
        self.notes += found.notes
        return _checked(f"a zone in {value}", found)

    def _simplified(
        self, water: list[Vertices], land: list[Vertices]
    ) -> tuple[list[Vertices], list[Vertices]]:
        from scbf_safety.files.zones.simplifying import within_limit

        together = Zones([*map(np.array, water)], [*map(np.array, land)])
        simple = within_limit(together, "All zones together")
        self.notes += simple.notes
        return _checked("a zone", simple)

    @staticmethod
    def _name(entry: str, zones: list[Vertices], names: dict[Vertices, str]) -> None:
        if name := entry.partition(".")[2]:
            for number, zone in enumerate(zones, 1):
                names.setdefault(zone, name if len(zones) == 1 else f"{name}_{number}")


def by_name(zones: Iterable[Vertices], names: Mapping[Vertices, str]) -> dict[str, Vertices]:
    """Each zone under its name. Those without one of their own are `zone_1`, `zone_2` and so on."""
    taken, named = set(names.values()), dict[str, Vertices]()
    spare = (name for k in itertools.count(1) if (name := f"zone_{k}") not in taken)
    for zone in zones:
        own = names.get(zone)
        named[next(spare) if own is None or own in named else own] = zone
    return named


def _entries(parameter: str, given: Mapping[str, Any]) -> list[tuple[str, Any]]:
    """Each polygon or file under one parameter, with the name by which an error calls it."""
    entries = [(name, x) for name, x in given.items() if name.startswith(f"{parameter}.")]
    value = given.get(parameter, ())
    if parameter != "keep_in" and _is_list_of_zones(value):
        entries += [(f"{parameter}[{k}]", each) for k, each in enumerate(value)]
    else:
        entries.append((parameter, value))
    return [(name, x) for name, x in entries if not (isinstance(x, Sequence) and len(x) == 0)]


def _checked(name: str, zones: Zones) -> tuple[list[Vertices], list[Vertices]]:
    water, land = ([checked_polygon(name, x) for x in each] for each in (zones.water, zones.land))
    return water, land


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
    """The intersection of several inclusion zones, which is the cautious way to combine them."""
    import shapely

    common = shapely.intersection_all([shapely.Polygon(each) for each in water])
    if common.geom_type != "Polygon" or common.is_empty:
        raise ConfigError(f"the {len(water)} zones to stay inside must overlap in one piece")
    return tuple(common.exterior.coords[:-1])
