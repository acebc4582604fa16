"""Lists the sensors' topics, and converts their messages, from rclpy or a bag, to plain values."""

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from scbf_safety.inputs.gnss.compass import Orientation
from scbf_safety.inputs.gnss.fix import Fix
from scbf_safety.inputs.lidar.returns import Returns, read_cloud, read_scan
from scbf_safety.inputs.messages import read_stamp
from scbf_safety.inputs.tf.tree import TransformTree
from scbf_safety.model.diagnostics import UnusableError
from scbf_safety.model.reports import position_error_of
from scbf_safety.model.transform import Transform
from scbf_safety.settings.config import Settings

FIX = "sensor_msgs/msg/NavSatFix"
TF_TOPIC, TF_STATIC_TOPIC = "/tf", "/tf_static"
# By parameter, the types that its topics may have.
TYPES = {
    "fix_topic": (FIX,),
    "heading_topic": (
        "sensor_msgs/msg/Imu",
        "geometry_msgs/msg/QuaternionStamped",
        "std_msgs/msg/Float64",
    ),
    "velocity_topic": (
        "geometry_msgs/msg/TwistStamped",
        "geometry_msgs/msg/TwistWithCovarianceStamped",
    ),
    "lidar_topics": ("sensor_msgs/msg/LaserScan", "sensor_msgs/msg/PointCloud2"),
}
_NO_FIX = -1  # in NavSatStatus. Its -2, "not set", is accepted, since older drivers leave that.
# The variance of a random heading, rad². A lower threshold would not do, because MAVROS reports 1
# rad² for a valid heading.
_GUESS = math.pi**2 / 3


class Sensor(NamedTuple):
    """One vehicle's topic, and the parameter that names it."""

    parameter: str
    vehicle: str
    topic: str


def sensors_of(settings: Settings) -> Iterator[Sensor]:
    """Every sensor's topic."""
    for parameter, template in settings.sensors.templates:
        for vehicle in settings.fleet.users(parameter):
            yield Sensor(parameter, vehicle, settings.fleet.topic(template, vehicle))


def read_fix(message: Any) -> Fix:
    """The fix in a sensor_msgs/NavSatFix."""
    header, covariance = message.header, message.position_covariance
    known = message.position_covariance_type > 0
    return Fix(
        read_stamp(header.stamp),
        header.frame_id,
        message.latitude,
        message.longitude,
        message.altitude,
        position_error_of(covariance[0], covariance[4]) if known else 0.0,
        message.status.status != _NO_FIX,
        position_error_of(covariance[8], covariance[8]) if known else 0.0,
    )


def add_transforms(
    tree: TransformTree, message: Any, static: bool, restamp: Callable[[float], float] = float
) -> None:
    """Put the entries of a tf2_msgs/TFMessage into a tree. `restamp` puts a stamp on our clock."""
    for entry in message.transforms:
        time = math.inf if static else restamp(read_stamp(entry.header.stamp))
        tree.add(entry.header.frame_id, entry.child_frame_id, time, read_transform(entry))


def read_transform(message: Any) -> Transform:
    """The transform in a geometry_msgs/TransformStamped."""
    p, q = message.transform.translation, message.transform.rotation
    return Transform(p.x, p.y, p.z, q.x, q.y, q.z, q.w)


def stamp_in(message: Any) -> float | None:
    """A message's stamp in seconds, or None if it has no header."""
    return read_stamp(message.header.stamp) if hasattr(message, "header") else None


def read_orientation(message: Any) -> Orientation:
    """The orientation in an Imu, a QuaternionStamped, or a Float64 in degrees from north."""
    if not (hasattr(message, "orientation") or hasattr(message, "quaternion")):
        yaw = math.radians(90 - message.data) if abs(message.data) <= 360 else math.nan
        return Orientation(Transform.level(0.0, 0.0, 0.0, yaw)[3:])
    if hasattr(message, "quaternion"):
        q, (roll, pitch, yaw) = message.quaternion, (0.0, 0.0, 0.0)
    else:
        q, (roll, pitch, yaw) = message.orientation, message.orientation_covariance[::4]
    if roll == -1 or yaw == -1 or yaw > _GUESS:
        raise UnusableError("no heading", "its covariance marks the heading as not valid")
    has_tilt = not (roll > _GUESS or pitch > _GUESS)
    frame = message.header.frame_id if hasattr(message, "header") else ""
    return Orientation((q.x, q.y, q.z, q.w), frame, has_tilt)


def read_velocity(message: Any) -> tuple[float, float, float]:
    """The linear velocity in a stamped twist, with or without a covariance."""
    linear = getattr(message.twist, "twist", message.twist).linear
    return linear.x, linear.y, linear.z


def read_returns(message: Any) -> Returns:
    """The returns in a LaserScan or a PointCloud2."""
    return read_scan(message) if hasattr(message, "ranges") else read_cloud(message)
