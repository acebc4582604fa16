"""Steers each boat straight at its goal, ignoring the other boat and the pier."""

import cmath
import math
import sys
from functools import partial

from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from rclpy.node import Node

from scbf_safety.ros.spin import ros_context, spin

GOALS = {"usv1": 42 + 0j, "usv2": 25j}  # m east and north
ARRIVAL_RADIUS = 2.0  # m: a boat's length
CRUISE_SPEED = 1.8  # m/s: under the filter's max_speed, which the boat must never exceed
TURN_RATE = 0.5  # rad/s: the filter's turn_rate
HEADING_GAIN = 0.8  # 1/s: slow compared with the boat's turn lag, so that the boat does not weave


class Planner(Node):
    """Publishes `cmd_vel` for each odometry message. It is unaware of the filter."""

    def __init__(self) -> None:
        super().__init__("planner")
        self._commands = {x: self.create_publisher(Twist, f"{x}/cmd_vel", 1) for x in GOALS}
        self._arrived = dict.fromkeys(GOALS, False)
        self._ready: set[str] = set()
        for boat in GOALS:
            self.create_subscription(Odometry, f"{boat}/odom", partial(self._steer, boat), 1)

    def _steer(self, boat: str, odometry: Odometry) -> None:
        if self._commands[boat].get_subscription_count():
            self._ready.add(boat)
        if len(self._ready) < len(GOALS):
            return  # the boats must start together, or they would not meet
        position, turn = odometry.pose.pose.position, odometry.pose.pose.orientation
        way = GOALS[boat] - complex(position.x, position.y)
        arrived, command = abs(way) < ARRIVAL_RADIUS, Twist()
        if not arrived:
            error = math.remainder(cmath.phase(way) - 2 * math.atan2(turn.z, turn.w), math.tau)
            command.linear.x = CRUISE_SPEED
            command.angular.z = max(-TURN_RATE, min(HEADING_GAIN * error, TURN_RATE))
        elif not self._arrived[boat]:
            self.get_logger().info(f"{boat} has arrived")
        self._arrived[boat] = arrived
        self._commands[boat].publish(command)


if __name__ == "__main__":
    with ros_context(sys.argv[1:]):
        spin(Planner())
