"""Estimates how far each body has moved since an earlier sweep, by point-to-line registration.

A body's centre drifts as more or less of it comes into view, so the centre is not tracked. The
displacement d is the one that puts its points q back on the earlier outline p, with normals n:

    minimise  Σ (n · (q − d − p))²

Motion along a straight side is not observable, so it is zero unless both ends have moved alike.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import cKDTree

from scbf_safety.inputs.lidar.outline import Numbers, Outline, Points

_FACING = 0.25  # least cosine between a normal and a direction for it to constrain that direction
_FEWEST_ROWS = 2  # one normal alone may be noise
_LEAST_SHARE = 0.025  # share of a body's rows that must agree, since spray bends a few normals
_WIDEST = 1.0  # the greatest length / range of a body whose end points are used


class Earlier:
    """An earlier outline, with a k-d tree for nearest-neighbour queries."""

    def __init__(self, outline: Outline) -> None:
        self.outline = outline
        self._tree = cKDTree(outline.points.view(float).reshape(-1, 2))

    def nearest(self, points: Points) -> tuple[Numbers, NDArray[np.intp]]:
        """For each of `points`, the distance to the nearest outline point, and that one's index."""
        distance, index = self._tree.query(points.view(float).reshape(-1, 2))
        return distance, index


class Fit(NamedTuple):
    """The result for each body.

    `rank` is the number of directions, 0 to 2, in which the displacement is observable. `overlap`
    is the share of the points that were matched.
    """

    displacement: Points
    rank: NDArray[np.intp]
    overlap: Numbers


def register(
    outline: Outline, eye: complex, earlier: Earlier, guess: Points, reach: Numbers
) -> Fit:
    """One step of least squares for every body, over the points within `reach` of their guess."""
    body, before = outline.body, earlier.outline
    distance, index = earlier.nearest(outline.points - guess[body])
    near = distance <= reach[body]
    normals = before.normals[index] * near

    # If both ends have moved alike, the midpoint gives the motion along the side.
    bodies = np.arange(len(guess))
    closest = np.lexsort((distance, body))[np.searchsorted(body, bodies)]
    same = before.body[index[closest]]
    length, moved = abs(outline.chord), outline.middle - before.middle[same]
    along = np.where(length > 0, outline.chord / np.maximum(length, 1e-9), 1)
    slid = dot(along, moved)
    longer = np.maximum(length, abs(before.chord[same]))
    alike = near[closest] & outline.whole & before.whole[same]
    alike &= 2 * longer - length - abs(before.chord[same]) <= np.maximum(reach, abs(slid) / 2)
    is_speck = longer <= 2 * reach
    alike &= longer <= _WIDEST * abs(outline.middle - eye)
    displacement, rank = _least_squares(
        np.r_[body, bodies, bodies],
        np.r_[normals, along, 1j * along],
        np.r_[outline.points - before.points[index], moved, moved],
        np.r_[
            near & ~(alike & is_speck)[body],
            alike * np.maximum(_FEWEST_ROWS, outline.total(near) / 4),
            (alike & is_speck) * _FEWEST_ROWS,
        ],
    )
    return Fit(displacement, rank, outline.mean(near))


def _least_squares(
    body: NDArray[np.intp], normal: Points, shift: Points, weight: Numbers
) -> tuple[Points, NDArray[np.intp]]:
    """For each body, the d that best fits n · d = n · shift, and its rank.

    d is zero in a direction that too few rows constrain.
    """
    doubled = weight * normal**2
    best = np.exp(0.5j * np.arctan2(*(np.bincount(body, x) for x in (doubled.imag, doubled.real))))
    displacement, rank = np.zeros(len(best), complex), np.zeros(len(best), np.intp)
    needed = np.maximum(_FEWEST_ROWS, _LEAST_SHARE * np.bincount(body, weight))
    for axis in (best, 1j * best):  # the eigenvectors of the normal equations
        cosine = dot(normal, axis[body])
        facing = weight * (abs(cosine) > _FACING)
        shows = np.bincount(body, facing) >= needed
        pull = np.bincount(body, facing * cosine * dot(normal, shift - displacement[body]))
        displacement += shows * axis * pull / (np.bincount(body, facing * cosine**2) + 1e-9)
        rank += shows
    return displacement, rank


def dot(a: np.ndarray, b: np.ndarray | complex) -> Numbers:
    """The scalar product of vectors that are x + iy."""
    return a.real * b.real + a.imag * b.imag
