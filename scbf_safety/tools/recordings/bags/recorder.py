"""Writes the fleet's inputs and outputs as a standard MCAP bag."""

import math
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scbf_safety.files.bag_writing import PARAMETERS_FILE, BagWriter
from scbf_safety.model.reports import Odometry, Track, Twist
from scbf_safety.model.units import NANOSECONDS
from scbf_safety.names import (
    CHANGES_TOPIC,
    GUARD_TOPIC,
    INTERVENTIONS_TOPIC,
    STATUS_TOPIC,
    TRACKS_TOPIC,
)
from scbf_safety.outputs.messages import (
    change_fields,
    guard_fields,
    intervention_fields,
    status_fields,
    z_field,
)
from scbf_safety.outputs.step import Step
from scbf_safety.settings.building import parameters_of
from scbf_safety.settings.config import Settings
from scbf_safety.tools.recordings.bags import message_types as kinds
from scbf_safety.tools.recordings.bags.authorship import parameters_text

_NO_COVARIANCE = np.zeros(36)


class Recorder:
    """A context manager that makes the bag `folder`, with the settings in it as parameters.yaml.

    Each message is recorded at the time `now`, on the topic that the node would use.
    """

    def __init__(self, folder: Path, settings: Settings) -> None:
        self._folder, self._settings = folder, settings
        self._store = kinds.ros2_types()
        self._types = {name.rpartition("/")[2]: kind for name, kind in self._store.types.items()}
        self._writer = BagWriter(folder)

    def __enter__(self) -> "Recorder":
        self._writer.open()
        text = parameters_text(parameters_of(self._settings))
        (self._folder / PARAMETERS_FILE).write_text(text, encoding="utf-8")
        return self

    def __exit__(self, *error: Any) -> None:
        self._writer.__exit__(*error)

    def odometry(self, vehicle: str, now: float, report: Odometry) -> None:
        """Record what `Fleet.odometry` takes."""
        make, fleet = self._types, self._settings.fleet
        pose = make["Pose"](make["Point"](*report.pose[:3]), make["Quaternion"](*report.pose[3:]))
        covariance = _NO_COVARIANCE.copy()
        covariance[[0, 7]] = report.position_error**2  # of x and of y
        message = make["Odometry"](
            self._header(report.stamp, report.frame),
            f"{vehicle}/base_link",
            make["PoseWithCovariance"](pose, covariance),
            make["TwistWithCovariance"](self._twist(tuple(report.twist)), _NO_COVARIANCE),
        )
        self._write(fleet.topic(fleet.odom_topic, vehicle), now, message)

    def tracks(self, now: float, frame: str, tracks: Iterable[Track]) -> None:
        """Record what `Fleet.tracks` takes."""
        make, tracks = self._types, list(tracks)
        entries = [
            make["ObstacleTrack"](
                id=track.id,
                stamp=self._time(track.stamp),
                position=make["Point"](
                    track.position.real, track.position.imag, z_field(track.height)
                ),
                velocity=self._vector(track.velocity, z_field(track.climb)),
                acceleration=self._vector(track.acceleration),
                safety_radius=track.safety_radius,
            )
            for track in tracks
        ]
        # A track's zero stamp stands for the array's, so that has to be zero as well.
        stamp = now if all(track.stamp for track in tracks) else 0.0
        message = make["ObstacleTrackArray"](self._header(stamp, frame), entries)
        self._write(TRACKS_TOPIC, now, message)

    def route(self, agent: str, now: float, frame: str, points: NDArray[np.float64]) -> None:
        """Record what `Fleet.route` takes."""
        make, fleet, header = self._types, self._settings.fleet, self._header(now, frame)
        level = make["Quaternion"](0.0, 0.0, 0.0, 1.0)
        poses = [
            make["PoseStamped"](header, make["Pose"](make["Point"](x, y, 0.0), level))
            for x, y in points.tolist()
        ]
        self._write(fleet.topic(fleet.route_topic, agent), now, make["Path"](header, poses))

    def nominal(self, agent: str, now: float, twist: Twist) -> None:
        """Record what `Fleet.nominal` takes."""
        self._command(self._settings.fleet.cmd_vel_in_topic, agent, now, now, twist)

    def command(self, agent: str, now: float, twist: Twist) -> None:
        """Record a filtered command."""
        self._command(self._settings.fleet.cmd_vel_out_topic, agent, now, now, twist)

    def step(self, step: Step, now: float | None = None) -> None:
        """Record a step's commands, status and events, at the step's time unless `now` is given."""
        make, now = self._types, step.time if now is None else now
        for agent, twist in step.commands.items():
            self._command(self._settings.fleet.cmd_vel_out_topic, agent, now, step.time, twist)
        fields = status_fields(step, make["AgentStatus"], make["PairState"], make["PairSwitch"])
        header = self._header(step.time, step.frame)
        self._write(STATUS_TOPIC, now, make["FilterStatus"](header=header, **fields))
        for change in step.changes:
            self._write(CHANGES_TOPIC, now, make["ControlChange"](header, **change_fields(change)))
        for fields in map(intervention_fields, step.interventions):
            self._write(INTERVENTIONS_TOPIC, now, make["Intervention"](header, **fields))
        if (mode := self._settings.filter.guard_mode) != "none":
            fields = guard_fields(step, mode, make["AgentAssurance"])
            self._write(GUARD_TOPIC, now, make["GuardStatus"](header=header, **fields))

    def status(self, now: float, serialised: bytes) -> None:
        """Record a FilterStatus as it came over DDS."""
        self._file(STATUS_TOPIC, kinds.STATUS, now, serialised)

    def guard(self, now: float, serialised: bytes) -> None:
        """Record a GuardStatus as it came over DDS."""
        self._file(GUARD_TOPIC, kinds.GUARD, now, serialised)

    def _command(self, template: str, agent: str, now: float, stamp: float, twist: Twist) -> None:
        fleet, message = self._settings.fleet, self._twist(twist)
        if fleet.enable_stamped_cmd_vel:
            message = self._types["TwistStamped"](self._header(stamp, ""), message)
        self._write(fleet.topic(template, agent), now, message)

    def _write(self, topic: str, now: float, message: Any) -> None:
        kind = message.__msgtype__
        self._file(topic, kind, now, self._store.serialize_cdr(message, kind))

    def _file(self, topic: str, kind: str, now: float, data: bytes) -> None:
        self._writer.add("/" + topic.lstrip("~/"), kind, max(_nanoseconds(now), 0), data, False)

    def _time(self, seconds: float) -> Any:
        return self._types["Time"](*divmod(_nanoseconds(seconds), NANOSECONDS))

    def _header(self, stamp: float, frame: str) -> Any:
        return self._types["Header"](self._time(stamp), frame)

    def _vector(self, vector: complex | None, z: float = 0.0) -> Any:
        known = complex(math.nan, math.nan) if vector is None else vector
        return self._types["Vector3"](known.real, known.imag, z)

    def _twist(self, twist: Twist) -> Any:
        vector = self._types["Vector3"]
        return self._types["Twist"](vector(*twist[:3]), vector(*twist[3:]))


def _nanoseconds(seconds: float) -> int:
    """In two parts, as a Unix time in nanoseconds has more digits than a float."""
    whole, fraction = divmod(seconds, 1)
    return int(whole) * NANOSECONDS + round(fraction * NANOSECONDS)
