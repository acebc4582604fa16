"""Small bags of every format, written by `rosbags` itself."""

import math

import numpy as np
from rosbags import rosbag1, rosbag2

from scbf_safety.tools.recordings.bags.message_types import ros1_types, ros2_types

EPOCH = 1_700_000_000

# name: storage, compression
FORMATS = {
    "sqlite3": ("SQLITE3", "NONE"),
    "sqlite3-file": ("SQLITE3", "FILE"),
    "sqlite3-message": ("SQLITE3", "MESSAGE"),
    "mcap": ("MCAP", "NONE"),
    "mcap-chunk": ("MCAP", "STORAGE"),
    "mcap-file": ("MCAP", "FILE"),
    "mcap-message": ("MCAP", "MESSAGE"),
    "ros1": ("ROS1", "NONE"),
    "ros1-bz2": ("ROS1", "BZ2"),
    "ros1-lz4": ("ROS1", "LZ4"),
}


def header(stamp, frame=""):
    sec, nanosec = divmod(round(stamp * 1e9), 10**9)
    return {"stamp": {"sec": sec, "nanosec": nanosec}, "frame_id": frame}


def odometry(stamp, position, heading=0.0, speed=0.5, frame="map", child="base_link"):
    pose = {
        "position": {"x": position.real, "y": position.imag},
        "orientation": {"z": math.sin(heading / 2), "w": math.cos(heading / 2)},
    }
    return "nav_msgs/msg/Odometry", {
        "header": header(stamp, frame),
        "child_frame_id": child,
        "pose": {"pose": pose},
        "twist": {"twist": {"linear": {"x": speed}}},
    }


def twist(speed=0.5, turn_rate=0.0, stamp=None):
    fields = {"linear": {"x": speed}, "angular": {"z": turn_rate}}
    if stamp is None:
        return "geometry_msgs/msg/Twist", fields
    return "geometry_msgs/msg/TwistStamped", {"header": header(stamp), "twist": fields}


def ros2_track(name, x):
    fields = {"id": name, "position": {"x": x}}
    return _message(ros2_types(), "scbf_safety/msg/ObstacleTrack", fields)


def text(data):
    return "std_msgs/msg/String", {"data": data}


def head_on(seconds=8, clock_a=None, clock_b=None, pace=1.0, commands=True):
    """Two boats that close from 16 m to 8 m in 8 s. A clock maps their time to their stamps."""
    on_time = lambda time: EPOCH + time / pace  # noqa: E731
    for tick in range(10 * seconds + 1):
        time = tick / 10
        received = on_time(time) + 0.01
        yield received, "/a/odom", odometry((clock_a or on_time)(time), 0.5 * time + 0j)
        b = odometry((clock_b or clock_a or on_time)(time), 16 - 0.5 * time + 0j, math.pi)
        yield received, "/b/odom", b
        for name in "ab" if commands else "":
            yield received + 0.01, f"/{name}/cmd_vel", twist()


def write_bag(path, messages, kind="mcap"):
    """`messages` are (received, topic, (type, fields)). Returns the folder or the ROS 1 file."""
    storage, compression = FORMATS[kind]
    if storage == "ROS1":
        path = path.with_suffix(".bag")
        store, writer = ros1_types(), rosbag1.Writer(path)
        serialise = store.serialize_ros1
        if compression != "NONE":
            writer.set_compression(writer.CompressionFormat[compression])
            writer.chunk_threshold = 2**15
    else:
        store = ros2_types()
        writer = rosbag2.Writer(path, version=8, storage_plugin=rosbag2.StoragePlugin[storage])
        serialise = store.serialize_cdr
        writer.set_compression(rosbag2.CompressionMode[compression], rosbag2.CompressionFormat.ZSTD)
    connections = {}
    with writer:
        for received, topic, (name, fields) in messages:
            if topic not in connections:
                connections[topic] = writer.add_connection(topic, name, typestore=store)
            raw = isinstance(fields, bytes)
            data = fields if raw else serialise(_message(store, name, fields), name)
            writer.write(connections[topic], round(received * 1e9), data)
    return path


def storage_file(bag):
    return bag if bag.is_file() else next(f for f in bag.iterdir() if f.name != "metadata.yaml")


def _message(store, name, fields):
    """Whatever `fields` leaves out is zero."""
    values = {}
    for field, (_, detail) in store.fielddefs[name][1]:
        if isinstance(detail, str):
            values[field] = _message(store, detail, fields.get(field, {}))
        elif field == "covariance":
            values[field] = np.zeros(36)
        else:
            values[field] = fields.get(field, "" if detail[0] == "string" else 0)
    return store.types[name](**values)
