"""Half of a boat as a process that a test can kill: `boat_process.py odom|planner NAME Y`."""

import sys

import rclpy
from geometry_msgs.msg import Twist, Vector3
from nav_msgs.msg import Odometry

role, name, y = sys.argv[1:]
rclpy.init(args=["boat", "--ros-args", "--disable-external-lib-logs"])
node = rclpy.create_node(f"{name}_{role}")
if role == "odom":
    message, topic = Odometry(), f"{name}/odom"
    message.pose.pose.position.y, message.twist.twist.linear.x = float(y), 0.5
else:
    message, topic = Twist(linear=Vector3(x=0.5)), f"{name}/cmd_vel_nominal"
publisher = node.create_publisher(type(message), topic, 1)


def report():
    if role == "odom":
        message.header.stamp = node.get_clock().now().to_msg()
    publisher.publish(message)


node.create_timer(0.05, report)
rclpy.spin(node)
