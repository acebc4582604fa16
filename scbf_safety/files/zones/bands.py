"""Covers a detailed ring with a band of few vertices, for simplifying a shore.

The band is then treated as land, so the shore only ever moves into the water.
"""

from typing import Any

import numpy as np
import shapely

from scbf_safety.files.zones.drawing import Points

_MITRE = 2.0  # half-widths: a corner sharper than 60° is cut off there
_SPARE = 1.05  # GEOS smooths a line by 1% of a buffer's width
_STRETCH = 500  # vertices thinned at once; Douglas-Peucker is quadratic on a staircase
# No point of a band is farther from its ring, in tolerances.
REACH = 1 + _SPARE * float(np.hypot(_MITRE, 1))


class Bands:
    """The bands of several rings, at any tolerance."""

    def __init__(self, rings: list[Points]) -> None:
        closed = [np.vstack([ring, ring[:1]]) for ring in rings]
        starts = [range(0, len(ring), _STRETCH) for ring in rings]
        stretches = [closed[k][i : i + _STRETCH + 1] for k, each in enumerate(starts) for i in each]
        self._rings, self._stretches = _lines(closed), _lines(stretches)
        self._owners = np.repeat(np.arange(len(rings)), list(map(len, starts)))

    def thinned(self, tolerance: float) -> Any:
        """Each ring as a line that stays within `tolerance` of it, and may cross itself."""
        stretches = shapely.simplify(self._stretches, tolerance, preserve_topology=False)
        # A ring smaller than the tolerance may come back empty, and is then its first vertex.
        if (gone := shapely.is_empty(stretches)).any():
            first = shapely.get_coordinates(shapely.get_point(self._stretches[gone], 0))
            stretches[gone] = shapely.linestrings(np.stack([first, first], axis=1))
        points, stretch = shapely.get_coordinates(stretches, return_index=True)
        return shapely.linestrings(points, indices=self._owners[stretch])

    def around(self, thinned: Any, tolerance: float) -> Any | None:
        """A polygon around each of the `thinned` lines, or None unless each covers its ring."""
        width = _SPARE * tolerance
        bands = shapely.buffer(
            thinned, width, cap_style="square", join_style="mitre", mitre_limit=_MITRE
        )
        # GEOS can get a mitre wrong where a line doubles back. Round corners cost more vertices.
        wrong = ~_covers(bands, self._rings)
        bands[wrong] = shapely.buffer(thinned[wrong], width / np.cos(np.pi / 6), quad_segs=2)
        return bands if _covers(bands[wrong], self._rings[wrong]).all() else None


def _lines(lines: list[Points]) -> Any:
    owners = np.repeat(np.arange(len(lines)), list(map(len, lines)))
    return shapely.linestrings(np.concatenate(lines), indices=owners)


def _covers(bands: Any, rings: Any) -> Any:
    shapely.prepare(bands)
    is_polygon = shapely.get_type_id(bands) == shapely.GeometryType.POLYGON
    return is_polygon & shapely.is_valid(bands) & shapely.contains_properly(bands, rings)
