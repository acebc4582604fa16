"""Vertices along the edges that are straight in a file's coordinates, but curved in the plane."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from scbf_safety.files.zones.drawing import Points

SAG = 0.1  # m by which an edge may miss its curve; less than a fix or a chart can tell
_SHORT = 100.0  # m: an edge that sags less, unless it is within 15 km of a pole
_NEAR = 50_000.0  # m from the origin, beyond which the plane's own error grows with the square
_MOST_HALVINGS = 14  # bring an edge around half the Earth within SAG
_PROBES = np.array([1 / 3, 2 / 3])[:, None, None]  # an S-shaped edge has no sag in the middle
_AT_PROBES = 0.8  # of the most that a curve sags, at least


def traced(line: Points, to_plane: Callable[[Points], Points]) -> Points:
    """A line in the plane, with each edge halved until it lies within `SAG` of its curve."""
    plane = to_plane(line)
    doubtful = np.flatnonzero(np.hypot(*np.diff(plane, axis=0).T) > _SHORT)
    for _ in range(_MOST_HALVINGS):
        if not len(doubtful):
            break
        probes = line[doubtful] + _PROBES * (line[doubtful + 1] - line[doubtful])
        curve = to_plane(probes.reshape(-1, 2)).reshape(probes.shape)
        bent = doubtful[_sags(plane[doubtful], plane[doubtful + 1], curve)]
        if not len(bent):
            break
        middles = (line[bent] + line[bent + 1]) / 2
        line = np.insert(line, bent + 1, middles, axis=0)
        plane = np.insert(plane, bent + 1, to_plane(middles), axis=0)
        doubtful = ((bent + np.arange(len(bent)))[:, None] + (0, 1)).ravel()
    return plane


def _sags(starts: Points, ends: Points, curve: Points) -> NDArray[np.bool_]:
    """Which chords miss the (2, n, 2) points of their curves by too much."""
    start, end, probes = (each @ (1, 1j) for each in (starts, ends, curve))
    length = abs(end - start)
    distance = np.maximum(abs(probes).min(axis=0) - length, _NEAR)
    area = abs(((probes - start) * (end - start).conj()).imag).max(axis=0)
    return area > _AT_PROBES * SAG * (distance / _NEAR) ** 2 * length
