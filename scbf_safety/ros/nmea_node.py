"""The `nmea` node: AIS and radar targets from `nmea_sources`, as tracks on `obstacles`."""

import cmath
import time
from pathlib import Path

from nav_msgs.msg import Odometry
from sensor_msgs.msg import NavSatFix

from scbf_safety.errors import ConfigError
from scbf_safety.files.projection import on_earth
from scbf_safety.inputs.frames import named_frame
from scbf_safety.inputs.nmea.own_ship import OwnShip
from scbf_safety.inputs.nmea.sources import NmeaSources
from scbf_safety.model.diagnostics import Diagnostic, Level
from scbf_safety.model.reports import Track
from scbf_safety.model.transform import Transform
from scbf_safety.msg import LostTracks, ObstacleTrackArray, TrackNames
from scbf_safety.names import (
    GEO_ORIGIN_TOPIC,
    LOST_TOPIC,
    NAMES_TOPIC,
    NMEA_NODE_NAME,
    NMEA_READY,
    TRACKS_TOPIC,
)
from scbf_safety.ros.shared import qos
from scbf_safety.ros.shared.clock import NodeClock
from scbf_safety.ros.shared.conversions import header, tracks_message
from scbf_safety.ros.shared.health import Health
from scbf_safety.ros.shared.source_node import SourceNode
from scbf_safety.ros.shared.topics import own_ship_topic, remapped
from scbf_safety.ros.shared.wire import unpack_odometry
from scbf_safety.ros.spin import steady_timer
from scbf_safety.settings.config import Settings

_POLL = 0.05  # s
_SIGNS_OF_LIFE = 3  # keep-alive messages in each timeout of the filter's obstacle feed


class NmeaNode(SourceNode):
    """Polls the NMEA sources, and publishes tracks while at least one source works.

    It is configured by the filter's parameters.
    """

    def __init__(self, config: Path | None = None) -> None:
        super().__init__(NMEA_NODE_NAME, config)

    def start_afresh(self) -> None:
        self._sources.start_afresh()
        if self._origin:
            self._sources.receiver.set_origin(self._origin)

    def report(self) -> None:
        self._health.report(self.exceptions() + self._faults(time.monotonic()))

    def _start(self, settings: Settings) -> None:
        if not settings.sensors.nmea_sources:
            raise ConfigError("nmea_sources must be set, such as to [gpsd] or [udp://:10110]")
        timeout, self._started = settings.fleet.feed_timeout, time.monotonic()
        self._heartbeat = (timeout or settings.source_timeout) / _SIGNS_OF_LIFE
        self._sources = NmeaSources(settings, self._started, self._lifetime)
        self._frame = named_frame(settings)
        self._node_clock = NodeClock(self.get_clock())
        self._published = self._started
        self._origin = settings.fleet.geo_origin
        self._health = Health(self, self._counters, self._lifetime)
        self._tracks = self.create_publisher(ObstacleTrackArray, TRACKS_TOPIC, qos.LIVE.output)
        self._lost = self.create_publisher(LostTracks, LOST_TOPIC, qos.LIVE.output)
        self._names = self.create_publisher(TrackNames, NAMES_TOPIC, qos.LIVE.output)
        if not self._origin:
            self.create_subscription(NavSatFix, GEO_ORIGIN_TOPIC, self._on_origin, qos.LATCHED)
        if topic := own_ship_topic(settings):
            self.create_subscription(Odometry, topic, self._on_own_ship, qos.LIVE.state, raw=True)
        steady_timer(self, _POLL, self._poll)
        names = ", ".join(each.name for each in self._sources.streams)
        self.get_logger().info(f"{NMEA_READY}{names}")

    def _on_origin(self, fix: NavSatFix) -> None:
        if on_earth(fix.latitude, fix.longitude):
            self._origin = fix.latitude, fix.longitude
            self._sources.receiver.set_origin(self._origin)

    def _on_own_ship(self, data: bytes) -> None:
        report, now = unpack_odometry(data)[0], self._node_clock.now()
        time = self._node_clock.restamp(report.stamp, now, live=True)
        ship = OwnShip(complex(*report.pose[:2]), located=time)
        if pose := Transform.checked(report.pose):
            ship.heading, ship.oriented = cmath.rect(1.0, pose.yaw), time
            ship.velocity = complex(*pose.rotate(report.twist[:3])[:2])
        if cmath.isfinite(ship.position + ship.velocity + time):
            self._sources.receiver.ship = ship

    def _poll(self) -> None:
        steady, now = time.monotonic(), self._node_clock.now()
        batches = self._sources.poll(steady, now, _POLL)
        # With every source dead, a message would tell the filter that all is well.
        if now and self._origin and self._sources.is_alive(steady):
            self._publish(steady, now, batches)
        for remark in self._sources.remarks():
            self.get_logger().info(remark)
        self.report()

    def _publish(self, steady: float, now: float, batches: list[list[Track]]) -> None:
        stamp_of = self._node_clock.stamp_of
        is_well = not self.exceptions()  # a keep-alive would hide that targets may be missing
        if names := self._sources.receiver.names():  # first, since a track may be avoided at once
            head = header(stamp_of(now), self._frame)
            self._names.publish(TrackNames(header=head, ids=[*names], names=[*names.values()]))
        for batch in batches or [[]] * (is_well and steady - self._published >= self._heartbeat):
            tracks = [track._replace(stamp=stamp_of(track.stamp)) for track in batch]
            self._tracks.publish(tracks_message(stamp_of(now), self._frame, tracks))
            self._published = steady
        if ids := self._sources.receiver.lost():
            self._lost.publish(LostTracks(header=header(stamp_of(now), self._frame), ids=ids))

    def _faults(self, steady: float) -> list[Diagnostic]:
        faults = self._sources.faults(steady)
        if not self._origin and steady - self._started > self._sources.patience:
            message = "no tracks can be placed until the filter has a fix, or geo_origin is set"
            faults.append(
                Diagnostic(Level.ERROR, f"{remapped(self, GEO_ORIGIN_TOPIC)}: missing", message)
            )
        return faults

    def _counters(self) -> dict[str, str]:
        return {name: str(count) for name, count in self._sources.counters().items()}
