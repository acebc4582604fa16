"""What the fleet is told, as plain numbers. Stamps are seconds; the rest is SI, as in REP 103."""

import cmath
import math
from collections.abc import Sequence
from typing import NamedTuple

# linear x, y, z, then angular x, y, z, as in geometry_msgs/Twist
Twist = tuple[float, ...]
SPEED, TURN_RATE = 0, 5
SAME_INSTANT = 1e-3  # s; nearer than this, reports are copies or a burst that is timed by arrival


class Odometry(NamedTuple):
    """A nav_msgs/Odometry. `pose` is x, y, z, then the quaternion's x, y, z, w.

    `position_error` is the standard deviation of x and y, or zero where it is unknown.
    """

    stamp: float
    frame: str
    pose: Sequence[float]
    twist: Sequence[float]
    position_error: float = 0.0


class Track(NamedTuple):
    """One sighting of an obstacle. Vectors are east + i·north, over ground.

    A velocity that is None or NaN is estimated from positions. A radius of zero stands for
    `obstacle_safety_radius`. `position_error` is the standard deviation of each coordinate, or zero
    where it is unknown. `height` and its rate `climb` count upward, and are NaN where unknown.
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
    """From a pose's covariance. Drivers mark an unknown one with zero, -1, NaN or infinity."""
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
