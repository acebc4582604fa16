"""Turns one boat's `cmd_vel` into the thrust of its two propellers. Start it in its namespace."""

import math
import sys

from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from rclpy.node import Node
from std_msgs.msg import Float64

from scbf_safety.ros.spin import ros_context, spin

# The boat's properties, which must match boat.sdf.
MASS = 120.0  # kg
YAW_INERTIA = 50.0  # kg m²
LINEAR_DRAG, QUADRATIC_DRAG = 20.0, 15.0  # N at 1 m/s
YAW_DRAG = 60.0  # N m at 1 rad/s
LEVER = 0.45  # m from the centre line to each propeller

ACCELERATION = 1.0  # m/s²: the filter's limit, and it leaves thrust to steer with
SPEED_GAIN = 2.0  # 1/s
TURN_GAIN = 4.0  # 1/s: with the drag, this gives a turn lag of about 0.2 s
COMMAND_TIMEOUT = 0.5  # s: five of the filter's periods. Gazebo would hold a thrust for ever.


class Thrusters(Node):
    """Publishes both thrusts for each odometry message. They are zero after a command timeout."""

    def __init__(self) -> None:
        super().__init__("thrusters")
        self._command = Twist()
        self._now, self._commanded_at = 0.0, -math.inf  # by the odometry's stamps
        self._port = self.create_publisher(Float64, "thrust/port", 1)
        self._starboard = self.create_publisher(Float64, "thrust/starboard", 1)
        self.create_subscription(Twist, "cmd_vel", self._take, 1)
        self.create_subscription(Odometry, "odom", self._drive, 1)

    def _take(self, command: Twist) -> None:
        self._command, self._commanded_at = command, self._now

    def _drive(self, odometry: Odometry) -> None:
        self._now = odometry.header.stamp.sec + odometry.header.stamp.nanosec / 1e9
        is_fresh = 0 <= self._now - self._commanded_at <= COMMAND_TIMEOUT  # a reset turns time back
        force, torque = effort(self._command, odometry.twist.twist) if is_fresh else (0.0, 0.0)
        self._port.publish(Float64(data=(force - torque / LEVER) / 2))
        self._starboard.publish(Float64(data=(force + torque / LEVER) / 2))


def effort(wanted: Twist, actual: Twist) -> tuple[float, float]:
    """The force and the torque that overcome the drag and close the gap to the command."""
    speed, turn_rate = actual.linear.x, actual.angular.z
    acceleration = max(-ACCELERATION, min(SPEED_GAIN * (wanted.linear.x - speed), ACCELERATION))
    force = (LINEAR_DRAG + QUADRATIC_DRAG * abs(speed)) * speed + MASS * acceleration
    torque = YAW_DRAG * wanted.angular.z + YAW_INERTIA * TURN_GAIN * (wanted.angular.z - turn_rate)
    return force, torque


if __name__ == "__main__":
    with ros_context(sys.argv[1:]):
        spin(Thrusters())
