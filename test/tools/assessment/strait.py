"""A small recording on the equator, and a boat to sail in it."""

import cmath
import math

import yaml

NOON = 1_718_452_800
EAST, NORTH, KNOT = 111_319.49, 110_574.28, 1852 / 3600  # m in a degree, and m/s
BOAT = {
    "limits": {"turn_rate": 0.2, "min_speed": 2, "max_speed": 4, "acceleration": 0.2},
    "separation": 40,
    "period": 2,
    "geo_origin": [0, 10],
}


def rows(vessel, place, times, name=""):
    """A vessel whose position at each time is `place(time)`, in metres east + i north."""
    for time in times:
        here, velocity = place(time), (place(time + 0.01) - place(time)) / 0.01
        course = (90 - math.degrees(cmath.phase(velocity))) % 360
        degrees = f"{here.imag / NORTH},{10 + here.real / EAST}"
        yield f"{vessel},{NOON + time},{degrees},{abs(velocity) / KNOT},{course},{name}"


def steady(name="Ada"):
    """Two ships on opposite lanes, which report every 10 s for 20 minutes."""
    times = range(0, 1201, 10)
    return [
        *rows(1, lambda t: complex(3 * t - 1800, 0), times, name),
        *rows(2, lambda t: complex(1200 - 2 * t, 900), times, name),
    ]


def write(folder, lines, **changes):
    """The recording and the configuration, whose paths are returned."""
    recording, config = folder / "strait.csv", folder / "boat.yaml"
    recording.write_text("\n".join(["mmsi,time,lat,lon,sog,cog,name", *lines]), encoding="utf-8")
    config.write_text(yaml.safe_dump({k: v for k, v in (BOAT | changes).items() if v is not None}))
    return recording, config
