"""Dispatches GNSS and lidar messages, which become odometry and tracks."""

import math
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from scbf_safety.errors import InputError
from scbf_safety.inputs import sensor_messages as messages
from scbf_safety.inputs.frames import Frames
from scbf_safety.inputs.gnss.origin import GeoOrigin
from scbf_safety.inputs.gnss.receivers import Receivers
from scbf_safety.inputs.lidar.returns import Returns
from scbf_safety.inputs.odometry import OdometryInput
from scbf_safety.inputs.sensor_messages import Sensor, sensors_of
from scbf_safety.inputs.sources import STARTING, Source, Sources
from scbf_safety.inputs.tf.moving import moved_track
from scbf_safety.model.diagnostics import Diagnostic, Level, UnusableError
from scbf_safety.model.transform import IDENTITY
from scbf_safety.world.ledger import Batch
from scbf_safety.world.picture import Picture

if TYPE_CHECKING:
    from scbf_safety.inputs.lidar.lidar import Lidar

_FASTEST_SWEEPS = 0.04  # s: sweeps that come sooner after the last are skipped as redundant
_SWEEPS_TO_SEE = 5  # confirming a body can take four earlier sweeps
_WITHOUT = {
    "heading_topic": (Level.WARN, "the course over ground is used as the heading"),
    "velocity_topic": (Level.WARN, "the velocity is estimated from the fixes"),
    "lidar_topics": (Level.ERROR, "its tracks are dead-reckoned, and new obstacles go unseen"),
}


