"""Reads the returns from a `LaserScan` or a `PointCloud2`, whether from rclpy or from a bag."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from scbf_safety.inputs.messages import read_stamp
from scbf_safety.model.diagnostics import UnusableError

MAX_RETURNS = 2_000_000  # several times what the largest lidars give in one turn
MAX_RANGE = 10_000.0  # m: a coordinate beyond it is garbage
_LONGEST_SWEEP = 1.0  # s
_FEW = 3  # beams
# The share of the beams at `range_max` that may be real returns. It is higher if the scan has
# infinities, since that driver is unlikely to use `range_max` for "no return" too.
_TIES, _TIES_BESIDE_INFINITY = 0.01, 0.1
_FLOATS = {7: "f4", 8: "f8"}  # by the datatypes of sensor_msgs/PointField


class Returns(NamedTuple):
    """One sweep, in the frame of its message.

    Attributes:
        points: (3, n) x, y and z, m. In a cloud, some may be NaN.
        spacing: the angle between the beams of a scan, rad. Zero for a cloud.
        delays: (n,) the time of each return after the stamp, s, if known.
        view: the angle of a scan's middle beam, and that between its first and last, rad.
        out_of_limits: how many of a scan's readings its own limits rule out.
        is_flat: whether this is a 2D scan, or a cloud that was made from one.
    """

    stamp: float
    frame: str
    points: NDArray[np.float32]
    spacing: float = 0.0
    delays: NDArray[np.float64] | None = None
    view: tuple[float, float] | None = None
    out_of_limits: int = 0
    is_flat: bool = True


def read_scan(message: Any) -> Returns:
    """Read a LaserScan.

    As in REP 117, NaN, infinity and readings outside its limits are no return.
    """
    ranges = np.asarray(message.ranges, dtype=np.float32)
    first, spacing, count = message.angle_min, message.angle_increment, len(ranges)
    if count > MAX_RETURNS:
        raise _misshapen(f"it has over {MAX_RETURNS:,} ranges")
    if not (abs(first) <= 2 * math.tau and abs(spacing) * (count - 2) <= math.tau):
        raise _misshapen("its angles are not radians within one turn")
    if count > 1 and not spacing:
        raise _misshapen("its angle_increment is zero")
    with np.errstate(invalid="ignore"):
        beams = np.flatnonzero((ranges > 0) & (ranges < np.inf))  # many give zero for no return
    nearest, farthest = message.range_min, min(message.range_max, MAX_RANGE)
    if len(beams) and not (0 <= nearest <= farthest and farthest > 0):
        raise _misshapen("its range_max is not above its range_min")
    readings = ranges[beams]
    within = (readings >= nearest) & (readings <= farthest * (1 + 1e-6))
    out_of_limits = len(np.unique(readings[~within]))  # a few values are codes for no return
    # Some drivers give `range_max` for no return, and others set it to their farthest return.
    at_limit = readings >= farthest * (1 - 1e-6)
    share = _TIES_BESIDE_INFINITY if np.isposinf(ranges).any() else _TIES
    if np.count_nonzero(at_limit & within) > min(max(_FEW, share * count), count / 2):
        within &= ~at_limit
    beams = beams[within]
    angles, hits = first + spacing * beams, ranges[beams]
    points = np.array([hits * np.cos(angles), hits * np.sin(angles), 0 * hits], dtype=np.float32)
    timed = 0 < abs(message.time_increment) * count <= _LONGEST_SWEEP
    delays = beams * message.time_increment if timed else None
    stamp, frame = read_stamp(message.header.stamp), message.header.frame_id
    view = first + spacing * (count - 1) / 2, abs(spacing) * count
    ruled_out = out_of_limits if out_of_limits > _FEW else 0
    return Returns(stamp, frame, points, abs(spacing), delays, view, ruled_out)


def read_cloud(message: Any) -> Returns:
    """Read a PointCloud2 with float x, y and z: organised or not, padded, in any byte order."""
    height, width, step, data = message.height, message.width, message.point_step, message.data
    stamp, frame = read_stamp(message.header.stamp), message.header.frame_id
    if height * width > MAX_RETURNS:
        raise _misshapen(f"it has over {MAX_RETURNS:,} points")
    points = np.empty((3, height, width) if height * width else (3, 0, 0), np.float32)
    if not points.size and not len(data):
        return Returns(stamp, frame, points.reshape(3, 0))
    # Drivers are careless with `row_step` where rows have no padding.
    row = width * step if len(data) == height * width * step else message.row_step
    if not points.size or row < width * step or len(data) != height * row:
        raise _misshapen(f"its {len(data):,} bytes are not {height} rows of {width} points")
    fields = {field.name: field for field in message.fields}
    taken: set[int] = set()
    for axis, name in enumerate("xyz"):
        if name not in fields or fields[name].datatype not in _FLOATS:
            raise _misshapen(f"it has no field {name} of 32 or 64 bit floats")
        kind = np.dtype((">" if message.is_bigendian else "<") + _FLOATS[fields[name].datatype])
        offset = fields[name].offset
        own = set(range(offset, offset + kind.itemsize))
        if max(own) >= step or taken & own:
            raise _misshapen(f"its field {name} overlaps another, or the next point")
        taken |= own
        with np.errstate(over="ignore", invalid="ignore"):
            points[axis] = np.ndarray((height, width), kind, data, offset, (row, step))
    return Returns(stamp, frame, points.reshape(3, -1), is_flat=not (abs(points[2]) > 0).any())


def _misshapen(cause: str) -> UnusableError:
    return UnusableError("shape", cause)
