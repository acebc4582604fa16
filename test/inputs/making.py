"""Sensor messages, as a bag gives them: the classes are those of `rosbags`."""

import math

import numpy as np

from scbf_safety.tools.recordings.bags.message_types import ros2_types
from test.inputs.nmea.sentences import degrees

make = {name.rpartition("/")[2]: kind for name, kind in ros2_types().types.items()}


def header(stamp, frame=""):
    return make["Header"](make["Time"](*divmod(round(stamp * 1e9), 10**9)), frame)


def vector(z, up=0.0):
    return make["Vector3"](z.real, z.imag, up)


def quaternion(yaw):
    return make["Quaternion"](0.0, 0.0, math.sin(yaw / 2), math.cos(yaw / 2))


def fix(stamp, place, status=0, error=0.0, altitude=0.0, frame="gps"):
    covariance, kind = np.eye(3).ravel() * error**2, 2 if error else 0
    state = make["NavSatStatus"](status, 1)
    return make["NavSatFix"](
        header(stamp, frame), state, *degrees(place), altitude, covariance, kind
    )


def imu(stamp, yaw):
    rest = (np.zeros(9), vector(0j), np.zeros(9), vector(0j), np.zeros(9))
    return make["Imu"](header(stamp), quaternion(yaw), *rest)


def attitude(stamp, rotation, frame, variances=(0.0, 0.0, 0.0)):
    """An Imu, from a quaternion's four numbers."""
    rest = (vector(0j), np.zeros(9), vector(0j), np.zeros(9))
    orientation = make["Quaternion"](*map(float, rotation))
    return make["Imu"](header(stamp, frame), orientation, np.diag(variances).ravel(), *rest)


def bare_heading(stamp, yaw, frame=""):
    return make["QuaternionStamped"](header(stamp, frame), quaternion(yaw))


def compass(yaw):
    return make["Float64"]((90 - math.degrees(yaw)) % 360)


def velocity(stamp, over_ground):
    return make["TwistStamped"](header(stamp), make["Twist"](vector(over_ground), vector(0j)))


def transforms(stamp, *links):
    """Each link is a parent, a child, x + iy and a yaw."""
    entries = [
        make["TransformStamped"](
            header(stamp, parent), child, make["Transform"](vector(place), quaternion(yaw))
        )
        for parent, child, place, yaw in links
    ]
    return make["TFMessage"](entries)


def path(stamp, places, frame="map"):
    poses = [make["Pose"](make["Point"](z.real, z.imag, 0.0), quaternion(0)) for z in places]
    return make["Path"](header(stamp, frame), [make["PoseStamped"](header(0), x) for x in poses])


def scan(stamp, ranges, first=-math.pi, spacing=None, farthest=60.0, frame="base_link", sweep=0.0):
    spacing = spacing or math.tau / len(ranges)
    angles = first, first + spacing * (len(ranges) - 1), spacing
    ranges, none = np.array(ranges, np.float32), np.empty(0, np.float32)
    timing = sweep / len(ranges), sweep
    return make["LaserScan"](header(stamp, frame), *angles, *timing, 0.1, farthest, ranges, none)


def cloud(stamp, points, frame="base_link", kind="<f4", rows=1, padding=0):
    """From (n, 3) points. Each has an intensity first, and each row `padding` bytes after it."""
    size, count = np.dtype(kind).itemsize, len(points)
    table = np.c_[np.ones(count), points].astype(kind).view(np.uint8).reshape(rows, -1)
    data = np.c_[table, np.zeros((rows, padding), np.uint8)]
    names = ("intensity", "x", "y", "z")
    fields = [make["PointField"](n, k * size, 6 + size // 4, 1) for k, n in enumerate(names)]
    layout = kind[0] == ">", 4 * size, data.shape[1], data.ravel(), False
    return make["PointCloud2"](header(stamp, frame), rows, count // rows, fields, *layout)
