"""Builds ROS messages from the filter's values."""

import math
from collections.abc import Iterable

import numpy as np
from builtin_interfaces.msg import Time
from geometry_msgs.msg import Point, Pose, PoseStamped, Vector3
from nav_msgs.msg import Path
from numpy.typing import ArrayLike
from std_msgs.msg import Header

from scbf_safety.model.reports import Track
from scbf_safety.msg import (
    AgentAssurance,
    AgentStatus,
    FilterStatus,
    GuardStatus,
    ObstacleTrack,
    ObstacleTrackArray,
    PairState,
    PairSwitch,
    Plan,
)
from scbf_safety.outputs.messages import guard_fields, status_fields, z_field
from scbf_safety.outputs.step import Step
from scbf_safety.ros.shared.wire import split_time


def time_message(time: float) -> Time:
    """A builtin_interfaces/Time, from seconds."""
    seconds, nanoseconds = split_time(time)
    return Time(sec=seconds, nanosec=nanoseconds)


def header(time: float, frame: str) -> Header:
    """A std_msgs/Header, from seconds and a frame's name."""
    return Header(stamp=time_message(time), frame_id=frame)


def status_message(step: Step) -> FilterStatus:
    """The FilterStatus of a step: what the filter decided, and why."""
    fields = status_fields(step, AgentStatus, PairState, PairSwitch)
    return FilterStatus(header=header(step.time, step.frame), **fields)


def guard_message(step: Step, mode: str) -> GuardStatus:
    """The GuardStatus of a step: which agents were assured or refused."""
    fields = guard_fields(step, mode, AgentAssurance)
    return GuardStatus(header=header(step.time, step.frame), **fields)


def plan_message(step: Step, agent: str, path: ArrayLike, stamp: float) -> Plan:
    """A Plan, from (k, 3) rows of time, x and y. With no rows it withdraws the agent's plan."""
    time, x, y = (np.reshape(path, (-1, 3)) - (step.time, 0.0, 0.0)).T.tolist()
    return Plan(header=header(stamp, step.frame), id=agent, time=time, x=x, y=y)


def route_message(time: float, frame: str, points: ArrayLike) -> Path:
    """A nav_msgs/Path, from (k, 2) rows of x and y."""
    head, rows = header(time, frame), np.asarray(points, float).tolist()
    poses = [PoseStamped(header=head, pose=Pose(position=Point(x=x, y=y))) for x, y in rows]
    return Path(header=head, poses=poses)


def tracks_message(time: float, frame: str, tracks: Iterable[Track]) -> ObstacleTrackArray:
    """An ObstacleTrackArray with any number of tracks."""
    return ObstacleTrackArray(header=header(time, frame), tracks=[_track(t) for t in tracks])


def _track(track: Track) -> ObstacleTrack:
    velocity = complex(math.nan, math.nan) if track.velocity is None else track.velocity
    return ObstacleTrack(
        id=track.id,
        stamp=time_message(track.stamp),
        position=Point(**_xy(track.position), z=z_field(track.height)),
        velocity=Vector3(**_xy(velocity), z=z_field(track.climb)),
        acceleration=Vector3(**_xy(track.acceleration)),
        safety_radius=float(track.safety_radius),
    )


def _xy(vector: complex) -> dict[str, float]:
    return {"x": float(vector.real), "y": float(vector.imag)}
