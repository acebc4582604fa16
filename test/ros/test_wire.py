import math
import struct

import pytest
from geometry_msgs.msg import PoseStamped, Twist, TwistStamped
from hypothesis import given, settings
from hypothesis import strategies as st
from nav_msgs.msg import Odometry as OdometryMessage
from nav_msgs.msg import Path
from rclpy.serialization import deserialize_message, serialize_message

from scbf_safety.inputs.messages import read_odometry, read_route, read_twist
from scbf_safety.model.reports import Odometry
from scbf_safety.ros.shared.wire import (
    Commands,
    pack_odometry,
    split_time,
    unpack_odometry,
    unpack_route,
)

quick = settings(derandomize=True, max_examples=60, deadline=None)
numbers = st.floats(allow_nan=False, allow_infinity=False)
names = st.text("ab/_ø船", max_size=12)  # every padding, and letters of several bytes
stamps = st.integers(0, 2**31 * 1000 - 1).map(lambda milliseconds: milliseconds / 1000)
twists = st.tuples(*[numbers] * 6)


@quick
@given(stamps, names, st.tuples(*[numbers] * 7), twists, names)
def test_odometry_agrees_with_rclpy_both_ways(stamp, frame, pose, twist, child):
    report = Odometry(stamp, frame, pose, twist)
    message = deserialize_message(pack_odometry(report, child), OdometryMessage)
    assert (read_odometry(message), message.child_frame_id) == (report, child)
    message.pose.covariance[:] = message.twist.covariance[:] = 7.0
    message.pose.covariance[0], message.pose.covariance[7] = 4.0, 9.0
    report = report._replace(position_error=3.0)
    assert unpack_odometry(serialize_message(message)) == (report, child)
    assert read_odometry(message) == report


@quick
@given(stamps, names, twists, st.booleans())
def test_commands_agree_with_rclpy_both_ways(stamp, frame, twist, stamped):
    commands = Commands(stamped)
    data = commands.pack(twist, stamp, frame)
    message = deserialize_message(data, TwistStamped if stamped else Twist)
    assert read_twist(message) == twist
    assert commands.unpack(serialize_message(message)) == (twist, frame if stamped else "")


@quick
@given(names, st.lists(st.tuples(names, numbers, numbers), max_size=4))
def test_a_route_agrees_with_rclpy(frame, poses):
    message = Path(poses=[PoseStamped() for _ in poses])
    message.header.stamp.sec, message.header.frame_id = 7, frame
    for each, values in zip(message.poses, poses, strict=True):
        each.header.frame_id, each.pose.position.x, each.pose.position.y = values
    *head, points = unpack_route(serialize_message(message))
    assert head == [7, frame or (poses[0][0] if poses else "")] == [*read_route(message)[:2]]
    assert points.tolist() == [[x, y] for _, x, y in poses] == read_route(message)[2].tolist()


def test_a_big_endian_sender_is_understood():
    data = b"\0\0\0\0" + struct.pack(">6d", 0.5, 0, -1, 0, 0, 0.25)
    assert Commands(stamped=False).unpack(data) == ((0.5, 0, -1, 0, 0, 0.25), "")

    header = b"\0\0\0\0" + struct.pack(">iII4sI2s2x", 7, 0, 4, b"map", 2, b"a")
    body = struct.pack(">7d288x6d288x", 1, 2, 0, 0, 0, 0, 1, 0.5, 0, 0, 0, 0, 0.1)
    report = Odometry(7.0, "map", (1, 2, 0, 0, 0, 0, 1), (0.5, 0, 0, 0, 0, 0.1))
    assert unpack_odometry(header + body) == (report, "a")


@pytest.mark.parametrize("data", [b"", b"\0\1\0\0" + bytes(20), b"\0\0\0\0" + bytes(20)])
def test_a_message_cut_short_reads_as_nan(data):
    assert math.isnan(unpack_odometry(data)[0].pose[0])
    assert math.isnan(unpack_route(data[:14])[2].sum())
    assert all(math.isnan(Commands(stamped).unpack(data)[0][0]) for stamped in (False, True))


@pytest.mark.parametrize(
    ("time", "parts"),
    [(0.3, (0, 300_000_000)), (1.9999999999, (2, 0)), (-0.25, (-1, 750_000_000))],
)
def test_nanoseconds_stay_below_a_second(time, parts):
    assert split_time(time) == parts
