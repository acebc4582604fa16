"""The message types that replay reads and writes, from `rosbags` and the package's own msg/."""

from functools import cache
from typing import Any

from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from scbf_safety.files.bag_writing import ros2_types as ros2_types

ODOMETRY = "nav_msgs/msg/Odometry"
TWIST = "geometry_msgs/msg/Twist"
TWIST_STAMPED = "geometry_msgs/msg/TwistStamped"
TRACKS = "scbf_safety/msg/ObstacleTrackArray"
LOST = "scbf_safety/msg/LostTracks"
PLAN = "scbf_safety/msg/Plan"
STATUS = "scbf_safety/msg/FilterStatus"
GUARD = "scbf_safety/msg/GuardStatus"
INTERVENTION = "scbf_safety/msg/Intervention"
CHANGE = "scbf_safety/msg/ControlChange"
NAMES = "scbf_safety/msg/TrackNames"
BOOL = "std_msgs/msg/Bool"
PATH = "nav_msgs/msg/Path"
COMPASS = "std_msgs/msg/Float64"
TF_TYPES = ("tf2_msgs/msg/TFMessage", "tf/msg/tfMessage")

INPUT_TYPES = (ODOMETRY, TWIST, TWIST_STAMPED, TRACKS, LOST, PLAN)
OUTPUT_TYPES = (STATUS, GUARD, INTERVENTION, CHANGE)


@cache
def ros1_types() -> Any:
    """The common ROS 1 types, under their ROS 2 names, and the two that /tf has had."""
    store = get_typestore(Stores.ROS1_NOETIC)
    for name in TF_TYPES:
        store.register(get_types_from_msg("geometry_msgs/TransformStamped[] transforms", name))
    return store


def ros2_name(kind: str) -> str:
    """`nav_msgs/Odometry` as `nav_msgs/msg/Odometry`."""
    return kind.replace("/", "/msg/") if kind.count("/") == 1 else kind
