"""The baseline of benchmarks/dds.py: nominal commands straight through, in plain rclpy.

python dds_relay.py spin|events AGENT... --ros-args ...
"""

import sys

import rclpy
from geometry_msgs.msg import Twist
from rclpy.experimental import EventsExecutor
from rclpy.qos import qos_profile_sensor_data
from rclpy.utilities import remove_ros_args


def main() -> None:
    rclpy.init()
    _, kind, *agents = remove_ros_args(sys.argv)
    node = rclpy.create_node("relay")
    for agent in agents:
        publisher = node.create_publisher(Twist, f"{agent}/cmd_vel", 10)
        topic = f"{agent}/cmd_vel_nominal"
        node.create_subscription(Twist, topic, publisher.publish, qos_profile_sensor_data)
    if kind == "spin":
        rclpy.spin(node)
    else:
        executor = EventsExecutor()
        executor.add_node(node)
        # In the wheels' build, a wait without end never wakes.
        executor.spin_until_future_complete(rclpy.Future(), timeout_sec=86400.0)


if __name__ == "__main__":
    main()
