"""A simulated boat: a GNSS receiver, a compass, the hull's motion and a planner heading east."""

import cmath
import math

import pyproj
from geometry_msgs.msg import Twist
from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import NavSatFix
from std_msgs.msg import Float64

from scbf_safety.msg import ObstacleTrackArray

START = {"lat_0": 56.0, "lon_0": 12.0}
SPEED, ACCELERATION, TURN_LAG, PERIOD = 8.0, 3.0, 0.4, 0.1  # m/s, m/s², s, s
DISTANCE = 150.0  # m
_LONGEST_STEP = 0.5  # s: the most that one step simulates, even if this process was delayed


class Boat(Node):
    """The boat starts once the tug is reported. `closest` is its least distance to the tug, m."""

    def __init__(self, filtered: bool) -> None:
        super().__init__("boat")
        self.position, self.closest, self.is_commanded = 0j, math.inf, False
        self._speed = self._heading = self._turn_rate = self._time = 0.0
        self._command, self._tug = Twist(), None
        self._plane = pyproj.Proj(proj="aeqd", ellps="WGS84", **START)
        self._fix = self.create_publisher(NavSatFix, "fix", qos_profile_sensor_data)
        self._compass = self.create_publisher(Float64, "compass", qos_profile_sensor_data)
        self._planner = self.create_publisher(Twist, "cmd_vel_nominal", 1)
        self.create_subscription(Twist, "cmd_vel" if filtered else "cmd_vel_nominal", self._obey, 1)
        self.create_subscription(ObstacleTrackArray, "obstacles", self._watch, 10)
        self.create_timer(PERIOD, self._tick)

    def _obey(self, command: Twist) -> None:
        self._command, self.is_commanded = command, True

    def _watch(self, message: ObstacleTrackArray) -> None:
        self._tug = message.tracks[0] if message.tracks else self._tug

    def _tick(self) -> None:
        now = self.get_clock().now()
        self._sail(now.nanoseconds / 1e9)
        fix = NavSatFix()
        fix.header.stamp, fix.status.status = now.to_msg(), fix.status.STATUS_FIX
        east, north = self.position.real, self.position.imag
        fix.longitude, fix.latitude = self._plane(east, north, inverse=True)
        self._compass.publish(Float64(data=(90 - math.degrees(self._heading)) % 360))
        self._fix.publish(fix)
        nominal = Twist()
        if self._tug:
            nominal.linear.x, nominal.angular.z = SPEED, -0.5 * self._heading
        self._planner.publish(nominal)

    def _sail(self, time: float) -> None:
        elapsed, self._time = min(time - self._time, _LONGEST_STEP), time
        behind = self._command.angular.z - self._turn_rate
        self._turn_rate -= behind * math.expm1(-elapsed / TURN_LAG)
        self._heading += self._turn_rate * elapsed
        most = ACCELERATION * elapsed
        self._speed += max(-most, min(self._command.linear.x - self._speed, most))
        self.position += cmath.rect(self._speed * elapsed, self._heading)
        if tug := self._tug:
            age = time - tug.stamp.sec - tug.stamp.nanosec / 1e9
            place = complex(tug.position.x, tug.position.y)
            place += complex(tug.velocity.x, tug.velocity.y) * age
            self.closest = min(self.closest, abs(place - self.position))
