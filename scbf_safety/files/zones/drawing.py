"""What a file of zones holds, in the file's own coordinates, and the zones that it becomes."""

from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from scbf_safety.errors import InputError
from scbf_safety.files.names import listed

Points = NDArray[np.float64]  # (n, 2); in degrees, the longitude is first
Role = Literal["keep_in", "keep_out"]
# Of one file, so that simplifying it takes seconds.
_MOST_VERTICES, _MOST_RINGS = 1_000_000, 50_000
_LARGEST = 1e9  # of a coordinate or a radius; squares of larger ones lose the metres


@dataclass(frozen=True, eq=False)
class Shape:
    """A polygon's outline and holes, a line, or a circle's centre. `radius` is in metres.

    `role` is what the file itself says of the shape, as a fence does. Edges are straight in the
    file's coordinates, unless they are `geodesic`.
    """

    name: str
    kind: Literal["polygon", "line", "circle"]
    rings: list[Points]
    radius: float = 0.0
    role: Role | None = None
    geodesic: bool = False


@dataclass
class Zones:
    """A vehicle must be inside every polygon of `water`, and outside every one of `land`."""

    water: list[Points] = field(default_factory=list)
    land: list[Points] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def vertices(self) -> int:
        """The number of vertices of all polygons together."""
        return sum(map(len, (*self.water, *self.land)))


@dataclass
class Drawing:
    """The shapes of one file. A reader adds each geometry, or records why it is left out.

    Attributes:
        in_degrees: whether the format knows no other coordinates.
        system: the coordinate reference system that the file names.
    """

    path: Path
    in_degrees: bool = False
    system: str | None = None
    shapes: list[Shape] = field(default_factory=list)
    _left_out: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    _vertices: int = 0
    _rings: int = 0

    def polygon(
        self, name: str, rings: Any, role: Role | None = None, geodesic: bool = False
    ) -> None:
        """Add an outline and its holes."""
        if not isinstance(rings, list) or not rings:
            raise InputError(f"{self.place_of(name)} has no coordinates")
        self._check_size(len(rings))
        closed = [self._points(name, ring, 3, "rings of three or more") for ring in rings]
        opened = [ring[:-1] if (ring[0] == ring[-1]).all() else ring for ring in closed]
        self._add(Shape(name, "polygon", opened, role=role, geodesic=geodesic))

    def line(self, name: str, positions: Any, geodesic: bool = False) -> None:
        """Add a line, closed or not."""
        points = self._points(name, positions, 2, "two or more")
        self._add(Shape(name, "line", [points], geodesic=geodesic))

    def circle(self, name: str, centre: Any, radius: float, role: Role | None = None) -> None:
        """Add a circle."""
        if not 0 < radius < _LARGEST:
            raise InputError(f"{self.place_of(name)} needs a radius above 0, in metres")
        self._add(Shape(name, "circle", [self._points(name, [centre], 1, "finite")], radius, role))

    def leave_out(self, name: str, reason: str) -> None:
        """Record a geometry that is no zone."""
        self._left_out[reason].append(name)

    def place_of(self, name: str) -> str:
        """A shape's name and file, for a message."""
        return f"{name} in {self.path.name}"

    def omissions(self) -> list[str]:
        """A sentence for each reason for which something was left out."""
        return [
            f"Left out of {self.path.name}, as {reason}: {listed(names)}."
            for reason, names in self._left_out.items()
        ]

    def _add(self, shape: Shape) -> None:
        self.shapes.append(shape)
        # Lines share their ends, with each other or with themselves.
        self._vertices += sum(map(len, shape.rings)) - (shape.kind == "line")
        self._rings += len(shape.rings)
        self._check_size()

    def _check_size(self, more_rings: int = 0) -> None:
        for count, most, what in (
            (self._vertices, _MOST_VERTICES, "vertices"),
            (self._rings + more_rings, _MOST_RINGS, "outlines, holes and lines"),
        ):
            if count > most:
                raise InputError(
                    f"{self.path} has more than the limit of {most:,} {what}; clip it to your area"
                )

    def _points(self, name: str, positions: Any, least: int, wanted: str) -> Points:
        try:
            pairs = [each[:2] if isinstance(each, list) else () for each in positions]
            points = np.array(pairs, dtype=float)
        except (TypeError, ValueError, OverflowError):
            points = np.empty(0)
        if points.shape[1:] != (2,) or len(points) < least or not (abs(points) < _LARGEST).all():
            raise InputError(f"{self.place_of(name)} needs {wanted} [x, y] positions")
        return points
