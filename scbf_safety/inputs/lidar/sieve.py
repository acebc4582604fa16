"""Discards returns from the hull, the sea and overhead, and counts them by reason."""

import math
from collections import Counter

import numpy as np
from numpy.typing import NDArray

from scbf_safety.inputs.lidar.outline import Points
from scbf_safety.inputs.lidar.returns import MAX_RANGE, Returns
from scbf_safety.inputs.lidar.tilt import SteadyTilt, above_the_sea
from scbf_safety.model.transform import Transform

_DEEP = 1.0  # m below `lidar_heights`: lower returns suggest a wrong mount, which hides boats too
_USUAL_ERROR = math.radians(1)  # the attitude error that is allowed for
_BLIND = 3.0  # s without a usable return before a warning; longer than the trough of a wave


class Sieve:
    """The range and height filter of one lidar. The attributes describe the last sweep.

    Attributes:
        left_out: the number of discarded returns, by reason.
        tilt: the tilt of a scan's plane, or for a cloud the tilt of the hull.
        faults: a message for each condition that hides bodies from the lidar, by kind.
    """

    def __init__(self) -> None:
        self.left_out: Counter[str] = Counter()
        self.faults: dict[str, str] = {}
        self.tilt, self._blind_since = SteadyTilt(), math.inf
        self._lowest = -math.inf

    def sift(
        self, time: float, returns: Returns, sensor: Transform, pose: Transform,
        heights: tuple[float, ...], hull_radius: float,
    ) -> tuple[NDArray[np.float32], NDArray[np.bool_]]:  # fmt: skip
        """The returns as (3, n) levelled points around the vehicle, and a mask of those to keep."""
        (lowest, highest), is_flat = heights, returns.is_flat
        is_aboard = abs(sensor.position - pose.position) <= hull_radius
        if is_flat:  # a 2D scan needs no height band, but roll can dip it into the sea
            is_raised = is_aboard and sensor.z - pose.z > lowest
            lowest, highest = lowest if is_raised else -math.inf, math.inf
        self._lowest = lowest
        self.tilt.follow(time, sensor if is_flat and is_aboard else pose, pose.yaw)
        shift = np.array([[sensor.x - pose.x], [sensor.y - pose.y], [sensor.z - pose.z]])
        with np.errstate(over="ignore", invalid="ignore"):
            points = _rotated(returns.points, sensor) + shift.astype(np.float32)
            x, y, z = points
            squares = x * x + y * y
            real = (squares < MAX_RANGE**2) & (abs(z) < MAX_RANGE)
            real &= returns.points.any(axis=0)  # some drivers give zeros for no return
            outside = real & (squares > hull_radius**2)
            z[~outside] = np.nan
            readings = [] if is_flat else above_the_sea(points, lowest)
            first, *other = readings or self.tilt.readings(points, pose.position, lowest)
            kept = (first >= lowest) & (first <= highest)
            for each in other:
                kept |= (each >= lowest) & (each <= highest)
            own, rest = _count(real) - _count(outside), z[outside ^ kept]
        above = _count(rest > highest)
        self.left_out = Counter(
            {
                "returns within hull_radius": own,
                "returns below lidar_heights": len(rest) - above,
                "returns above lidar_heights": above,
                "returns outside the scan's own limits": returns.out_of_limits,
            }
        )
        # A working lidar may see only the sea and the deck for a long time, so those are no fault.
        is_covered = returns.view is not None and own * returns.spacing > returns.view[1] / 2
        odd = above + _count(rest < lowest - _DEEP) + returns.out_of_limits + own * is_covered
        self._name_faults(time, is_flat, not kept.any() and 2 * odd > self.left_out.total())
        return points, kept

    def stand_clear(self, places: Points, heights: NDArray[np.float32]) -> NDArray[np.bool_]:
        """A mask of the returns that are above the sea, even with a small attitude error."""
        return heights >= self._lowest + _USUAL_ERROR * abs(places)

    def _name_faults(self, time: float, is_flat: bool, is_blind: bool) -> None:
        self.faults = {}
        self._blind_since = min(self._blind_since, time) if is_blind else math.inf
        if time - self._blind_since >= _BLIND:
            ((reason, _),) = self.left_out.most_common(1)
            self.faults["blind"] = f"sees only {reason}; check that setting and its mount"
        elif is_flat and self.tilt.is_believed and self.left_out["returns below lidar_heights"]:
            self.faults["tilt"] = (
                f"dips by {math.degrees(abs(self.tilt.steady)):.1f}°, so its returns below "
                "lidar_heights are discarded as sea; check its mount and the vehicle's attitude"
            )


def _count(mask: NDArray[np.bool_]) -> int:
    return int(np.count_nonzero(mask))


def _rotated(points: NDArray[np.float32], by: Transform) -> NDArray[np.float32]:
    """Rotate (3, n) points. A matrix product would start threads that compete with the filter."""
    x, y, z = points
    return np.array([a * x + b * y + c * z for a, b, c in by.matrix.T.astype(np.float32)])
