"""Hands reports to the fleet in the common frame, and keeps them there when a frame jumps."""

import cmath
import math
from collections.abc import Iterable, Sequence

from numpy.typing import ArrayLike

from scbf_safety.fleet.fleet import Fleet
from scbf_safety.inputs.tf.moving import moved_odometry, moved_path, moved_track
from scbf_safety.inputs.tf.tree import Transforms
from scbf_safety.model.diagnostics import Incidents, Level, UnusableError
from scbf_safety.model.reports import Odometry, Track
from scbf_safety.model.transform import IDENTITY, Transform
from scbf_safety.sensors.carrier import Carrier
from scbf_safety.sensors.frames import Frames
from scbf_safety.world.picture import OBSTACLE_ODOM_TOPIC, PLANS_TOPIC, TRACKS_TOPIC
from scbf_safety.world.stamps import LONGEST_DELAY

_TF_STARTS = 2.0  # s from a topic's first message in which its transform may be on its way


class Placing:
    """A report in the common frame passes untouched. One that cannot be placed is dropped."""

    def __init__(self, fleet: Fleet, transforms: Transforms, incidents: Incidents) -> None:
        self._fleet, self._picture, self._incidents = fleet, fleet.picture, incidents
        self._vehicles = {**fleet.picture.agents, **fleet.picture.peers}
        settings = fleet.settings
        self.carriers = {name: Carrier(name, settings) for name in self._vehicles}
        self.frames = Frames(settings, self.carriers, transforms, self._correct)
        self._world_twist = settings.fleet.twist_frame == "world"
        self._contents: dict[str, dict[str, float]] = {}  # by fixed frame: ids, and when heard
        self._first_tried: dict[str, float] = {}

    def time_of(self, now: float, stamp: float) -> float:
        """The stamp, or the arrival where the stamp is of no use."""
        usable = stamp and -self._fleet.settings.source_timeout <= now - stamp <= LONGEST_DELAY
        return stamp if usable else now

    def odometry(self, vehicle: str, topic: str, now: float, report: Odometry, body: str) -> None:
        """`body` is the frame whose pose the report gives."""
        carrier = self.carriers[vehicle]
        if report.stamp == report.stamp:  # an unreadable message names no frame
            carrier.note(self.time_of(now, report.stamp), report, body)
            try:
                if vehicle not in self._fleet.settings.fleet.origins:  # the fleet applies those
                    placement = self.frames.of_odometry(carrier, report.stamp)
                    report = self._levelled(report, placement)
                    self._vehicles[vehicle].place(_origin_of(placement))
            except UnusableError as error:
                return self.drop(now, topic, error)
        return self._fleet.odometry(vehicle, now, report)

    def tracks(self, now: float, frame: str, tracks: Iterable[Track]) -> None:
        """Each is placed at its own stamp."""
        if self._is_common(frame):
            return self._fleet.tracks(now, frame, tracks)
        placed, places = [], {}
        for track in tracks:
            try:
                if track.stamp not in places:
                    places[track.stamp] = self._place(now, frame, track.stamp)
            except UnusableError as error:
                self.drop(now, TRACKS_TOPIC, error)
            else:
                placed.append(moved_track(track, places[track.stamp][0]))
                self._note(now, places[track.stamp][1], [track.id])
        return self._fleet.tracks(now, self.frames.common, placed)

    def carried_tracks(
        self, now: float, stamp: float, carrier: Carrier, tracks: Sequence[Track], ended: list[str]
    ) -> None:
        """Take tracks in the frame of a vehicle's odometry, or raise `UnusableError`."""
        self._picture.tracks.end(ended)
        if (placement := self.frames.of_odometry(carrier, stamp)) is not IDENTITY:
            tracks = [moved_track(track, placement) for track in tracks]
            self._note(now, carrier.frame, [track.id for track in tracks])
            for name in ended:
                self._contents.get(carrier.frame, {}).pop(name, None)
        self._fleet.tracks(now, self.frames.common, tracks)

    def obstacle_odometry(self, obstacle: str, now: float, report: Odometry) -> None:
        """Take an obstacle that is published as odometry."""
        if not self._is_common(report.frame):
            try:
                placement, fixed = self._place(now, report.frame, report.stamp)
            except UnusableError as error:
                return self.drop(now, OBSTACLE_ODOM_TOPIC, error)
            x, y, z, *orientation = report.pose  # a height of zero is unknown in any frame
            report = report._replace(pose=(x, y, z or math.nan, *orientation))
            report = self._moved(report, placement)
            self._note(now, fixed, [obstacle])
        return self._fleet.obstacle_odometry(obstacle, now, report)

    def plan(self, peer: str, now: float, stamp: float, frame: str, path: ArrayLike) -> None:
        """Take a peer's plan."""
        if peer in self._fleet.settings.fleet.peers and not self._is_common(frame):
            try:
                frame, path = (
                    self.frames.common,
                    moved_path(path, self._place(now, frame, stamp)[0]),
                )
            except UnusableError as error:
                return self.drop(now, PLANS_TOPIC, error)
        return self._fleet.plan(peer, now, stamp, frame, path)

    def drop(self, now: float, topic: str, error: UnusableError) -> None:
        """Count and name a message that cannot be used, unless tf may simply not have begun."""
        if not self._may_come(now, topic, error):
            self._incidents.drop(now, topic, error)

    def lack(self, now: float, topic: str, error: UnusableError) -> None:
        """The same for one that is kept, and so not counted."""
        if not self._may_come(now, topic, error):
            message = f"cannot use {topic}: {error}"
            self._incidents.note(now, Level.WARN, f"{topic}: {error.kind}", message)

    def _may_come(self, now: float, topic: str, error: UnusableError) -> bool:
        is_of_tf = error.kind in ("frame", "no pose")
        return is_of_tf and now - self._first_tried.setdefault(topic, now) < _TF_STARTS

    def _is_common(self, frame: str) -> bool:
        """Until a vehicle names the common frame, the fleet's own rule holds."""
        return frame.lstrip("/") in ("", self.frames.common) or not self.frames.common

    def _place(self, now: float, frame: str, stamp: float) -> tuple[Transform, str]:
        if not math.isfinite(stamp):
            raise UnusableError("not finite", "its stamp is not a number")
        return self.frames.of(frame.lstrip("/"), stamp, self.time_of(now, stamp))

    def _moved(self, report: Odometry, by: Transform) -> Odometry:
        if by is IDENTITY:
            return report
        return moved_odometry(report, by, self.frames.common, self._world_twist)

    def _levelled(self, report: Odometry, placement: Transform) -> Odometry:
        """The report with all of a placement that an origin, which is x, y and yaw, leaves out."""
        if placement.qx or placement.qy:
            level = Transform.level(placement.x, placement.y, 0.0, placement.yaw)
            return self._moved(report, level.inverse() @ placement)
        if placement.z:
            x, y, z, *orientation = report.pose
            return report._replace(pose=(x, y, z + placement.z, *orientation))
        return report

    def _note(self, now: float, fixed: str, ids: Iterable[str]) -> None:
        if not fixed:
            return
        contents = self._contents.setdefault(fixed, {})
        for name in ids:
            contents.pop(name, None)  # which keeps them in the order of their ages
            contents[name] = now
        oldest = now - self._fleet.settings.fleet.track_timeout
        while contents and contents[first := next(iter(contents))] < oldest:
            del contents[first]

    def _correct(self, frame: str, by: Transform, placement: Transform) -> None:
        origins = self._fleet.settings.fleet.origins
        for name, carrier in self.carriers.items():
            if carrier.frame == frame and name not in origins:
                self._vehicles[name].place(_origin_of(placement))
        if contents := self._contents.get(frame):
            self._picture.tracks.move(contents, by.position, cmath.rect(1.0, by.yaw))


def _origin_of(placement: Transform) -> tuple[float, float, float] | None:
    return None if placement is IDENTITY else (placement.x, placement.y, placement.yaw)
