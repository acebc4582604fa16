"""IR-SIM and a naive planner as ROS 2 nodes. They use only standard messages."""

import math
from functools import partial
from typing import Any

from geometry_msgs.msg import TwistStamped
from nav_msgs.msg import Odometry
from rclpy.node import Node
from rclpy.time import Time
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import LaserScan

CRUISE_SPEED = 0.8  # m/s
HEADING_GAIN = 1.5  # 1/s
MAX_STEPS = 600


class Planner(Node):
    """Steers each robot straight at its goal, ignoring everything else."""

    def __init__(self, goals: dict[str, complex], **options: Any) -> None:
        super().__init__("planner", **options)
        for name, goal in goals.items():
            publisher = self.create_publisher(TwistStamped, f"{name}/cmd_vel", 1)
            self.create_subscription(Odometry, f"{name}/odom", partial(_steer, publisher, goal), 1)


def _steer(publisher: Any, goal: complex, odometry: Odometry) -> None:
    position, turn = odometry.pose.pose.position, odometry.pose.pose.orientation
    bearing = math.atan2(goal.imag - position.y, goal.real - position.x)
    error = math.remainder(bearing - 2 * math.atan2(turn.z, turn.w), math.tau)
    command = TwistStamped(header=odometry.header)
    command.twist.linear.x, command.twist.angular.z = CRUISE_SPEED, HEADING_GAIN * error
    publisher.publish(command)


class Bridge(Node):
    """Steps IR-SIM as soon as every robot has a command for the present time.

    If the robots have lidars, it publishes only their scans, and not the obstacles' odometry.
    """

    def __init__(self, env: Any, show: bool, filtered: bool) -> None:
        super().__init__("ir_sim")
        self.steps = self.collision_steps = 0
        self.arrived: set[str] = set()
        self._env, self._show = env, show
        self._commands: dict[str, list[float]] = {}
        self._time = self.create_publisher(Clock, "/clock", 1)
        self._obstacles = self.create_publisher(Odometry, "obstacle_odom", 10)
        self._odometry = {}
        for name in (robot.name for robot in env.robot_list):
            self._odometry[name] = self.create_publisher(Odometry, f"{name}/odom", 1)
            self.create_subscription(TwistStamped, f"{name}/cmd_vel", partial(self._obey, name), 1)
        self._scans = {
            robot: self.create_publisher(LaserScan, f"{robot.name}/scan", 1)
            for robot in env.robot_list
            if robot.lidar and filtered
        }
        self.create_timer(0.5, self._report)  # for nodes that join late

    @property
    def finished(self) -> bool:
        """Whether every robot has arrived, or time is up."""
        return len(self.arrived) == len(self._odometry) or self.steps >= MAX_STEPS

    @property
    def _now(self) -> Any:
        # To ROS, a clock at zero has not started.
        return Time(nanoseconds=round((1 + self.steps * self._env.step_time) * 1e9)).to_msg()

    def _obey(self, name: str, command: TwistStamped) -> None:
        if command.header.stamp == self._now and not self.finished:
            self._commands[name] = [command.twist.linear.x, command.twist.angular.z]
        if len(self._commands) < len(self._odometry):
            return
        self._env.step(self._commands)
        self._commands = {}
        self.steps += 1
        self.collision_steps += any(robot.collision for robot in self._env.robot_list)
        self.arrived.update(robot.name for robot in self._env.robot_list if robot.arrive)
        if self._show:
            self._env.render()
        self._report()

    def _report(self) -> None:
        self._time.publish(Clock(clock=self._now))
        if any(not each.get_subscription_count() for each in self._scans.values()):
            return  # wait until the filter has subscribed to every scan
        for obstacle in () if self._scans else self._env.obstacle_list:
            self._obstacles.publish(self._message(obstacle))
        for robot in self._env.robot_list:
            self._odometry[robot.name].publish(self._message(robot))
        for robot, publisher in self._scans.items():
            publisher.publish(self._scan(robot.get_lidar_scan()))

    def _scan(self, scan: dict[str, Any]) -> LaserScan:
        names = ("angle_min", "angle_max", "angle_increment", "range_min", "range_max")
        message = LaserScan(**{name: float(scan[name]) for name in names})
        message.header.stamp, message.header.frame_id = self._now, "laser"
        beams = zip(scan["ranges"], scan["valid"], strict=True)
        message.ranges = [float(distance) if hit else math.inf for distance, hit in beams]
        return message

    def _message(self, body: Any) -> Odometry:
        x, y, heading = map(float, body.state[:3, 0])
        east, north = map(float, body.velocity_xy[:, 0])
        message = Odometry(child_frame_id=body.name)
        message.header.stamp, message.header.frame_id = self._now, "map"
        pose, linear = message.pose.pose, message.twist.twist.linear
        pose.position.x, pose.position.y = x, y
        pose.orientation.z, pose.orientation.w = math.sin(heading / 2), math.cos(heading / 2)
        linear.x = east * math.cos(heading) + north * math.sin(heading)
        linear.y = north * math.cos(heading) - east * math.sin(heading)
        return message
