"""Transforms reports from one frame into another."""

import math

import numpy as np
from numpy.typing import NDArray

from scbf_safety.model.reports import Odometry, Track
from scbf_safety.model.transform import Transform


def moved_odometry(report: Odometry, by: Transform, world_twist: bool) -> Odometry:
    """Transform odometry. A twist in the body frame and an unknown height are left as they are."""
    x, y, z, *orientation = report.pose
    pose = by @ Transform(x, y, z if math.isfinite(z) else 0.0, *orientation)
    twist = report.twist
    if world_twist:
        twist = (*by.rotate(twist[:3]), *by.rotate(twist[3:]))
    pose = pose if math.isfinite(z) else pose._replace(z=z)
    return report._replace(pose=pose, twist=twist)


def moved_track(track: Track, by: Transform) -> Track:
    """Transform a track.

    Its velocity is over ground, so it is only rotated, even if the frame moves.
    """
    height, climb = (each if math.isfinite(each) else 0.0 for each in (track.height, track.climb))
    x, y, z = by.apply((track.position.real, track.position.imag, height))
    velocity = track.velocity
    if velocity is not None:
        east, north, climb = by.rotate((velocity.real, velocity.imag, climb))
        velocity = complex(east, north)
    east, north, _ = by.rotate((track.acceleration.real, track.acceleration.imag, 0.0))
    return track._replace(
        position=complex(x, y),
        velocity=velocity,
        acceleration=complex(east, north),
        height=z if math.isfinite(track.height) else math.nan,
        climb=climb if math.isfinite(track.climb) else math.nan,
    )


def moved_points(points: NDArray[np.float64], by: Transform) -> NDArray[np.float64]:
    """Transform (k, 2) rows of x and y."""
    return points @ by.matrix[:2, :2] + (by.x, by.y)
