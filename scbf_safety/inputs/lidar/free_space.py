"""The space that one sweep has shown to be empty, used to tell real motion from apparent motion.

A wall can seem to move: more of it comes into view, shadows pass over it, and its farthest returns
keep pace with the vehicle. But a wall never enters space that was empty, and never leaves empty
space behind.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scbf_safety.inputs.lidar.nearest import BEARINGS, SECTOR
from scbf_safety.inputs.lidar.outline import Numbers, Points
from scbf_safety.inputs.lidar.registration import dot

SAME_HEIGHT = 0.1  # m by which the scan plane may shift vertically and still hit the same body
_LEVELS = 7  # windows of up to 2⁶ sectors, two of which span the widest that is asked for


class View(NamedTuple):
    """The region that the beams of one sweep cover.

    Attributes:
        middle, width: the central bearing and the width of the field of view, rad.
        sure_range: a beam without a return has passed through empty water this far, m.
        slope: the rise of a scan's plane per metre, as a vector. A cloud has beams at all heights.
        depth: how far that plane may sink before it is in the sea, m.
    """

    middle: float
    width: float
    sure_range: float
    slope: complex
    depth: float


class FreeSpace:
    """The empty space around the lidar's position `eye`, up to the nearest `returns`."""

    def __init__(self, returns: Points, eye: complex, view: View) -> None:
        self._returns, self.eye, self.view = returns, eye, view

    def holds(
        self, points: Points, other: "FreeSpace", margin: float, angle: float
    ) -> NDArray[np.bool_]:
        """For each point, whether this sweep saw empty space within `margin` and `angle` of it.

        The points come from the `other` sweep. A body there is assumed to give a return up to the
        range at which it did then, and to any beam that is no higher than it was then.
        """
        ways, view = points - self.eye, self.view
        sure_range = np.maximum(abs(points - other.eye), view.sure_range)
        rise, then = dot(ways, view.slope), dot(points - other.eye, other.view.slope)
        is_aimed = (rise <= then + SAME_HEIGHT) & (rise >= -view.depth)
        ranges = abs(ways)
        half = np.ceil((margin / np.maximum(ranges, margin) + angle) / SECTOR).astype(np.intp)
        half = np.minimum(half, 2 ** (_LEVELS - 1) - 1)
        level, middle = np.log2(2 * half + 1).astype(np.intp), _sectors(ways)
        first, second = (middle - half) % BEARINGS, (middle + half + 1 - 2**level) % BEARINGS
        nearest = np.minimum(self._nearest[level, first], self._nearest[level, second])
        is_passed = np.where(nearest < np.inf, ranges + margin < nearest, ranges <= sure_range)
        return is_aimed & is_passed

    @cached_property
    def _nearest(self) -> Numbers:
        """Row k has the least range in the 2ᵏ sectors from each one on. Out of view, it is zero."""
        table, (middle, width, *_) = np.empty((_LEVELS, BEARINGS)), self.view
        aside = ((np.arange(BEARINGS) + 0.5) * SECTOR - middle + math.pi) % math.tau - math.pi
        table[0] = np.where(abs(aside) <= width / 2 + SECTOR, np.inf, 0.0)
        np.minimum.at(table[0], _sectors(self._returns), abs(self._returns))
        for level in range(1, _LEVELS):
            table[level] = np.minimum(table[level - 1], np.roll(table[level - 1], -(2**level // 2)))
        return table


def _sectors(ways: Points) -> NDArray[np.intp]:
    return np.floor(np.angle(ways) / SECTOR).astype(np.intp) % BEARINGS
