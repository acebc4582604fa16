"""Groups one sweep's returns into outlines: the near side of each body, as evenly spaced points."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.complex128]
Numbers = NDArray[np.float64]

_NEIGHBOURS = 2.5  # beams: returns farther apart in bearing have open water between them
_IN_LINE = math.radians(4)
_LONGEST_STRIDE = 6.0  # largest ratio of successive gaps between returns along a wall
_OFF_RANGE = 0.25  # of a stride: how far a return may lie from the wall through its neighbours
_MOST_FILLED = 40  # points between two returns


class Outline(NamedTuple):
    """The outlines of m bodies, as n points x + iy that are grouped by body.

    Attributes:
        points, normals, body: (n,) each point, its unit normal, and the index of its body. The
            normal is zero for a body of one point.
        returns: (m,) the number of bearings on which each body was seen.
        middle, chord: (m,) the midpoint and the vector of the line between each body's ends.
        whole: (m,) whether neither end is hidden behind something nearer.
    """

    points: Points
    normals: Points
    body: NDArray[np.intp]
    returns: NDArray[np.intp]
    middle: Points
    chord: Points
    whole: NDArray[np.bool_]

    def total(self, values: np.ndarray) -> np.ndarray:
        """The sum over each body's points."""
        real = np.bincount(self.body, values.real, len(self.returns))
        if not np.iscomplexobj(values):
            return real
        return real + 1j * np.bincount(self.body, values.imag, len(self.returns))

    def mean(self, values: np.ndarray) -> np.ndarray:
        """The mean over each body's points."""
        return self.total(values) / np.bincount(self.body, minlength=len(self.returns))

    def only(self, bodies: NDArray[np.bool_]) -> "Outline":
        """A copy with only the bodies in the mask."""
        kept, numbers = bodies[self.body], np.cumsum(bodies) - 1
        return Outline(
            self.points[kept], self.normals[kept], numbers[self.body[kept]], self.returns[bodies],
            self.middle[bodies], self.chord[bodies], self.whole[bodies],
        )  # fmt: skip

    def thinned(self, most: int) -> "Outline":
        """A copy with at most `most` points of each body, evenly spread along it."""
        strides = -(-np.bincount(self.body) // most)
        place = np.arange(len(self.body)) - np.searchsorted(self.body, self.body)
        kept = place % strides[self.body] == 0
        points, normals, body = self.points[kept], self.normals[kept], self.body[kept]
        return self._replace(points=points, normals=normals, body=body)


def outline_of(returns: Points, eye: complex, beam: float, step: float, gap: float) -> Outline:
    """The outlines in one or more returns, given relative to `eye` and counter-clockwise.

    Beams are `beam` rad apart. Returns within `gap` are one body, and points come every `step`.
    """
    joined = _joined(returns, beam, gap)
    # A lone return, such as a drop of spray, does not cut what lies behind it in two.
    lone = ~joined & ~np.roll(joined, 1)
    joined = _joined(returns[~lone], beam, gap)
    start = int(np.argmin(np.r_[joined, False])) + 1
    order = np.r_[np.roll(np.flatnonzero(~lone), -start), np.flatnonzero(lone)]
    last = np.flatnonzero(np.r_[~np.roll(joined, -start), np.ones(lone.sum(), bool)])
    first = np.r_[0, last[:-1] + 1]
    counts = last - first + 1

    ranges, adjacent = abs(returns), _adjacent(returns, beam)
    first, last = order[first], order[last]
    hidden = adjacent[last] & (np.roll(ranges, -1)[last] < ranges[last])
    hidden |= adjacent[first - 1] & (ranges[first - 1] < ranges[first])
    points, body = _evenly(returns[order] + eye, np.repeat(np.arange(len(last)), counts), step)
    middle, chord = eye + (returns[last] + returns[first]) / 2, returns[last] - returns[first]
    return Outline(points, _normals(points, body, step), body, counts, middle, chord, ~hidden)


def _adjacent(returns: Points, beam: float) -> NDArray[np.bool_]:
    return np.angle(np.roll(returns, -1) / returns) % math.tau <= _NEIGHBOURS * beam


def _joined(returns: Points, beam: float, gap: float) -> NDArray[np.bool_]:
    """Whether each return belongs to the same body as the next."""
    strides = np.roll(returns, -1) - returns
    joined = (abs(strides) <= gap) | _along_a_wall(returns, _adjacent(returns, beam))
    if len(joined) and joined.all():  # a ring is cut somewhere
        joined[np.argmax(np.angle(np.roll(returns, -1) / returns) % math.tau)] = False
    return joined


def _along_a_wall(returns: Points, adjacent: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Whether each return lies on a straight wall with the next.

    At a grazing angle returns lie far apart, and each would otherwise look like a body that follows
    us.
    """
    middle, last = np.roll(returns, -1), np.roll(returns, -2)
    stride, following = middle - returns, last - middle
    with np.errstate(divide="ignore", invalid="ignore"):
        change = following / stride
        alike = abs(np.log(abs(change))) <= math.log(_LONGEST_STRIDE)
        # Any drops on neighbouring beams are nearly in line, so the middle one's range must fit.
        share = (returns.conj() * last).imag / (middle.conj() * (last - returns)).imag
        alike &= abs((share - 1) * middle) <= _OFF_RANGE * np.minimum(abs(stride), abs(following))
    in_line = (abs(np.angle(change)) <= _IN_LINE) & alike & adjacent & np.roll(adjacent, -1)
    return in_line | np.roll(in_line, 1)


def _evenly(points: Points, body: NDArray[np.intp], step: float) -> tuple[Points, NDArray[np.intp]]:
    """Resample to one point every `step`, by averaging within cells and filling gaps."""
    cells = np.round(points / step)
    starts = np.flatnonzero(np.r_[True, (np.diff(cells) != 0) | (np.diff(body) != 0)])
    points = np.add.reduceat(points, starts) / np.diff(np.r_[starts, len(points)])
    body = body[starts]
    strides = np.r_[np.where(np.diff(body) == 0, np.diff(points), 0), 0]
    counts = np.clip(np.round(abs(strides) / step), 1, _MOST_FILLED).astype(np.intp)
    source = np.repeat(np.arange(len(points)), counts)
    share = (np.arange(len(source)) - (np.cumsum(counts) - counts)[source]) / counts[source]
    return points[source] + share * strides[source], body[source]


def _normals(points: Points, body: NDArray[np.intp], step: float) -> Points:
    """Unit normals, each from a chord of four steps, or a longer one where the points zigzag."""
    index = np.arange(len(points))
    first, last = np.searchsorted(body, body), np.searchsorted(body, body, "right") - 1
    near, far = (
        points[np.minimum(index + k, last)] - points[np.maximum(index - k, first)] for k in (2, 8)
    )
    chords = np.where(abs(near) < 2 * step, far, near)
    return 1j * chords / np.maximum(abs(chords), 1e-9)
