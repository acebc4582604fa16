"""A path through waypoints: straight legs joined by arcs. Points are complex, x + iy."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

_SAME_POINT = 1e-7  # m; where two pieces meet


@dataclass(frozen=True)
class PathPoint:
    """A place on a path: its arc length, position, unit tangent and curvature (left positive)."""

    progress: float
    position: complex
    tangent: complex
    curvature: float

    def offset(self, position: complex) -> complex:
        """A position in the path frame: along-track + i cross-track, port positive."""
        return (position - self.position) / self.tangent


@dataclass(frozen=True)
class _Piece:
    start: PathPoint
    length: float

    def at(self, distance: float) -> PathPoint:
        start, turn = self.start, self.start.curvature * distance
        chord = 2 * math.sin(turn / 2) / start.curvature if turn else distance
        return PathPoint(
            start.progress + distance,
            start.position + chord * start.tangent * cmath.exp(0.5j * turn),
            start.tangent * cmath.exp(1j * turn),
            start.curvature,
        )

    def distance_abeam(self, position: complex) -> float:
        offset, curvature = self.start.offset(position), self.start.curvature
        if not curvature:
            return offset.real
        # Measured from the arc's middle, so that the angle wraps far from both of its ends.
        half = self.length / 2
        return half + cmath.phase(1 + 1j * curvature * self.at(half).offset(position)) / curvature


class WaypointPath:
    """A path whose corners are rounded to `radius`, or to less where a leg is too short.

    The first and last legs extend forever, since a vehicle that cannot stop always needs a path
    ahead. There must be two or more waypoints, and consecutive ones must differ. `leg_ends` holds
    the arc length at which each leg ends, in the middle of its corner.
    """

    def __init__(self, waypoints: Sequence[complex], radius: float) -> None:
        legs = [after - before for before, after in pairwise(waypoints)]
        self._pieces: list[_Piece] = []
        self.length = 0.0
        self.leg_ends: list[float] = []
        position = waypoints[0]
        for corner, (leg, following) in zip(waypoints[1:], pairwise(legs), strict=False):
            tangent, turn = leg / abs(leg), cmath.phase(following / leg)
            slope = math.tan(abs(turn) / 2)
            cut = min(radius * slope, abs(leg) / 2, abs(following) / 2)
            self._extend(position, tangent, abs(corner - cut * tangent - position))
            position, straight = corner - cut * tangent, self.length
            if cut > 1e-6 * slope:  # neither straight on nor straight back
                fitted = cut / slope  # the radius that the legs leave room for
                self._extend(position, tangent, abs(turn) * fitted, math.copysign(1 / fitted, turn))
                position = corner + cut * following / abs(following)
            self.leg_ends.append((straight + self.length) / 2)
        self._extend(position, legs[-1] / abs(legs[-1]), abs(waypoints[-1] - position))
        self.leg_ends.append(self.length)
        self._starts = [piece.start.progress for piece in self._pieces]

    def abeam(self, position: complex, progress: float = 0.0) -> PathPoint:
        """The point abeam of `position`, searching forward from the piece at `progress`.

        A path that crosses itself or doubles back is therefore still followed in order.
        """
        first = max(int(np.searchsorted(self._starts, progress, side="right")) - 1, 0)
        for piece in self._pieces[first:]:
            distance = piece.distance_abeam(position)
            if distance < piece.length:
                break
        return piece.at(distance if piece is self._pieces[0] else max(distance, 0.0))

    def outline(self, slot: complex = 0j, beyond: float = 0.0) -> list[complex]:
        """The path as a polyline, with enough points on the arcs to draw it.

        The points are offset by `slot`, which rotates with the path. Both ends are extended by
        `beyond` m.
        """
        places = [
            piece.at(distance)
            for piece in self._pieces
            for distance in np.linspace(0, piece.length, 16 if piece.start.curvature else 2)
        ]
        points = [place.position + place.tangent * slot for place in places]
        points[0] -= beyond * places[0].tangent
        points[-1] += beyond * places[-1].tangent
        return points[:1] + [b for a, b in pairwise(points) if abs(b - a) > _SAME_POINT]

    def _extend(
        self, position: complex, tangent: complex, length: float, curvature: float = 0.0
    ) -> None:
        self._pieces.append(_Piece(PathPoint(self.length, position, tangent, curvature), length))
        self.length += length
