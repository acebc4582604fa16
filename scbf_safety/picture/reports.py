"""What the fleet is told, as plain numbers. Stamps are seconds; the rest is SI, as in REP 103."""

import cmath
import math
from collections.abc import Sequence
from typing import NamedTuple

# linear x, y, z, then angular x, y, z, as in geometry_msgs/Twist
Twist = tuple[float, ...]
SPEED, TURN_RATE = 0, 5


class Odometry(NamedTuple):
    """A nav_msgs/Odometry. `pose` is x, y, z, then the quaternion's x, y, z, w."""

    stamp: float
    frame: str
    pose: Sequence[float]
    twist: Sequence[float]


class Track(NamedTuple):
    """One sighting of an obstacle. Vectors are east + i·north, over ground.

    A velocity that is None or NaN is estimated from positions. A radius of zero stands for
    `obstacle_safety_radius`.
    """

    id: str
    stamp: float
    position: complex
    velocity: complex | None = None
    acceleration: complex = 0j
    safety_radius: float = 0.0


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
