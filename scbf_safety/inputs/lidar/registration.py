"""How far each body has moved since an earlier sweep.

A body's centre drifts as more or less of it comes into view, so it is not what is followed. The
displacement d is the one that puts its points q back on the earlier outline p, with normals n:

    minimise  Σ (n · (q − d − p))²

That is blind along a straight side, where d is left at zero unless both ends have moved alike.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import cKDTree

from scbf_safety.inputs.lidar.outline import Numbers, Outline, Points

_FACING = 0.25  # the least cosine between a normal and a direction that it tells of
_FEWEST_ROWS = 2  # one normal alone may be noise
_LEAST_SHARE = 0.025  # of a body's rows: along a quay, spray bends a few normals
_WIDEST = 1.0  # of its range: the length of a body whose ends are trusted


class Earlier:
    """An outline that can be searched."""

    def __init__(self, outline: Outline) -> None:
        self.outline = outline
        self._tree = cKDTree(outline.points.view(float).reshape(-1, 2))

    def nearest(self, points: Points) -> tuple[Numbers, NDArray[np.intp]]:
        """For each, the distance to the nearest point of the outline, and which that is."""
        distance, index = self._tree.query(points.view(float).reshape(-1, 2))
        return distance, index


class Fit(NamedTuple):
    """By body. `rank` is the number of directions in which the displacement shows."""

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

    # Where both ends have moved alike, the middle between them tells the rest.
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
    """By body, the d that best gives n · d = n · shift; zero in a direction that few rows face."""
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
