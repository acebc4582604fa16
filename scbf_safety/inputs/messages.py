"""Converts ROS messages to reports. It accepts messages from rclpy and from bags alike."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scbf_safety.model.reports import Odometry, Track, Twist, position_error_of
from scbf_safety.model.units import NANOSECONDS


def read_stamp(stamp: Any) -> float:
    """A builtin_interfaces/Time in seconds: the same float as the clock's nanoseconds give."""
    return (stamp.sec * NANOSECONDS + stamp.nanosec) / NANOSECONDS


def read_twist(message: Any) -> Twist:
    """The six numbers of a Twist, or of any message that holds one as `twist`."""
    twist = getattr(message, "twist", message)
    linear, angular = twist.linear, twist.angular
    return (linear.x, linear.y, linear.z, angular.x, angular.y, angular.z)


def read_odometry(message: Any) -> Odometry:
    """The report in a nav_msgs/Odometry."""
    p, q = message.pose.pose.position, message.pose.pose.orientation
    pose, header = (p.x, p.y, p.z, q.x, q.y, q.z, q.w), message.header
    error = position_error_of(message.pose.covariance[0], message.pose.covariance[7])
    twist = read_twist(message.twist)
    return Odometry(read_stamp(header.stamp), header.frame_id, pose, twist, error)


def read_tracks(message: Any) -> list[Track]:
    """The tracks in an ObstacleTrackArray."""
    stamp = read_stamp(message.header.stamp)
    return [
        Track(
            track.id,
            read_stamp(track.stamp) or stamp,
            complex(track.position.x, track.position.y),
            complex(track.velocity.x, track.velocity.y),
            complex(track.acceleration.x, track.acceleration.y),
            track.safety_radius,
            height=track.position.z or math.nan,  # a tracker that works in the plane leaves zero
            climb=track.velocity.z or math.nan,
        )
        for track in message.tracks
    ]


def read_plan(message: Any) -> tuple[float, str, NDArray[np.float64]]:
    """The stamp, frame and path that `Fleet.plan` takes, from a Plan."""
    stamp, frame = read_stamp(message.header.stamp), message.header.frame_id
    if not len(message.time) == len(message.x) == len(message.y):
        return stamp, frame, np.empty((1, 0))  # misshapen, so the fleet drops and counts it
    return stamp, frame, np.column_stack([np.add(message.time, stamp), message.x, message.y])


def read_route(message: Any) -> tuple[float, str, NDArray[np.float64]]:
    """The stamp, frame and (k, 2) points of a nav_msgs/Path. Some name the frame in its poses."""
    header, poses = message.header, message.poses
    frame = header.frame_id or (poses[0].header.frame_id if poses else "")
    points = [(each.pose.position.x, each.pose.position.y) for each in poses]
    return read_stamp(header.stamp), frame, np.reshape(points, (-1, 2))
