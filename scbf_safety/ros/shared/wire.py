"""Reads and writes odometry, routes and commands directly as serialised bytes (CDR).

rclpy builds a dozen Python objects for one Odometry, which costs more than the filter does per
vehicle. The layouts below are fixed by nav_msgs and geometry_msgs. Any encoding but the usual
little-endian one is left to rclpy.
"""

import math
import struct

import numpy as np
from geometry_msgs.msg import Twist as TwistMessage
from geometry_msgs.msg import TwistStamped
from nav_msgs.msg import Odometry as OdometryMessage
from nav_msgs.msg import Path
from numpy.typing import NDArray
from rclpy.serialization import deserialize_message

from scbf_safety.inputs.messages import read_odometry, read_route, read_twist
from scbf_safety.model.bodies import MAX_ROUTE_POINTS
from scbf_safety.model.reports import Odometry, Twist, position_error_of
from scbf_safety.model.units import NANOSECONDS

_LITTLE_ENDIAN = b"\x00\x01"
_PREAMBLE = _LITTLE_ENDIAN + b"\x00\x00"  # alignment counts from its end
_STAMP_AND_LENGTH = struct.Struct("<iII")
_LENGTH = struct.Struct("<I")
_TWIST = struct.Struct("<6d")
# Each is followed by a 6 by 6 covariance. Of the pose's, the variances of x and y are kept.
_POSE_AND_TWIST = struct.Struct("<7dd48xd224x6d288x")
_XY_OF_POSE = struct.Struct("<2d40x")

# A message that cannot be read comes out as NaN, which the fleet drops and counts.
_UNREADABLE = (struct.error, RuntimeError)
_NAN_TWIST = (math.nan,) * 6
_NAN_ODOMETRY = Odometry(math.nan, "", (math.nan,) * 7, _NAN_TWIST)


def unpack_odometry(data: bytes) -> tuple[Odometry, str]:
    """The report in a nav_msgs/Odometry, and its `child_frame_id`."""
    try:
        if not data.startswith(_LITTLE_ENDIAN):
            message = deserialize_message(data, OdometryMessage)
            return read_odometry(message), message.child_frame_id
        stamp, frame, end = _unpack_header(data)
        start = _aligned(end, 4) + _LENGTH.size
        end = start + _LENGTH.unpack_from(data, start - _LENGTH.size)[0]
        numbers = _POSE_AND_TWIST.unpack_from(data, _aligned(end, 8))
    except _UNREADABLE:
        return _NAN_ODOMETRY, ""
    error = position_error_of(numbers[7], numbers[8])
    return Odometry(stamp, frame, numbers[:7], numbers[9:], error), _text(data[start:end])


def pack_odometry(report: Odometry, child_frame: str) -> bytes:
    """A nav_msgs/Odometry whose covariance holds the position's error alone."""
    data = _padded(_pack_header(report.stamp, report.frame), 4) + _pack_text(child_frame)
    variance = report.position_error**2
    return _padded(data, 8) + _POSE_AND_TWIST.pack(*report.pose, variance, variance, *report.twist)


def unpack_route(data: bytes) -> tuple[float, str, NDArray[np.float64]]:
    """As `read_route`, from bytes.

    An overlong route is cut to one point more than the limit, so that the fleet still rejects it.
    """
    try:
        if not data.startswith(_LITTLE_ENDIAN):
            return read_route(deserialize_message(data, Path))
        stamp, frame, end = _unpack_header(data)
        (count,) = _LENGTH.unpack_from(data, end := _aligned(end, 4))
        end, points = end + _LENGTH.size, list[tuple[float, float]]()
        for _ in range(min(count, MAX_ROUTE_POINTS + 1)):
            start = end + _STAMP_AND_LENGTH.size
            end = start + _STAMP_AND_LENGTH.unpack_from(data, end)[2]
            if not points:
                frame = frame or _text(data[start:end])
            points.append(_XY_OF_POSE.unpack_from(data, end := _aligned(end, 8)))
            end += _XY_OF_POSE.size
    except _UNREADABLE:
        return 0.0, "", np.full((1, 2), math.nan)
    return stamp, frame, np.reshape(points, (-1, 2))


class Commands:
    """Reads and writes velocity commands, as `Twist` or as `TwistStamped`."""

    def __init__(self, stamped: bool) -> None:
        self.type = TwistStamped if stamped else TwistMessage
        self._stamped = stamped

    def unpack(self, data: bytes) -> tuple[Twist, str]:
        """The command, and the frame that its header names, if it has one."""
        try:
            if not data.startswith(_LITTLE_ENDIAN):
                message = deserialize_message(data, self.type)
                return read_twist(message), message.header.frame_id if self._stamped else ""
            if not self._stamped:
                return _TWIST.unpack_from(data, len(_PREAMBLE)), ""
            _, frame, end = _unpack_header(data)
            return _TWIST.unpack_from(data, _aligned(end, 8)), frame
        except _UNREADABLE:
            return _NAN_TWIST, ""

    def pack(self, twist: Twist, stamp: float, frame: str) -> bytes:
        """The bytes to publish."""
        head = _padded(_pack_header(stamp, frame), 8) if self._stamped else _PREAMBLE
        return head + _TWIST.pack(*twist)


def split_time(time: float) -> tuple[int, int]:
    """Seconds and nanoseconds."""
    whole = int(time // 1)
    carry, nanoseconds = divmod(round((time - whole) * NANOSECONDS), NANOSECONDS)
    return whole + carry, nanoseconds


def _unpack_header(data: bytes) -> tuple[float, str, int]:
    seconds, nanoseconds, length = _STAMP_AND_LENGTH.unpack_from(data, len(_PREAMBLE))
    start = len(_PREAMBLE) + _STAMP_AND_LENGTH.size
    stamp = (seconds * NANOSECONDS + nanoseconds) / NANOSECONDS
    return stamp, _text(data[start : start + length]), start + length


def _pack_header(stamp: float, frame: str) -> bytes:
    return _PREAMBLE + struct.pack("<iI", *split_time(stamp)) + _pack_text(frame)


def _text(terminated: bytes) -> str:
    return terminated[:-1].decode(errors="replace")


def _pack_text(text: str) -> bytes:
    terminated = text.encode() + b"\0"
    return _LENGTH.pack(len(terminated)) + terminated


def _aligned(offset: int, size: int) -> int:
    return offset + (len(_PREAMBLE) - offset) % size


def _padded(data: bytes, size: int) -> bytes:
    return data.ljust(_aligned(len(data), size), b"\0")
