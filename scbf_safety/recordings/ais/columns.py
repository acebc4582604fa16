"""Which column of an AIS table holds what."""

import re

from scbf_safety.sim.nautical import KNOT

# Folded names, the preferred first: a resampled table has the true time beside a rounded one.
_NAMES = {
    "vessel": "mmsi sourcemmsi userid ssvid vesselid shipid trackid id",
    "time": "basedatetime datetime timestamp positiontimestamp dtpos msgtime tstamp "
    "unixtime epoch time ts t date",
    "date": "date",
    "latitude": "latitude lat",
    "longitude": "longitude lon long lng",
    "speed": "sog speedoverground speed",
    "course": "cog courseoverground course",
    "heading": "heading trueheading hdg",
    "name": "vesselname shipname name",
    "kind": "typeofmobile",
}
REQUIRED = ("vessel", "time", "latitude", "longitude")

_KNOTS_PER_UNIT = {"ms": 1 / KNOT, "mps": 1 / KNOT, "kmh": 1 / 1.852, "kph": 1 / 1.852}
_DEGREES = "deg|degrees|dd|decimaldegrees|wgs84"
_SUFFIXES = {
    "vessel": "number|no",
    "time": "utc|gmt|s|ms",
    "date": "utc|gmt",
    "speed": "|".join(("kn", "kt", "kts", "knots", *_KNOTS_PER_UNIT)),
    **dict.fromkeys(("latitude", "longitude", "course", "heading"), _DEGREES),
}


def recognise(columns: list[str]) -> dict[str, int]:
    """The index of each quantity that the folded column names offer."""
    found = {}
    for quantity, names in _NAMES.items():
        for name in names.split():
            pattern = re.compile(f"{name}({_SUFFIXES.get(quantity, '')})?")
            matches = [k for k, column in enumerate(columns) if pattern.fullmatch(column)]
            if matches:
                found[quantity] = matches[0]
                break
    if "mmsi" in columns and {"x", "y"} <= set(columns):  # elsewhere they may well be metres
        found = {"longitude": columns.index("x"), "latitude": columns.index("y"), **found}
    return found


def knots_per_unit(speed_column: str) -> float:
    """The factor to knots for the unit that ends a column's name; knots if it names none."""
    return next((k for unit, k in _KNOTS_PER_UNIT.items() if speed_column.endswith(unit)), 1.0)
