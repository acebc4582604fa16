"""The topics on which the `mavlink` node exchanges data with the filter."""

import math
from collections.abc import Mapping

from diagnostic_msgs.msg import DiagnosticArray
from nav_msgs.msg import Odometry, Path
from rclpy.node import Node
from std_msgs.msg import Bool

from scbf_safety.autopilot.bridge import AutopilotBridge, Bulletin
from scbf_safety.model.bodies import MAX_OBSTACLES
from scbf_safety.model.events import LIDAR_ID, body_of, plain_name
from scbf_safety.msg import FilterStatus, ObstacleTrackArray, TrackNames
from scbf_safety.names import NAMES_TOPIC, TRACKS_TOPIC
from scbf_safety.ros.shared import qos
from scbf_safety.ros.shared.clock import NodeClock
from scbf_safety.ros.shared.conversions import header, route_message, tracks_message
from scbf_safety.ros.shared.wire import Commands, pack_odometry
from scbf_safety.settings.config import Settings

_REPEAT = 1.0  # s between repeats of unchanged messages, in case the filter missed them
_SIGNS_OF_LIFE = 3  # keep-alive messages in each timeout of the filter's obstacle feed
_NAMELESS = {"<zone>": "the fence or shore", LIDAR_ID: "a lidar contact"}


class VehicleTopics:
    """The topics of one agent.

    Its bridge is looked up at each use, since a recovery replaces it.
    """

    def __init__(
        self, node: Node, agent: str, bridges: Mapping[str, AutopilotBridge], settings: Settings,
        clock: NodeClock,
    ) -> None:  # fmt: skip
        self._agent, self._bridges, self._clock, fleet = agent, bridges, clock, settings.fleet
        self._format = Commands(fleet.enable_stamped_cmd_vel)
        self._body = f"{agent}/base_link" if len(fleet.vehicles) > 1 else "base_link"
        odometry, route, in_command, nominal, command = (
            fleet.topic(getattr(fleet, f"{name}_topic"), agent)
            for name in ("odom", "route", "in_command", "cmd_vel_in", "cmd_vel_out")
        )
        self._odometry = node.create_publisher(Odometry, odometry, qos.LIVE.output)
        self._route = node.create_publisher(Path, route, qos.LIVE.output)
        self._in_command = node.create_publisher(Bool, in_command, qos.LATCHED)
        self._nominal = node.create_publisher(self._format.type, nominal, qos.LIVE.output)
        for topic, take in ((nominal, self._on_nominal), (command, self._on_command)):
            node.create_subscription(self._format.type, topic, take, qos.LIVE.state, raw=True)
        self._told_route: list[complex] = []
        self._told_in_command: bool | None = None
        self._repeated = -math.inf

    def publish(self, now: float, bulletin: Bulletin) -> None:
        """Publish the filter's inputs. The nominal command goes last, since it triggers a step."""
        stamp, frame = self._clock.stamp_of(now), bulletin.odometry.frame
        if is_due := abs(now - self._repeated) >= _REPEAT:
            self._repeated = now
        if is_due or bulletin.in_command != self._told_in_command:
            self._told_in_command = bulletin.in_command
            self._in_command.publish(Bool(data=bulletin.in_command))
        # Our route is withdrawn only once, so that it does not keep erasing a planner's route.
        if (route := bulletin.route or []) != self._told_route or (is_due and route):
            self._told_route = route
            self._route.publish(route_message(stamp, frame, [(x.real, x.imag) for x in route]))
        report = bulletin.odometry._replace(stamp=self._clock.stamp_of(bulletin.odometry.stamp))
        self._odometry.publish(pack_odometry(report, self._body))
        if bulletin.nominal is not None:
            self._nominal.publish(self._format.pack(bulletin.nominal, stamp, self._body))

    def _on_nominal(self, data: bytes) -> None:
        self._bridges[self._agent].hear_nominal(self._clock.now(), self._format.unpack(data)[0])

    def _on_command(self, data: bytes) -> None:
        self._bridges[self._agent].hear_command(self._clock.now(), self._format.unpack(data)[0])


class FleetTopics:
    """The topics that all agents share: tracks, names, and the filter's status and diagnostics."""

    def __init__(
        self, node: Node, served: str, bridges: Mapping[str, AutopilotBridge], settings: Settings,
        clock: NodeClock,
    ) -> None:  # fmt: skip
        self._bridges, self._clock = bridges, clock
        self._heartbeat = (settings.fleet.feed_timeout or settings.source_timeout) / _SIGNS_OF_LIFE
        self._is_only_feed = not settings.sensors.nmea_sources
        self._repeated = dict.fromkeys(bridges, -math.inf)
        self._served = served.lstrip("/")
        self._called: dict[str, str] = {}
        self._tracks = node.create_publisher(ObstacleTrackArray, TRACKS_TOPIC, qos.LIVE.output)
        self._names = node.create_publisher(TrackNames, NAMES_TOPIC, qos.LIVE.output)
        node.create_subscription(TrackNames, NAMES_TOPIC, self._on_names, qos.LIVE.feed)
        node.create_subscription(FilterStatus, f"{served}/status", self._on_status, qos.LIVE.state)
        node.create_subscription(DiagnosticArray, "/diagnostics", self._on_faults, qos.LIVE.feed)

    def publish_tracks(self, now: float, bridge: AutopilotBridge) -> None:
        """Publish the traffic that is due.

        An empty keep-alive array could hide another feed's failure, so it is sent only if this is
        the only feed and it has reported traffic before.
        """
        vehicle, stamp_of = bridge.vehicle, self._clock.stamp_of
        if is_due := abs(now - self._repeated[bridge.agent]) >= self._heartbeat:
            self._repeated[bridge.agent] = now
        is_due = is_due and vehicle.telemetry.is_alive(now)
        tracks, names = vehicle.contacts.news(now, is_due)
        if names:
            head = header(stamp_of(now), vehicle.frame)
            self._names.publish(TrackNames(header=head, ids=[*names], names=[*names.values()]))
        if tracks or (is_due and vehicle.contacts.has_heard and self._is_only_feed):
            tracks = [track._replace(stamp=stamp_of(track.stamp)) for track in tracks]
            self._tracks.publish(tracks_message(stamp_of(now), vehicle.frame, tracks))

    def _on_names(self, message: TrackNames) -> None:
        if len(self._called) > MAX_OBSTACLES:  # those that still matter are sent again
            self._called.clear()
        self._called.update(zip(message.ids, message.names, strict=False))

    def _on_status(self, status: FilterStatus) -> None:
        causes = {each.id: each.causes[:1] for each in status.agents}
        for agent, bridge in self._bridges.items():
            names = [self._name_of(cause) for cause in causes.get(agent, ())]
            bridge.verdicts.hear_status(self._clock.now(), status.enabled, names)

    def _on_faults(self, array: DiagnosticArray) -> None:
        if own := [each for each in array.status if each.hardware_id == self._served]:
            faults = (each.name.split(": ") for each in own if each.level != each.OK)
            silent = next((parts[1] for parts in faults if parts[-1] == "silent"), "")
            for bridge in self._bridges.values():
                bridge.verdicts.silent_feed = silent

    def _name_of(self, cause: str) -> str:
        body = body_of(cause).partition("#")[0]
        return plain_name(_NAMELESS.get(body) or self._called.get(body) or body)