class SensorInput:
    """Every vehicle's GNSS receivers and lidars. `used` counts the usable messages by topic."""

    def __init__(
        self, picture: Picture, sources: Sources, frames: Frames, odometry: OdometryInput,
        geo_origin: GeoOrigin, used: Counter[str],
    ) -> None:  # fmt: skip
        self._picture, self._frames = picture, frames
        self._used, self._used_before = used, used.copy()
        self._shared, self._odometry, self._geo_origin = sources, odometry, geo_origin
        self._sources: dict[Sensor, Source] = {}
        self._receivers: dict[str, Receivers] = {}
        self._lidars: dict[Sensor, Lidar] = {}
        for sensor in sensors_of(picture.settings):
            if sensor.parameter == "lidar_topics":
                from scbf_safety.inputs.lidar import lidar  # it loads SciPy's spatial trees

                name = f"lidar{len(self._lidars) + 1}"
                self._lidars[sensor] = lidar.Lidar(name, sensor.vehicle, picture.settings)
        self.reconfigure()

    def reconfigure(self) -> None:
        """Apply changed margins, timeouts and peers."""
        picture, odometry = self._picture, self._odometry
        self._sensors = {each.topic: each for each in sensors_of(picture.settings)}
        self._sources = {x: self._sources.get(x) or self._source(x) for x in self._sensors.values()}
        self._receivers = {
            vehicle.id: self._receivers.get(vehicle.id)
            or Receivers(picture, vehicle, hull, odometry, self._geo_origin)
            for vehicle, hull in self._frames.hulls.items()
        }
        for receivers in self._receivers.values():
            receivers.reconfigure()
        for lidar in self._lidars.values():
            lidar.settings = picture.settings

    def take(self, topic: str, now: float, message: Any, stamp: float | None) -> None:
        """Process a message on a sensor's topic.

        `stamp`, if given, replaces the message's stamp.
        """
        if (sensor := self._sensors.get(topic)) is None:
            known = ", ".join(self._sensors) or "none"
            raise InputError(f"{topic} is not a sensor's topic; the settings name {known}")
        source = self._sources[sensor]
        stamp = next(x for x in (stamp, messages.stamp_in(message), now) if x is not None)
        try:
            time = source.time_of(now, stamp)
            if sensor not in self._lidars:
                receivers = self._receivers[sensor.vehicle]
                receivers.take(sensor.parameter, source, now, (stamp, time), message)
            elif time - source.time < _FASTEST_SWEEPS:
                source.leave_out({f"sweeps past {1 / _FASTEST_SWEEPS:.0f} Hz": 1})
                return
            else:
                self._sweep(sensor, now, time, messages.read_returns(message)._replace(stamp=stamp))
        except UnusableError as error:
            source.drop(now, error)
        else:
            source.heard(stamp, time)
            self._used[source.topic] += 1

    def silences(self, now: float) -> Iterator[Diagnostic]:
        """A diagnostic for each sensor that has timed out.

        Missing fixes are reported elsewhere, as lost odometry.
        """
        for sensor, source in self._sources.items():
            if self._picture.is_dismissed(sensor.vehicle):
                continue
            is_heard, listed = (
                source.time > -math.inf,
                self._picture.vehicles[sensor.vehicle].listed,
            )
            silent = now - (source.time if is_heard else listed + STARTING)
            if sensor.parameter in _WITHOUT and silent > self._timeout(sensor):
                level, outcome = _WITHOUT[sensor.parameter]
                since = f"for {silent:.1f} s" if is_heard else "yet"
                message = f"{source.topic}: nothing usable {since}; {outcome}"
                yield Diagnostic(level, f"{source.topic}: silent", message)

    def warming_up(self) -> Iterator[str]:
        """The topics of the lidars that have had too few sweeps to confirm a body."""
        expected = (x for x in self._lidars if not self._picture.is_dismissed(x.vehicle))
        for topic in (self._sources[sensor].topic for sensor in expected):
            if self._used[topic] - self._used_before[topic] < _SWEEPS_TO_SEE:
                yield topic

    def _source(self, sensor: Sensor) -> Source:
        if sensor.parameter == "fix_topic":
            return self._odometry.sources[sensor.vehicle]
        source = self._shared.named(sensor.topic)
        if sensor.parameter == "velocity_topic":
            self._picture.vehicles[sensor.vehicle].twist_topic = source.topic
        return source

    def _timeout(self, sensor: Sensor) -> float:
        if sensor in self._lidars:
            return self._picture.settings.source_timeout
        return self._receivers[sensor.vehicle].navigator.timeout(sensor.parameter)

    def _sweep(self, sensor: Sensor, now: float, time: float, returns: Returns) -> None:
        picture, lidar = self._picture, self._lidars[sensor]
        vehicle = picture.vehicles[sensor.vehicle]
        state, place = vehicle.state_at(time), vehicle.smooth_frame
        if receivers := self._receivers.get(vehicle.id):
            state = receivers.oriented(time, state)
        mount = self._frames.of_lidar(vehicle, returns.frame, returns.stamp, time, state[0])
        hulls = []
        for other in (each for each in picture.vehicles.values() if each is not vehicle):
            with suppress(UnusableError):  # its odometry is lost, so keep the lidar's returns on it
                pose = place.inverse() @ other.smooth_frame @ other.state_at(time)[0]
                hulls.append((pose.position, lidar.hull_radius(other.id)))
        tracks, ended = lidar.tracks(time, returns, mount, state, hulls, place)
        if place != IDENTITY:
            tracks = [moved_track(track, place) for track in tracks]
        source = self._sources[sensor]
        source.leave_out(lidar.left_out)
        for kind, fault in lidar.faults.items():
            source.warn(now, kind, f"{source.topic} {fault}")
        hull = None if picture.settings.sensors.lidar_mount else self._frames.hulls.get(vehicle)
        if hull and hull.is_antenna(returns.frame):
            cause = (
                f"tf does not join {returns.frame} to base_link, so the antenna is its reference"
            )
            source.warn(now, "mount", f"{cause} for position and height; set base_frame")
        picture.lidar_discs[source.topic] = lidar.covered
        picture.end_tracks(source.topic, ended)
        picture.add_tracks(source.topic, Batch(now, tracks, {time: time}, vehicle), outlines=True)
