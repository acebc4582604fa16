"""What one sweep shows of each body: its near side, as evenly spaced points."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.complex128]
Numbers = NDArray[np.float64]

_NEIGHBOURS = 2.5  # beams: returns farther apart in bearing have open water between them
_IN_LINE = math.radians(4)
_LONGEST_STRIDE = 6.0  # times the one before; along a wall, each beam lands farther on
_OFF_RANGE = 0.25  # of a stride: how far a return may lie from the wall through its neighbours
_MOST_FILLED = 40  # points between two returns


class Outline(NamedTuple):
    """Points of one body follow each other. Positions are x + iy in the world.

    Attributes:
        points, normals, body: (n,) the normal is zero for a body of one point.
        returns: (m,) by body, the bearings on which it was seen.
        middle, chord: (m,) of the line between a body's ends.
        whole: (m,) neither end is hidden behind something nearer.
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
        """With these bodies alone."""
        kept, numbers = bodies[self.body], np.cumsum(bodies) - 1
        return Outline(
            self.points[kept], self.normals[kept], numbers[self.body[kept]], self.returns[bodies],
            self.middle[bodies], self.chord[bodies], self.whole[bodies],
        )  # fmt: skip

    def thinned(self, most: int) -> "Outline":
        """With no more than `most` points of any body, evenly spread along it."""
        strides = -(-np.bincount(self.body) // most)
        place = np.arange(len(self.body)) - np.searchsorted(self.body, self.body)
        kept = place % strides[self.body] == 0
        points, normals, body = self.points[kept], self.normals[kept], self.body[kept]
        return self._replace(points=points, normals=normals, body=body)


def outline_of(returns: Points, eye: complex, beam: float, step: float, gap: float) -> Outline:
    """From at least one return, counter-clockwise around `eye`, which they are relative to.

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
    """Whether each return is of one body with the next."""
    strides = np.roll(returns, -1) - returns
    joined = (abs(strides) <= gap) | _along_a_wall(returns, _adjacent(returns, beam))
    if len(joined) and joined.all():  # a ring is cut somewhere
        joined[np.argmax(np.angle(np.roll(returns, -1) / returns) % math.tau)] = False
    return joined


def _along_a_wall(returns: Points, adjacent: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """At a grazing angle returns lie far apart, and each by itself would seem to follow us."""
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
    """Returns that share a cell are averaged, which takes out noise, and gaps are filled."""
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
    """Across a chord of four steps. On a rough surface the points zigzag, so that takes more."""
    index = np.arange(len(points))
    first, last = np.searchsorted(body, body), np.searchsorted(body, body, "right") - 1
    near, far = (
        points[np.minimum(index + k, last)] - points[np.maximum(index - k, first)] for k in (2, 8)
    )
    chords = np.where(abs(near) < 2 * step, far, near)
    return 1j * chords / np.maximum(abs(chords), 1e-9)
