"""Converts an autopilot's north-east-down and forward-right-down axes to those of REP 103."""

import math
from collections.abc import Sequence

from scbf_safety.model.reports import Odometry, Twist

_HALF = math.sqrt(0.5)


def flipped_twist(twist: Sequence[float], in_world: bool) -> Twist:
    """Convert a twist between the two conventions, in either direction."""
    u, v, w, p, q, r = twist
    return (v, u, -w, q, p, -r) if in_world else (u, -v, -w, p, -q, -r)


def enu_odometry(report: Odometry, world_twist: bool) -> Odometry:
    """The same motion, east-north-up. As in REP 103, `map_ned` is the counterpart of `map`."""
    north, east, down, x, y, z, w = report.pose
    # Half a turn about the world's north-east diagonal, and half a turn about the body's x.
    orientation = (_HALF * (x + y), _HALF * (x - y), _HALF * (w - z), _HALF * (w + z))
    return report._replace(
        frame=report.frame.removesuffix("_ned"),
        pose=(east, north, -down, *orientation),
        twist=flipped_twist(report.twist, world_twist),
    )
