"""The messages that `Fleet` takes, as plain numbers. Stamps are seconds; units follow REP 103."""

import cmath
import math
from collections.abc import Sequence
from typing import NamedTuple

# linear x, y, z, then angular x, y, z, as in geometry_msgs/Twist
Twist = tuple[float, ...]
SPEED, TURN_RATE = 0, 5
# s; reports closer in time than this are duplicates, or one burst that was stamped on arrival
SAME_INSTANT = 1e-3


class Odometry(NamedTuple):
    """The content of a `nav_msgs/Odometry` message, as plain numbers.

    Attributes:
        stamp: The time of the measurement, s.
        frame: The `frame_id` of the pose. An empty name means the common frame.
        pose: Seven numbers: x, y and z in m, then the quaternion's x, y, z and w.
        twist: Six numbers: linear x, y and z in m/s, then angular x, y and z in rad/s. They are in
            the frame that the parameter `twist_frame` names.
        position_error: The standard deviation of x and of y, m. Zero means unknown.
    """

    stamp: float
    frame: str
    pose: Sequence[float]
    twist: Sequence[float]
    position_error: float = 0.0


class Track(NamedTuple):
    """One report of an obstacle, for `Fleet.tracks`.

    Vectors are complex numbers, east + i·north, and are over ground.

    Attributes:
        id: The sensor's name for the obstacle. It must not be empty, or a vehicle's id.
        stamp: The time of the measurement, s.
        position: The obstacle's centre, m.
        velocity: Its velocity, m/s. If this is None or NaN, it is estimated from the positions.
        acceleration: Its acceleration, m/s².
        safety_radius: The distance to keep from `position`, m. Zero means the parameter
            `obstacle_safety_radius`.
        position_error: The standard deviation of each coordinate, m. Zero means unknown.
        height: Its height, upward, m. NaN means unknown.
        climb: The rate of change of `height`, m/s. NaN means unknown.
    """

    id: str
    stamp: float
    position: complex
    velocity: complex | None = None
    acceleration: complex = 0j
    safety_radius: float = 0.0
    position_error: float = 0.0
    height: float = math.nan
    climb: float = math.nan


def position_error_of(variance_x: float, variance_y: float) -> float:
    """The larger standard deviation, or zero if a driver marks it unknown (0, -1, NaN or inf)."""
    variance = max(variance_x, variance_y)
    return math.sqrt(variance) if 0 < variance < math.inf else 0.0


def planar_twist(speed: float, turn_rate: float) -> Twist:
    """The command of a vehicle that moves in the plane."""
    return (speed, 0.0, 0.0, 0.0, 0.0, turn_rate)


def planar_odometry(
    stamp: float,
    position: complex,
    heading: float,
    speed: float,
    turn_rate: float = 0.0,
    drift: complex = 0j,
    frame: str = "map",
) -> Odometry:
    """What a level vehicle reports: `speed` along its heading plus `drift`, in its body frame."""
    velocity = speed + drift * cmath.rect(1.0, -heading)
    half = heading / 2
    pose = (position.real, position.imag, 0.0, 0.0, 0.0, math.sin(half), math.cos(half))
    return Odometry(stamp, frame, pose, (velocity.real, velocity.imag, 0.0, 0.0, 0.0, turn_rate))
