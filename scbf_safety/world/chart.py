"""The zones as a lidar meets them: which of its returns are the shore that is charted."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from scbf_safety.model.config import FilterConfig
from scbf_safety.model.transform import Transform
from scbf_safety.model.zones import shore


class LidarDisc(NamedTuple):
    """The returns that one track of a lidar stands for.

    Attributes:
        spread: from its centre to the farthest of them, m.
        afloat: the most by which one lies off the charted shore, m. Infinite if it is not that.
    """

    spread: float
    afloat: float = math.inf

    def radius(self, margin: float) -> float:
        """What keeps `margin` from them all. The discs of a shore lie in a row, and overlap."""
        return min(margin + self.spread, math.hypot(margin + self.afloat, self.spread))

    def radius_in_berth(self, distance: float) -> float:
        """The zones keep a vehicle off the charted shore, for which a disc is too coarse here."""
        return distance + self.afloat if self.afloat < distance else self.radius(distance)


class ChartedShore:
    """The edges of the zones, drawn anew only when those change."""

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
