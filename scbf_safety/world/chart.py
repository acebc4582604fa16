"""Matches lidar returns to the zones, to find the returns that are the charted shore."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from scbf_safety.model.config import FilterConfig
from scbf_safety.model.transform import Transform
from scbf_safety.model.zones import shore


class LidarDisc(NamedTuple):
    """The extent of the returns that one lidar track represents.

    Attributes:
        spread: the distance from the track's centre to the farthest return, m.
        afloat: the largest distance of a return from the charted shore, m. Infinite if the returns
            are not the shore.
    """

    spread: float
    afloat: float = math.inf

    def radius(self, margin: float) -> float:
        """The safety radius that keeps `margin` from all returns. Discs along a shore overlap."""
        return min(margin + self.spread, math.hypot(margin + self.afloat, self.spread))

    def radius_in_berth(self, distance: float) -> float:
        """The radius while berthing. For the charted shore it is small: the zones protect that."""
        return distance + self.afloat if self.afloat < distance else self.radius(distance)


class ChartedShore:
    """A spatial index of the zones' edges, rebuilt only when the zones change."""

    def __init__(self) -> None:
        self._zones: object = None
        self._tree: Any = None

    def distances(
        self, config: FilterConfig, points: NDArray[np.complex128], place: Transform, most: float
    ) -> NDArray[np.float64]:
        """From each point, in the frame `place`, to the nearest edge. Infinite beyond `most`."""
        found = np.full(len(points), math.inf)
        if not len(points) or (config.keep_in is None and not config.keep_out):
            return found
        import shapely

        if (zones := (config.keep_in, config.keep_out)) != self._zones:
            edges = shore(*zones)
            lines = shapely.linestrings(np.stack([edges.real, edges.imag], axis=-1))
            self._zones, self._tree = zones, shapely.STRtree(lines)
        points = place.position + points * np.exp(1j * place.yaw)
        (near, _), distance = self._tree.query_nearest(
            shapely.points(points.real, points.imag), most, return_distance=True, all_matches=False
        )
        found[near] = distance
        return found
