"""Simplifies zones that have too many vertices, always by turning water into land."""

import math
from typing import Any

import numpy as np
import shapely

from scbf_safety.errors import InputError
from scbf_safety.files.zones import outlines
from scbf_safety.files.zones.bands import REACH, Bands
from scbf_safety.files.zones.drawing import Points, Zones
from scbf_safety.model.zones import MAX_VERTICES

_FINEST = 0.0025  # m: the first tolerance, which moves a shore by a centimetre
_COARSEST = 10_000.0  # m; a shore that must move by more is no longer the one that was drawn
_LEAST_STEP, _MOST_STEP = 1.2, 2.0  # from one tolerance to the next: quick, yet near the least
# In tolerances. A pool smaller than one squared is filled, which adds the radius of such a disc.
_ADVANCE = REACH + 1 / math.sqrt(math.pi)


def within_limit(zones: Zones, name: str) -> Zones:
    """The zones with at most `MAX_VERTICES`, losing as little water as possible, with a note."""
    if zones.vertices <= MAX_VERTICES:
        return zones
    shores, tolerance = _Shores(zones), _FINEST
    while True:
        if tolerance > _COARSEST:
            raise InputError(f"{name} cannot be simplified to {MAX_VERTICES:,} vertices; clip them")
        thinned = shores.bands.thinned(tolerance)
        count = shores.fewest_vertices(thinned, tolerance)
        simple = shores.advanced(thinned, tolerance) if count <= MAX_VERTICES else None
        if simple and (count := simple.vertices) <= MAX_VERTICES:
            break
        tolerance *= min(max(count / MAX_VERTICES, _LEAST_STEP), _MOST_STEP)
    shift = math.ceil(100 * _ADVANCE * tolerance) / 100
    note = (
        f"{name} had {zones.vertices:,} vertices, and the limit is {MAX_VERTICES:,}. "
        f"They were simplified toward more land, to {count:,}: the shore moved into the water "
        f"by at most {shift:,g} m. Clip them to your area to lose less."
    )
    return Zones(simple.water, simple.land, [*zones.notes, note, *simple.notes])


class _Shores:
    """The water's polygons and then the land's, each of which gives up a band along its ring."""

    def __init__(self, zones: Zones) -> None:
        self._first_land = len(zones.water)
        self._rings = [*zones.water, *zones.land]
        self.bands = Bands(self._rings)
        self._areas = np.array([shapely.Polygon(ring) for ring in self._rings])
        shapely.prepare(self._areas)
        boxes = shapely.envelope(self._areas[self._first_land :])
        tree, self._gaps = shapely.STRtree(boxes), np.empty(0)
        if len(boxes) > 1:
            _, self._gaps = tree.query_nearest(
                boxes, return_distance=True, exclusive=True, all_matches=False
            )

    def fewest_vertices(self, thinned: Any, tolerance: float) -> int:
        """A quick estimate from below. An island costs a triangle until it meets another."""
        corners = np.maximum(shapely.get_num_coordinates(thinned) - 3, 0).sum()
        return int(max(corners, 3 * (self._gaps > 2 * REACH * tolerance).sum()))

    def advanced(self, thinned: Any, tolerance: float) -> Zones | None:
        """The zones with the bands as land. Islands merge only if they are otherwise too many."""
        if (bands := self.bands.around(thinned, tolerance)) is None:
            return None
        zones, first = Zones(), self._first_land
        # A ring is nowhere but in its band, so each hole of that lies wholly on one side of it.
        holes, owners = _holes(bands, tolerance)
        inside = shapely.intersects(self._areas[owners], shapely.point_on_surface(holes))
        for k in range(first):
            self._add_water(zones, self._rings[k], holes[inside & (owners == k)])
        grown = _filled_but(bands, holes[~inside], owners[~inside])[first:]
        drawn = self._areas[first:]
        is_simpler = shapely.get_num_coordinates(grown) < shapely.get_num_coordinates(drawn)
        room = MAX_VERTICES - zones.vertices
        zones.land = _pieces(np.where(is_simpler, grown, drawn), room)
        if zones.vertices > MAX_VERTICES:
            merged = shapely.get_parts(shapely.union_all(grown))
            zones.land = _pieces(_filled_but(merged, *_holes(merged, tolerance)), room)
        return zones

    def _add_water(self, zones: Zones, ring: Points, basins: Any) -> None:
        areas = shapely.area(basins)
        largest = outlines.vertices_of(basins[np.argmax(areas)].exterior) if len(basins) else ring
        zones.water.append(min(ring, largest, key=len))
        if len(basins) > 1 and len(largest) < len(ring):
            zones.notes.append(
                f"Simplifying closed narrows, so {len(basins) - 1:,} bays or basins of "
                f"{areas.sum() - areas.max():,.0f} m² in all are land. Only the largest is water."
            )


def _holes(polygons: Any, tolerance: float) -> tuple[Any, Any]:
    """The holes that are worth their vertices, and the index of the polygon that each is in."""
    rings, owners = shapely.get_rings(polygons, return_index=True)
    areas = shapely.polygons(rings)
    wanted = (np.diff(owners, prepend=-1) == 0) & (shapely.area(areas) >= tolerance**2)
    return areas[wanted], owners[wanted]


def _filled_but(polygons: Any, holes: Any, owners: Any) -> Any:
    """The polygons with no other holes than these."""
    rings = shapely.get_exterior_ring(np.concatenate([polygons, holes]))
    indices = np.concatenate([np.arange(len(polygons)), owners])
    order = np.argsort(indices, kind="stable")
    return shapely.polygons(rings[order], indices=indices[order])


def _pieces(land: Any, room: int) -> list[Points]:
    """Simple polygons. Where they cannot fit anyway, the bare rings serve to count them."""
    if shapely.get_num_coordinates(land).sum() - len(rings := shapely.get_rings(land)) > room:
        return list(map(outlines.vertices_of, rings))
    return [piece for each in land for piece in outlines.without_holes(each)]
