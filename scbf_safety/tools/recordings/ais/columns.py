"""Recognise the columns of a table of tracks: which quantity each holds, and in which unit."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from scbf_safety.errors import InputError
from scbf_safety.files.names import folded, suggestion
from scbf_safety.model.units import KNOT

FOOT = 0.3048  # m
REQUIRED = ("id", "time", "latitude", "longitude")
_AIRCRAFT_IDS = "icao24 icao icaoaddress icaohex hex hexident modes"

# Column names without case or punctuation, the preferred first. The order matters, since a
# resampled table has the true time beside a rounded one.
_NAMES = {
    "id": f"mmsi sourcemmsi userid ssvid {_AIRCRAFT_IDS} vesselid shipid trackid id",
    "time": "basedatetime datetime timestamp positiontimestamp dtpos msgtime tstamp "
    "unixtime epoch time ts t date timestampexternal now",
    "date": "date",
    "age": "seenpos",  # readsb repeats a position, and says how many seconds old it is
    "latitude": "latitude lat",
    "longitude": "longitude lon long lng",
    "position": "position",  # both in one cell, the latitude first
    "speed": "sog speedoverground speed",
    "course": "cog courseoverground course",
    "heading": "heading trueheading hdg",
    "height": "altitude alt baroaltitude altbaro geoaltitude altgeom",
    "climb": "verticalrate vertrate barorate geomrate verticalspeed vspeed climbrate",
    "name": "vesselname shipname name",
    "kind": "typeofmobile",
    "message": "messagetype msgtype",
}
# These come first for aircraft. ADS-B tables repeat a position until the next one is received.
_AIRCRAFT_NAMES = {
    "time": "lastposupdate lastposition timeposition",
    "speed": "groundspeed gs velocity",
    "course": "track truetrack direction",
    "name": "callsign flight",
}
_MAPPABLE = (*REQUIRED, "date", "speed", "course", "heading", "height", "climb", "name")

# In SI units. Case and punctuation do not count, so m/s is ms.
_UNITS = {
    "time": {"s": 1.0, "ms": 1e-3, "days": 86_400.0},
    "speed": {"m/s": 1.0, "mps": 1.0, "km/h": 1 / 3.6, "kph": 1 / 3.6, "mph": 0.44704}
    | dict.fromkeys(("kn", "kt", "kts", "knots"), KNOT),
    "height": {"m": 1.0, "metres": 1.0, "meters": 1.0, "ft": FOOT, "feet": FOOT},
    "climb": {"m/s": 1.0, "mps": 1.0, "ft/min": FOOT / 60, "fpm": FOOT / 60},
}
_AVIATION_UNITS = {"speed": "kn", "height": "ft", "climb": "ft/min"}
# Only OpenSky has a column `velocity`.
_OPENSKY_UNITS = {"speed": "m/s", "height": "m", "climb": "m/s"}
_DEGREES = "deg|degrees|dd|decimaldegrees|wgs84"
_SUFFIXES = {
    **{quantity: "|".join(map(folded, units)) for quantity, units in _UNITS.items()},
    **dict.fromkeys(("latitude", "longitude", "course", "heading"), _DEGREES),
    "id": "number|no",
    "time": "utc|gmt|s|sec|seconds|ms",
    "date": "utc|gmt",
}

Mapped = dict[str, tuple[str, str | None]]  # by quantity: the user's column, and its unit


def mapped_columns(entries: Iterable[str]) -> Mapped:
    """Parse `--column` entries such as `id=tail` and `speed=v:m/s`."""
    mapped: Mapped = {}
    for entry in entries:
        quantity, _, name = (part.strip() for part in entry.partition("="))
        quantity = {"mmsi": "id", "lat": "latitude", "lon": "longitude"}.get(
            quantity.casefold(), quantity.casefold()
        )
        if quantity not in _MAPPABLE or not name:
            raise InputError(
                f"a column is given as QUANTITY=NAME, not {entry!r}"
                f"{suggestion(quantity, _MAPPABLE)}; the quantities are {', '.join(_MAPPABLE)}"
            )
        unit = None
        if quantity in _UNITS and ":" in name:
            name, _, written = name.rpartition(":")
            if (unit := _unit_named(quantity, folded(written))) is None:
                raise InputError(f"the unit in {entry!r} must be {' or '.join(_UNITS[quantity])}")
        mapped[quantity] = (name, unit)
    return mapped


@dataclass(frozen=True)
class Columns:
    """The meaning of a table's header. A column that the user has `mapped` overrides the names."""

    header: Sequence[str]
    mapped: Mapped

    @cached_property
    def names(self) -> list[str]:
        """The column names, without case or punctuation."""
        return [folded(name) for name in self.header]

    @cached_property
    def of_aircraft(self) -> bool:
        """Whether there is an ICAO address, or a call sign and a height, and no MMSI."""
        if "mmsi" in self.names:
            return False
        by_call_sign = "callsign" in self.names and self._matches("height", _NAMES["height"])
        return bool(by_call_sign or self._matches("id", _AIRCRAFT_IDS))

    @cached_property
    def index(self) -> dict[str, int]:
        """The column of each quantity that the table has."""
        found = {quantity: fits[0] for quantity in _NAMES if (fits := self.candidates(quantity))}
        if "position" in found and not {"latitude", "longitude"} & found.keys():
            return found | dict.fromkeys(("latitude", "longitude"), found["position"])
        return found

    @property
    def missing(self) -> list[str]:
        """The quantities that are required or mapped, and have no column."""
        return [q for q in dict.fromkeys((*REQUIRED, *self.mapped)) if q not in self.index]

    def dates_position(self, column: int) -> bool:
        """Whether a column holds the time of the position itself, so that no age is subtracted."""
        return column in self._matches("time", _AIRCRAFT_NAMES["time"])

    def candidates(self, quantity: str) -> list[int]:
        """The columns that may hold a quantity, the likeliest first."""
        if quantity in self.mapped:
            name = self.mapped[quantity][0]
            exact = [k for k, each in enumerate(self.header) if each == name]
            return exact or [k for k, each in enumerate(self.names) if each == folded(name)]
        names = _NAMES[quantity]
        if self.of_aircraft:
            names = f"{_AIRCRAFT_NAMES.get(quantity, '')} {names}"
            names += " callsign" * (quantity == "id")
        elif "mmsi" in self.names and {"x", "y"} <= set(self.names):  # elsewhere, maybe metres
            names += {"longitude": " x", "latitude": " y"}.get(quantity, "")
        return self._matches(quantity, names)

    def unit(self, quantity: str, column: int, below: str = "") -> str | None:
        """A column's unit: as mapped, from its name or the cell `below`, or the format's own."""
        if quantity in self.mapped and (given := self.mapped[quantity][1]):
            return given
        words = re.findall(r"[^\W_]+", self.header[column].casefold())
        endings = ["".join(words[k:]) for k in range(1, len(words))] + [folded(below)]
        known = f"{_NAMES[quantity]} {_AIRCRAFT_NAMES.get(quantity, '')}".split()
        name = self.names[column]
        endings += [name.removeprefix(each) for each in known if name.startswith(each)]
        if named := next(filter(None, (_unit_named(quantity, each) for each in endings)), None):
            return named
        if not self.of_aircraft:
            return "kn" if quantity == "speed" else None
        is_opensky = "speed" in self.index and self.names[self.index["speed"]] == "velocity"
        return (_OPENSKY_UNITS if is_opensky else _AVIATION_UNITS).get(quantity)

    def _matches(self, quantity: str, names: str) -> list[int]:
        patterns = (re.compile(f"{name}({_SUFFIXES.get(quantity, '')})?") for name in names.split())
        return [k for each in patterns for k, name in enumerate(self.names) if each.fullmatch(name)]


def in_si(quantity: str, unit: str) -> float:
    """The factor that converts `unit` to SI."""
    return _UNITS[quantity][unit]


def _unit_named(quantity: str, name: str) -> str | None:
    name = {"sec": "s", "seconds": "s", "ms1": "ms"}.get(name, name)  # m s-1
    return next((unit for unit in _UNITS[quantity] if folded(unit) == name), None)
