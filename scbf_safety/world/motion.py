"""Plane motion from odometry: at its stamp, and carried forward to the present."""

import cmath

from scbf_safety.kernels.geometry import FADED, faded_velocity
from scbf_safety.model.reports import Odometry

# Position and velocity over ground as east + i·north, heading, and its rate.
Motion = tuple[complex, complex, float, float]


def motion_of(report: Odometry, body_twist: bool) -> Motion:
    """The part of checked odometry that lies in the horizontal plane."""
    x, y, _, qx, qy, qz, qw = report.pose
    u, v, w, _, pitch_rate, turn_rate = report.twist
    norm = qx * qx + qy * qy + qz * qz + qw * qw

    # The horizontal parts of the body's axes: the top two rows of the rotation matrix.
    s = 2 / norm
    forward = complex(1 - s * (qy * qy + qz * qz), s * (qx * qy + qz * qw))
    if not body_twist:
        return complex(x, y), complex(u, v), cmath.phase(forward), turn_rate
    left = complex(s * (qx * qy - qz * qw), 1 - s * (qx * qx + qz * qz))
    velocity = u * forward + v * left
    if qx or qy:
        up = complex(s * (qx * qz + qy * qw), s * (qy * qz - qx * qw))
        velocity += w * up
        if abs(forward) > 0.1:  # pointing straight up or down, the heading has no rate
            # A banked aircraft turns about its pitch axis too.
            turn_rate = ((turn_rate * left - pitch_rate * up) / forward).imag
    return complex(x, y), velocity, cmath.phase(forward), turn_rate


def advanced(motion: Motion, turn_rate: float, duration: float, drift: complex) -> Motion:
    """The motion after a steady turn, in water or air that moves with `drift`."""
    position, velocity, heading, _ = motion
    half = turn_rate * duration / 2
    if not half:
        return position + velocity * duration, velocity, heading, turn_rate
    swing = cmath.rect(1.0, half)
    midway = (velocity - drift) * swing
    position += (midway * (swing.imag / half) + drift) * duration
    return position, midway * swing + drift, heading + 2 * half, turn_rate


def manoeuvred(
    velocity: complex, turn_rate: float, surge: float, duration: float, time: float
) -> tuple[complex, complex]:
    """The offset from a straight path after `time` of a decaying manoeuvre, and the velocity."""
    early = min(time, FADED * duration)
    middle = faded_velocity(velocity, turn_rate, surge, duration, early / 2)
    last = faded_velocity(velocity, turn_rate, surge, duration, early)
    way = (velocity + 4 * middle + last) * early / 6 + last * (time - early)  # Simpson's rule
    return way - velocity * time, last


def course_and_speed(heading: float, velocity: complex, slowest: float) -> tuple[float, float]:
    """The heading and speed of a unicycle with this `velocity`. Astern is a negative speed.

    The result includes sideslip. Below `slowest`, the direction of a measured velocity is noise, so
    `heading` is returned unchanged.
    """
    in_body = velocity * cmath.rect(1.0, -heading)
    speed = abs(in_body)
    if speed < slowest:
        return heading, in_body.real
    if in_body.real < 0:
        return heading + cmath.phase(-in_body), -speed
    return heading + cmath.phase(in_body), speed
