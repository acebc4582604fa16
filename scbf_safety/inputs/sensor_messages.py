"""Which topics the sensors have, and their messages as plain values, from rclpy or from a bag."""

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from scbf_safety.inputs.gnss.navigator import Fix
from scbf_safety.inputs.lidar.returns import read_cloud, read_scan
from scbf_safety.inputs.messages import read_stamp
from scbf_safety.inputs.tf.tree import TransformTree
from scbf_safety.model.reports import position_error_of
from scbf_safety.model.transform import Transform
from scbf_safety.settings.config import Settings

FIX = "sensor_msgs/msg/NavSatFix"
TF_TOPIC, TF_STATIC_TOPIC = "/tf", "/tf_static"
_NO_FIX = -1  # of NavSatStatus. Its -2, "not set", is what a driver that is older than that sends.


class Source(NamedTuple):
    """One vehicle's topic, and the parameter that names it."""

    parameter: str
    vehicle: str
    topic: str


class Reading(NamedTuple):
    """A quaternion, or a velocity. `stamp` is None for a message that has no header."""

    stamp: float | None
    values: tuple[float, ...]


def state_topic(settings: Settings) -> str:
    """The template of the topic that says where a vehicle is."""
    return settings.sensors.fix_topic or settings.fleet.odom_topic


def sources_of(settings: Settings) -> Iterator[Source]:
    """Every sensor's topic."""
    for parameter, template in settings.sensors.templates:
        for vehicle in settings.fleet.users(parameter):
            yield Source(parameter, vehicle, settings.fleet.topic(template, vehicle))


def read_fix(message: Any) -> Fix:
    """From a sensor_msgs/NavSatFix."""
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
    tree: TransformTree, message: Any, static: bool, time_of: Callable[[float], float] = float
) -> None:
    """Put the entries of a tf2_msgs/TFMessage into a tree. `time_of` makes a stamp our time."""
    for entry in message.transforms:
        time = math.inf if static else time_of(read_stamp(entry.header.stamp))
        tree.add(entry.header.frame_id, entry.child_frame_id, time, read_transform(entry))


def read_transform(message: Any) -> Transform:
    """From a geometry_msgs/TransformStamped."""
    p, q = message.transform.translation, message.transform.rotation
    return Transform(p.x, p.y, p.z, q.x, q.y, q.z, q.w)


def _read_imu(message: Any) -> Reading:
    q, has_none = message.orientation, message.orientation_covariance[0] == -1
    return Reading(
        read_stamp(message.header.stamp), (0.0,) * 4 if has_none else (q.x, q.y, q.z, q.w)
    )


def _read_compass(message: Any) -> Reading:
    yaw = math.radians(90 - message.data) if abs(message.data) <= 360 else math.nan
    return Reading(None, Transform.level(0.0, 0.0, 0.0, yaw)[3:])


def _read_velocity(message: Any) -> Reading:
    linear = getattr(message.twist, "twist", message.twist).linear
    return Reading(read_stamp(message.header.stamp), (linear.x, linear.y, linear.z))


# By parameter, the types that its topics may have.
READERS: dict[str, dict[str, Callable[[Any], Any]]] = {
    "fix_topic": {FIX: read_fix},
    "heading_topic": {"sensor_msgs/msg/Imu": _read_imu, "std_msgs/msg/Float64": _read_compass},
    "velocity_topic": {
        "geometry_msgs/msg/TwistStamped": _read_velocity,
        "geometry_msgs/msg/TwistWithCovarianceStamped": _read_velocity,
    },
    "lidar_topics": {
        "sensor_msgs/msg/LaserScan": read_scan,
        "sensor_msgs/msg/PointCloud2": read_cloud,
    },
}
