"""Decides whether a steady tilt is real or a sensor error, when returns are filtered by height.

An attitude error of one degree puts a return at 30 m half a metre too low, where it would be
mistaken for the sea. So a small, lasting tilt is treated as uncertain until the low returns settle
it: the sea is level under the true attitude, and a body comes nearer as we sail toward it.
"""

import cmath
import math

import numpy as np
from numpy.typing import NDArray

from scbf_safety.model.transform import Transform

Heights = NDArray[np.float32]

# The largest error of a mount that was aligned by eye. Water seldom reflects so flat a beam.
_LARGEST_ERROR = math.radians(2.5)
_NEGLIGIBLE = math.radians(0.05)  # 5 cm at 60 m
_MEMORY = 30.0  # s, several waves
_SWELL = 3.5  # s: the mean tilt is uncertain by this times its spread, over the time observed
_BEARING = math.radians(4)  # a bin of bearings, wide enough to be hit by a sample of the returns
_WIDE = math.radians(55)  # the sea lies on more bearings than a body that keeps pace with us
_TELLING = 0.05  # m by which the two hypotheses must differ: a few times a lidar's noise
_CLEARLY = 0.8  # a hypothesis wins if its residual is below this share of the other's
_FEWEST, _MOST_JUDGED = 100, 500  # returns
_BROAD = 2.0  # m of spread needed in every direction, or the returns may be the foot of a wall
_SMOOTH = 0.04  # m: the largest roughness of a smooth sea; the foot of two walls is rougher


def _slope_of(frame: Transform) -> complex:
    """The rise per metre of a frame's x-y plane, as a level vector, if it is nearly level."""
    x, y, z = frame.rotate((0.0, 0.0, 1.0))
    return -complex(x, y) * math.copysign(1.0, z)


def above_the_sea(points: Heights, lowest: float) -> list[Heights]:
    """Two sets of heights for a cloud: relative to the fitted sea surface, and as reported.

    The list is empty unless the cloud shows a smooth sea. The fitted slope may be a local swell, so
    the reported height also counts, except for the returns on that surface.
    """
    x, y, z = points
    low = np.flatnonzero(z < lowest)
    if len(low) < _FEWEST:
        return []
    sea = points[:, low[:: len(low) // _MOST_JUDGED + 1]].astype(float)
    spread = np.cov(sea)
    if np.linalg.eigvalsh(spread[:2, :2])[0] < _BROAD**2:
        return []
    east, north = slope = np.linalg.solve(spread[:2, :2], spread[:2, 2])
    is_smooth = spread[2, 2] - slope @ spread[:2, 2] < _SMOOTH**2
    if not (is_smooth and math.hypot(east, north) <= _LARGEST_ERROR):
        return []
    levelled = z - np.float32(east) * x - np.float32(north) * y
    level = np.float32(sea[2].mean() - slope @ sea[:2].mean(axis=1))
    return [levelled, np.where(abs(levelled - level) > 3 * _SMOOTH, z, np.nan)]


class SteadyTilt:
    """Estimates the lasting tilt of one lidar, and tests whether it is real.

    Attributes:
        slope: the reported rise per metre, as a vector in the horizontal plane.
        steady: the part of the slope that has lasted, in the body frame.
        is_real: whether the low returns confirm the steady tilt, or None while they are
            inconclusive.
    """

    def __init__(self) -> None:
        self.steady = self._mean = 0j
        self.is_real: bool | None = None
        self._start = self._time = math.nan
        self._variance, self._is_list = 0.0, False
        self.slope = self._doubted = 0j
        self._place, self._level = 0j, math.nan

    def follow(self, time: float, plane: Transform, yaw: float) -> None:
        """Update the estimate.

        `plane` is a frame whose x and y axes should be level, and `yaw` is the hull's heading.
        """
        forward = cmath.rect(1.0, yaw)
        self.slope = _slope_of(plane)
        slope = self.slope / forward
        if not 0 < (interval := time - self._time) < _MEMORY:
            self._start, self._mean, self._variance, interval = time, slope, 0.0, 1.0
        watched = min(time - self._start + interval, _MEMORY)
        self._mean += (slope - self._mean) * interval / watched
        self._variance += (abs(slope - self._mean) ** 2 - self._variance) * interval / watched
        size = abs(self._mean) - _SWELL * math.sqrt(self._variance) / watched
        self.steady = cmath.rect(size, cmath.phase(self._mean)) if size > _NEGLIGIBLE else 0j
        pitch, roll = (x * (abs(x) <= _LARGEST_ERROR) for x in (self.steady.real, self.steady.imag))
        self._time, self._doubted = time, complex(pitch, roll) * forward
        self._is_list = abs(roll) > abs(pitch)

    @property
    def is_believed(self) -> bool:
        """Whether some of the steady tilt is accepted as real."""
        return abs(self.steady) - abs(self._doubted) > _NEGLIGIBLE or bool(self.is_real)

    @property
    def swing(self) -> complex:
        """`slope`, less the steady part that may be a sensor error."""
        return self.slope - (0j if self.is_real else self._doubted)

    def readings(self, points: Heights, place: complex, lowest: float) -> list[Heights]:
        """The possible heights of (3, n) levelled points around `place`.

        There are two arrays while the tilt is undecided, and otherwise one.
        """
        x, y, reported = points
        if not self._doubted:
            self.is_real, self._level = None, math.nan
            return [reported]
        east, north = np.float32(self._doubted.real), np.float32(self._doubted.imag)
        levelled = reported - east * x - north * y
        low = np.flatnonzero(np.minimum(reported, levelled) < lowest)
        low = low[:: len(low) // _MOST_JUDGED + 1]
        if len(low):
            self._judge(points[:, low], levelled[low], place)
        elif self.is_real:  # no low returns remain to support that
            self.is_real, self._level = None, math.nan
        if self.is_real is None:
            return [reported, levelled]
        return [reported if self.is_real else levelled]

    def _judge(self, low: Heights, levelled: Heights, place: complex) -> None:
        x, y, reported = low
        bearings = np.unique(np.round(np.arctan2(y, x) / _BEARING))
        is_wide, level = len(bearings) * _BEARING >= _WIDE, float(np.median(reported))
        if math.isnan(self._level) or not is_wide:
            self._place, self._level = place, level
        # Were the tilt false, the heights would spread over the sweep, and rise along our way.
        spread = reported - levelled
        spread -= np.median(spread) + ((place - self._place) * self._doubted.conjugate()).real
        if abs(spread).mean() >= _TELLING:
            if_real = abs(reported - self._level).mean()
            if_false = abs(reported - self._level - spread).mean()
            is_clear = min(if_real, if_false) < _CLEARLY * max(if_real, if_false)
            self.is_real = bool(if_real < if_false) if is_clear else None
            self._place, self._level = place, level
        elif self.is_real and not is_wide:
            self.is_real = None
        elif self.is_real is None and self._is_list and is_wide and level < _TELLING:
            self.is_real = True  # a line abeam at the sea's height: sailing on would never tell
