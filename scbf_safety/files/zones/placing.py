"""From a file's coordinates to metres in the common frame, and back for messages."""

from collections.abc import Callable
from typing import Any

import numpy as np

from scbf_safety.errors import InputError
from scbf_safety.files.projection import LocalPlane
from scbf_safety.files.zones.drawing import Drawing, Points, Shape
from scbf_safety.files.zones.edges import traced

FAR = 50_000.0  # m; a zone this far from every vehicle is more likely misplaced than meant
FAR_WARNING = "Warning: the zones"
# A drawing this small, with every coordinate a valid degree, is taken not to be in metres.
_DEGREES_EXTENT = 2.0
_TALLEST = (
    90.0  # degrees of latitude: more than any zone on the 180th meridian, and less than a map
)


class Placing:
    """Coordinates are degrees with a `geo_origin`, and metres without.

    `wrapped` names the shapes that were placed across the 180th meridian.
    """

    def __init__(self, drawing: Drawing, geo_origin: tuple[float, float] | None) -> None:
        self._drawing, self._origin = drawing, geo_origin
        self._plane = None if geo_origin is None else LocalPlane(*geo_origin)
        self._to_degrees: Callable[..., Any] | None = None
        self.wrapped: list[str] = []
        points = np.concatenate([ring for shape in drawing.shapes for ring in shape.rings])
        if self._plane is None:
            small = np.ptp(points, axis=0).max() < _DEGREES_EXTENT
            if drawing.in_degrees or (small and _are_degrees(points)):
                raise InputError(
                    f"{drawing.path} is in degrees; set geo_origin, the place that is x = 0, y = 0"
                )
        elif not _are_degrees(points):
            self._convert_from(drawing.system)
            self._check(self._degrees(points))

    def metres(self, points: Points) -> Points:
        """East and north."""
        if self._plane is None:
            return points
        return self._plane.to_plane(*self._degrees(points).T[::-1])

    def rings_of(self, shape: Shape) -> list[Points]:
        """In metres, with the vertices that keep each edge as straight as the file means it."""
        if self._plane is None or shape.geodesic or shape.kind == "circle":
            return list(map(self.metres, shape.rings))
        if shape.kind == "line":
            return [self._traced(shape.name, shape.rings[0])]
        self._refuse_mask(shape)
        return [self._traced(shape.name, np.vstack([ring, ring[:1]]))[:-1] for ring in shape.rings]

    def words(self, x: float, y: float) -> str:
        """A position in the plane as text, in the file's kind of coordinates."""
        if self._plane is None:
            return f"x {x:.2f}, y {y:.2f}"
        return "latitude {:.6f}, longitude {:.6f}".format(*self._plane.to_degrees(complex(x, y)))

    def warning_if_far(self, distance: float) -> list[str]:
        """A warning if the nearest zone is over `FAR` from the origin. `distance` is that, m."""
        if self._origin is None or self._plane is None or distance <= FAR:
            return []
        points = self._degrees(np.concatenate([shape.rings[0] for shape in self._drawing.shapes]))
        swapped = np.hypot(*self._plane.to_plane(*points.T).T).min()  # infinite beyond a pole
        cause = "Are latitude and longitude swapped, in the file or in geo_origin?"
        if swapped < distance:
            cause += f" They would then lie {swapped / 1000:,.1f} km from it."
        return [
            f"{FAR_WARNING} in {self._drawing.path.name} lie {distance / 1000:,.0f} km from "
            f"geo_origin (latitude {self._origin[0]:g}, longitude {self._origin[1]:g}), around "
            f"latitude {points[0, 1]:g}, longitude {points[0, 0]:g}. {cause}"
        ]

    def _refuse_mask(self, shape: Shape) -> None:
        """Raise for an outline that seems to cross the 180th meridian, but spans the whole map."""
        outline, *holes = shape.rings
        if not self._wraps(np.vstack([outline, outline[:1]])):
            return
        longitudes = np.unwrap(outline[:, 0], period=360)
        west, width = longitudes.min(), np.ptp(longitudes)
        is_stray = any(((hole[:, 0] - west) % 360 > width).all() for hole in holes)
        if is_stray or np.ptp(outline[:, 1]) > _TALLEST:
            raise self._around_the_earth(shape.name)

    def _wraps(self, line: Points) -> bool:
        return self._to_degrees is None and bool((abs(np.diff(line[:, 0])) > 180).any())

    def _traced(self, name: str, line: Points) -> Points:
        if self._wraps(line):
            # RFC 7946 would go the long way, but an uncut zone on the 180th meridian is likelier.
            line = np.column_stack([np.unwrap(line[:, 0], period=360), line[:, 1]])
            if not np.ptp(line[:, 0]):
                raise self._around_the_earth(name)
            self.wrapped.append(name)
        return traced(line, self.metres)

    def _around_the_earth(self, name: str) -> InputError:
        place = self._drawing.place_of(name)
        return InputError(f"{place} goes around the whole Earth; clip it to your area")

    def _degrees(self, points: Points) -> Points:
        if self._to_degrees is None:
            return points
        return np.transpose(self._to_degrees(*points.T.tolist()))

    def _convert_from(self, system: str | None) -> None:
        """A GIS exports in the system of its project, such as UTM, and names it."""
        import pyproj

        if system is None:
            return
        try:
            source = pyproj.CRS.from_authority(
                "EPSG", system.replace("/", ":").rpartition(":")[2].strip()
            )
            converter = pyproj.Transformer.from_crs(source, "EPSG:4326", always_xy=True)
        except pyproj.exceptions.ProjError:
            return
        self._to_degrees = converter.transform

    def _check(self, points: Points) -> None:
        if _are_degrees(points):
            return
        x, y = next(each for each in points if not _are_degrees(each))
        hint = "; latitude and longitude seem swapped" if _are_degrees(points[:, ::-1]) else ""
        raise InputError(
            f"{self._drawing.path} must be in WGS-84 degrees, as geo_origin is set, "
            f"but has longitude {x:.10g}, latitude {y:.10g}{hint}"
        )


def _are_degrees(points: Points) -> bool:
    return bool((np.abs(points) <= (180, 90)).all())
