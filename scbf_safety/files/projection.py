"""Latitude and longitude to metres east and north."""

import cmath
import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from scbf_safety.errors import InputError

_EARTH_RADIUS = 6_371_000.0  # m


class LocalPlane:
    """WGS-84, projected azimuthal equidistant about an origin.

    Within 50 km of the origin, lengths are true to about one part in 100,000.
    """

    def __init__(self, latitude: float, longitude: float) -> None:
        if not on_earth(latitude, longitude):
            raise InputError(f"latitude {latitude:g}, longitude {longitude:g} is not on Earth")
        import pyproj  # loaded late, to keep it off the control path

        self._geod = pyproj.Geod(ellps="WGS84")
        self._project = pyproj.Proj(proj="aeqd", ellps="WGS84", lat_0=latitude, lon_0=longitude)

    def to_plane(self, latitude: ArrayLike, longitude: ArrayLike) -> NDArray[np.float64]:
        """(..., 2) east and north, m, of positions in degrees."""
        return np.stack(self._project(_plain(longitude), _plain(latitude)), axis=-1)

    def place(self, latitude: float, longitude: float) -> tuple[complex, complex]:
        """One position, and the turn that takes a true east + i·north there into the plane."""
        position = complex(*self._project(longitude, latitude))
        step = complex(*self._project(*self._geod.fwd(longitude, latitude, 90, 1)[:2])) - position
        return position, step / abs(step) if step else 1

    def to_degrees(self, position: complex) -> tuple[float, float]:
        """Latitude and longitude of one position."""
        longitude, latitude = self._project(position.real, position.imag, inverse=True)
        return latitude, longitude

    def heading(
        self, latitude: ArrayLike, longitude: ArrayLike, course: ArrayLike
    ) -> NDArray[np.float64]:
        """Courses in degrees from true north, as radians counter-clockwise from the plane's x.

        Meridians converge, so away from the origin true north is not the plane's y.
        """
        metres = np.ones(np.shape(course))
        east, north, _ = self._geod.fwd(*map(_plain, (longitude, latitude, course, metres)))
        step = self.to_plane(north, east) - self.to_plane(latitude, longitude)
        return np.arctan2(step[..., 1], step[..., 0])


def on_earth(latitude: float, longitude: float) -> bool:
    """False for NaN too, and for the 91 and 181 with which AIS says "unknown"."""
    return abs(latitude) <= 90 and abs(longitude) <= 180


def _plain(values: ArrayLike) -> Any:
    # pyproj mistakes an array of one value for a scalar; lists keep their shape.
    return np.asarray(values, dtype=float).tolist()


def rough_offset(origin: tuple[float, float], place: tuple[float, float]) -> complex:
    """East + i·north on a sphere, m. It is within 1% of `LocalPlane`, and quick for one point."""
    north, turn = math.radians(origin[0]), math.radians(place[1] - origin[1])
    up, out = math.sin(math.radians(place[0])), math.cos(math.radians(place[0]))
    ahead = out * math.cos(turn)
    side = complex(out * math.sin(turn), up * math.cos(north) - ahead * math.sin(north))
    arc = math.atan2(abs(side), up * math.sin(north) + ahead * math.cos(north))
    return cmath.rect(_EARTH_RADIUS * arc, cmath.phase(side))
