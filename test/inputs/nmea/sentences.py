"""NMEA sentences about places in metres from `ORIGIN`."""

import cmath
import math
from functools import reduce
from operator import xor

import pyproj
from pyais import encode_dict

ORIGIN = (56.0, 12.0)
_EARTH = pyproj.Geod(ellps="WGS84")


def degrees(place, origin=ORIGIN):
    """Latitude and longitude of east + i·north, by a geodesic and not by our own projection."""
    bearing = 90 - math.degrees(cmath.phase(place))
    longitude, latitude, _ = _EARTH.fwd(origin[1], origin[0], bearing, abs(place))
    return latitude, longitude


def sentence(body, start="$"):
    return f"{start}{body}*{reduce(xor, body.encode()):02X}"


def ais(own=False, **fields):
    made = encode_dict(fields, radio_channel="A")
    return [sentence(f"AIVD{'O' if own else 'M'}{each[6:-3]}", "!") for each in made]


def position(mmsi, place, speed=10.0, course=90.0, heading=511, type=1, **more):
    lat, lon = degrees(place)
    fields = {"speed": speed, "course": course, "heading": heading, **more}
    return ais(type=type, mmsi=mmsi, lat=lat, lon=lon, **fields)


def dimensions(mmsi, bow, stern, port, starboard, **more):
    sides = {"to_bow": bow, "to_stern": stern, "to_port": port, "to_starboard": starboard}
    return ais(**{"type": 5, "mmsi": mmsi, **sides, **more})


def place_fields(place):
    lat, lon = degrees(place)
    return f"{int(lat):02}{lat % 1 * 60:08.5f},N,{int(lon):03}{lon % 1 * 60:08.5f},E"


def rmc(place, status="A"):
    return [sentence(f"GPRMC,120000,{status},{place_fields(place)},0.0,0.0,010126,,,A")]


def ttm(distance, bearing, reference="T", unit="N", status="T", number=7, motion="10.0,180.0,T"):
    fields = f"{number:02},{distance},{bearing},{reference},{motion},,,{unit},,{status},"
    return [sentence(f"RATTM,{fields}")]


def tll(place, status="T", number=7):
    return [sentence(f"RATLL,{number:02},{place_fields(place)},,120000,{status},")]
