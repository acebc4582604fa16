"""Makes simple polygons from rings, lines and circles in metres. Ambiguous areas become land."""

import math
from collections.abc import Iterator
from itertools import accumulate
from typing import Any

import numpy as np
import shapely

from scbf_safety.files.zones.drawing import Points

WALL = 1.0  # m: the width given to land that is drawn without any
_CIRCLE_SIDES = 48  # a polygon then differs from its circle by 0.2% of the radius
_MOST_CUTS = 16  # at once, as each also splits all lakes in line; with more, land is halved first
_SLIVER = 1e-3  # of a ring's area; a smaller enclosed pool is taken for a drawing error


def circle(centre: Points, radius: float, is_land: bool) -> Points:
    """A polygon for a circle: circumscribed if it is land, and inscribed if it is water."""
    reach = radius / math.cos(math.pi / _CIRCLE_SIDES) if is_land else radius
    angles = np.linspace(0, 2 * math.pi, _CIRCLE_SIDES, endpoint=False)
    return centre + reach * np.column_stack([np.cos(angles), np.sin(angles)])


def wall(lines: Any) -> Any:
    """A strip of land along lines."""
    return lines.buffer(WALL / 2, cap_style="square", join_style="mitre", mitre_limit=2)


def flaw(ring: Points) -> tuple[float, float] | None:
    """A place where a ring touches or crosses itself."""
    if len(np.unique(ring, axis=0)) < 3:
        return ring[0, 0], ring[0, 1]
    reason = shapely.is_valid_reason(shapely.Polygon(ring))
    if "[" not in reason:
        return None
    x, y = reason.rstrip("]").partition("[")[2].split()[:2]
    return float(x), float(y)


def crosses_more_than(ring: Points, most: int, every: int = 1) -> bool:
    """Whether a ring crosses itself over `most` times, counting only each `every`-th edge.

    The count uses growing samples, so that it stops early on a ring with millions of crossings.
    """
    edges = shapely.linestrings(np.stack([ring, np.roll(ring, -1, axis=0)], axis=1)[::every])
    tree, shuffled = shapely.STRtree(edges), np.random.default_rng(0).permutation(edges)
    samples = np.split(shuffled, 2 ** np.arange(len(edges).bit_length() - 1))
    counts = (tree.query(sample, predicate="crosses").shape[1] for sample in samples)
    return any(total > 2 * most for total in accumulate(counts))  # each is met from both edges


def repaired(ring: Points, is_land: bool) -> Any:
    """The area of a ring that touches or crosses itself.

    Land is all that the ring winds around, either way, and all that a GIS would fill. Water is only
    what both agree on, wound once in the main direction. A spike without width becomes a wall.
    """
    if len(np.unique(ring, axis=0)) < 2:
        return wall(shapely.Point(ring[0])) if is_land else shapely.Polygon()
    edges = shapely.get_parts(shapely.union_all(shapely.LineString([*ring, ring[0]])))
    found, bridges, spikes, _ = shapely.polygonize_full(edges)
    faces = shapely.get_parts(found)
    inside = shapely.point_on_surface(faces)
    turns = np.array([_turns(ring, point) for point in inside], int)
    in_a_gis = shapely.intersects(shapely.make_valid(shapely.Polygon([*ring, ring[0]])), inside)
    areas = shapely.area(faces)
    if is_land:
        land = shapely.union_all(faces[(turns != 0) | in_a_gis | (areas < _SLIVER * areas.sum())])
        shapely.prepare(land)
        return land.union(wall(shapely.union_all(edges[~shapely.covers(land, edges)])))
    main = 1 if turns @ areas >= 0 else -1
    walls = wall(shapely.union_all([bridges, spikes]))
    return shapely.union_all(faces[(turns == main) & in_a_gis]).difference(walls)


def minus(area: Any, holes: list[Any]) -> Any:
    """An area without its holes. One that has none keeps the order of its vertices."""
    return area.difference(shapely.union_all(holes)) if holes else area


def polygons_of(area: Any) -> list[Any]:
    """The pieces of any geometry that have an area."""
    return [each for each in shapely.get_parts(area) if each.geom_type == "Polygon" and each.area]


def vertices_of(ring: Any) -> Points:
    """A ring's vertices, the first not repeated."""
    return shapely.get_coordinates(ring)[:-1]


def without_holes(area: Any) -> Iterator[Points]:
    """Land around lakes, cut through each into simple polygons that cover the same area."""
    for land in polygons_of(area):
        if not land.interiors:
            yield vertices_of(land.exterior)
            continue
        _, south, _, north = land.bounds
        holes = shapely.polygons(shapely.get_rings(land)[1:])
        eastings = np.unique(shapely.get_x(shapely.point_on_surface(holes)))
        if len(eastings) > _MOST_CUTS:
            eastings = eastings[[len(eastings) // 2]]
        cuts = shapely.MultiLineString([[(x, south - 1), (x, north + 1)] for x in eastings])
        shapely.prepare(land)
        for piece in shapely.get_parts(shapely.polygonize([land.boundary.union(cuts)])):
            if land.contains(piece.representative_point()):
                yield from without_holes(piece)


def _turns(ring: Points, point: Any) -> int:
    """The winding number, from the edges that cross the parallel to the east of the point."""
    above = ring[:, 1] > point.y
    first = np.flatnonzero(above != np.roll(above, -1))
    start, end = ((ring[k % len(ring)] - (point.x, point.y)) @ (1, 1j) for k in (first, first + 1))
    northward = np.where(above[first], -1, 1)
    return int(northward[northward * (start.conj() * end).imag > 0].sum())
