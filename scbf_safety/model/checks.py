"""Validity checks of a single message, which need no other state. Each raises `UnusableError`."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from scbf_safety.model.diagnostics import UnusableError
from scbf_safety.model.reports import Odometry, Track, Twist

# Beyond any position or speed on Earth, and small enough for its powers to stay finite.
LARGEST = 1e9
MAX_PLAN_POINTS = 1_000


def not_finite(what: str) -> UnusableError:
    """The error for NaN, infinity and numbers that can only be garbage."""
    return UnusableError("not finite", f"its {what} holds NaN or a number beyond {LARGEST:.0e}")


def check_twist(twist: Twist) -> None:
    """Check that a command is finite."""
    if not math.hypot(*twist) < LARGEST:
        raise not_finite("twist")


def check_odometry(report: Odometry) -> None:
    """Check the fields that affect motion in the plane, and that the quaternion is not zero."""
    x, y, _, qx, qy, qz, qw = report.pose
    u, v, w, _, pitch_rate, turn_rate = report.twist
    norm = qx * qx + qy * qy + qz * qz + qw * qw
    if not abs(x) + abs(y) + norm < LARGEST:
        raise not_finite("pose")
    if not abs(u) + abs(v) + abs(w) + abs(pitch_rate) + abs(turn_rate) < LARGEST:
        raise not_finite("twist")
    if norm < 1e-6:
        raise UnusableError("zero quaternion", "its orientation is a zero quaternion")


def check_order(
    now: float, stamp: float, time: float, last_stamp: float, last_time: float, timeout: float
) -> None:
    """Reject a stamp that is older than the last one, unless the source's clock has restarted.

    A restarted clock might never catch up. `time` and `last_time` are the two stamps converted to
    the filter's clock.
    """
    was_foreign, fell_silent = last_stamp != last_time, now - last_time > timeout
    is_news = time > last_time - timeout
    restarted = last_stamp - stamp > timeout and is_news and (was_foreign or fell_silent)
    if stamp < last_stamp and not restarted:
        cause = f"its stamp is {last_stamp - stamp:.3g} s older than the one before"
        raise UnusableError("older stamp", cause)


def checked_track(track: Track) -> Track:
    """Validate a report. In the result, an unknown velocity is None and an invalid error zero."""
    velocity = track.velocity
    if velocity is not None and velocity != velocity:
        velocity, track = None, track._replace(velocity=None)
    try:
        size = abs(track.position) + abs(velocity or 0j) + abs(track.acceleration)
    except OverflowError:
        size = LARGEST
    if not size + abs(track.safety_radius) < LARGEST:
        raise not_finite(f"track {track.id}")
    if track.safety_radius < 0:
        raise UnusableError("radius", f"track {track.id} has a negative safety_radius")
    return track if 0 <= track.position_error < LARGEST else track._replace(position_error=0.0)


def checked_plan(peer: str, stamp: float, path: ArrayLike) -> NDArray[np.float64]:
    """A copy of a plan's (k, 3) rows of time, x and y."""
    try:
        rows = np.array(path, dtype=float).reshape(len(path), 3)  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        raise UnusableError("shape", f"the plan of {peer} is not rows of time, x, y") from None
    if len(rows) > MAX_PLAN_POINTS:
        raise UnusableError("shape", f"the plan of {peer} has over {MAX_PLAN_POINTS:,} points")
    if not (np.abs(rows - (stamp, 0, 0)) < LARGEST).all():
        raise not_finite(f"plan of {peer}")
    if not (np.diff(rows[:, 0]) >= 0).all():
        raise UnusableError("shape", f"the times in the plan of {peer} run backward")
    return rows
