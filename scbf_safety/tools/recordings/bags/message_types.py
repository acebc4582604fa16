"""The message types that replay reads and writes, from `rosbags` and the package's own msg/."""

from functools import cache
from pathlib import Path
from typing import Any

from rosbags.typesys import Stores, get_types_from_msg, get_typestore

ODOMETRY = "nav_msgs/msg/Odometry"
TWIST = "geometry_msgs/msg/Twist"
TWIST_STAMPED = "geometry_msgs/msg/TwistStamped"
TRACKS = "scbf_safety/msg/ObstacleTrackArray"
LOST = "scbf_safety/msg/LostTracks"
PLAN = "scbf_safety/msg/Plan"
STATUS = "scbf_safety/msg/FilterStatus"
GUARD = "scbf_safety/msg/GuardStatus"
PATH = "nav_msgs/msg/Path"
COMPASS = "std_msgs/msg/Float64"
TF_TYPES = ("tf2_msgs/msg/TFMessage", "tf/msg/tfMessage")

INPUT_TYPES = (ODOMETRY, TWIST, TWIST_STAMPED, TRACKS, LOST, PLAN)


@cache
def ros2_types() -> Any:
    """The common ROS 2 types, whose layout is the same in every distribution, and ours."""
    store = get_typestore(Stores.ROS2_JAZZY)
    package = Path(__file__).resolve().parents[3]
    installed = package / "definitions"
    definitions = {}
    for file in (installed if installed.is_dir() else package.parent / "msg").glob("*.msg"):
        name = f"scbf_safety/msg/{file.stem}"
        definitions.update(get_types_from_msg(file.read_text(encoding="utf-8"), name))
    store.register(definitions)
    return store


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
