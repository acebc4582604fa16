"""A stand-in for ros_gz_bridge's `parameter_bridge`, which only a ROS distribution has.

It takes the same `config_file`, and carries only the types that the example needs. Where the real
one would skip an entry or ignore a key, this one refuses the file.
"""

import sys
from functools import partial
from pathlib import Path
from typing import NamedTuple

import yaml
from builtin_interfaces.msg import Time
from geometry_msgs.msg import Point, Quaternion, Vector3
from nav_msgs.msg import Odometry
from rclpy.node import Node
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Float64

from scbf_safety.ros.spin import ros_context, spin
from test.gazebo.pipe import Pipe, numbers, seconds

QUEUE = 10  # the real one's default


def _time(time):
    sec, nanosec = seconds(time)
    return Time(sec=sec, nanosec=nanosec)


def _odometry(heard):
    names = {each["key"]: each["value"][0].replace("::", "/") for each in heard["header"]["data"]}
    message = Odometry(child_frame_id=names["child_frame_id"])
    message.header.stamp = _time(heard["header"]["stamp"])
    message.header.frame_id = names["frame_id"]
    pose, twist = message.pose.pose, message.twist.twist
    pose.position = Point(**numbers(heard["pose"]["position"]))
    pose.orientation = Quaternion(**numbers(heard["pose"]["orientation"], "xyzw"))
    twist.linear = Vector3(**numbers(heard["twist"]["linear"]))
    twist.angular = Vector3(**numbers(heard["twist"]["angular"]))
    return message


CONVERSIONS = {
    ("rosgraph_msgs/msg/Clock", "gz.msgs.Clock", "GZ_TO_ROS"): (
        Clock,
        lambda heard: Clock(clock=_time(heard["sim"])),
    ),
    ("nav_msgs/msg/Odometry", "gz.msgs.Odometry", "GZ_TO_ROS"): (Odometry, _odometry),
    ("std_msgs/msg/Float64", "gz.msgs.Double", "ROS_TO_GZ"): (Float64, lambda x: {"data": x.data}),
}


class Entry(NamedTuple):
    ros_topic_name: str
    gz_topic_name: str
    ros_type_name: str
    gz_type_name: str
    direction: str


def _entry(topic_name=None, **keys):
    both = {"ros_topic_name": topic_name, "gz_topic_name": topic_name} if topic_name else {}
    return Entry(**both, **keys)


class Bridge(Node):
    def __init__(self):
        super().__init__("ros_gz_bridge")
        config = Path(self.declare_parameter("config_file", "").value)
        hear, send, self._outlets = {}, {}, {}
        for entry in (_entry(**keys) for keys in yaml.safe_load(config.read_text())):
            kind, convert = CONVERSIONS[entry.ros_type_name, entry.gz_type_name, entry.direction]
            ros, gz = entry.ros_topic_name, entry.gz_topic_name
            if entry.direction == "GZ_TO_ROS":
                hear[gz] = entry.gz_type_name
                self._outlets[gz] = self.create_publisher(kind, ros, QUEUE), convert
            else:
                send[gz] = entry.gz_type_name
                self.create_subscription(kind, ros, partial(self._to_gazebo, gz, convert), QUEUE)
        self._pipe = Pipe(self._to_ros, hear, send)

    def destroy_node(self):
        self._pipe.close()
        super().destroy_node()

    def _to_ros(self, topic, message):
        publisher, convert = self._outlets[topic]
        publisher.publish(convert(message))

    def _to_gazebo(self, topic, convert, message):
        self._pipe.send(topic, convert(message))


if __name__ == "__main__":
    with ros_context(sys.argv[1:]):
        spin(Bridge())
