"""Subscribes to the filter's input topics, and passes their messages to the `Fleet`."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from functools import partial
from typing import Any, NamedTuple

from nav_msgs.msg import Odometry, Path
from rclpy.qos import QoSProfile

from scbf_safety.fleet.fleet import Fleet
from scbf_safety.inputs.messages import read_plan, read_tracks
from scbf_safety.inputs.sensor_messages import stamp_in
from scbf_safety.msg import LostTracks, ObstacleTrackArray, Plan, TrackNames
from scbf_safety.names import (
    LOST_TOPIC,
    NAMES_TOPIC,
    OBSTACLE_ODOM_TOPIC,
    PLANS_TOPIC,
    TRACKS_TOPIC,
)
from scbf_safety.ros.shared import qos
from scbf_safety.ros.shared.clock import NodeClock
from scbf_safety.ros.shared.recovery import RecoveringNode
from scbf_safety.ros.shared.wire import Commands, unpack_odometry, unpack_route
from scbf_safety.settings.config import Settings


class InputTopic(NamedTuple):
    """A topic. `take` gets the time and a message, and returns True when a step is due."""

    topic: str
    type: Any
    profile: QoSProfile
    take: Callable[[float, Any], bool | None]
    raw: bool = False


class Subscriptions:
    """The filter's subscriptions, which last until `lifetime` closes.

    `frames` holds the frame that each agent's planner names in its commands.
    """

    def __init__(
        self, node: RecoveringNode, fleet: Fleet, clock: NodeClock, lifetime: ExitStack
    ) -> None:
        self.frames: dict[str, str] = {}
        self._node, self.fleet, self.clock = node, fleet, clock
        self._commands = Commands(fleet.settings.fleet.enable_stamped_cmd_vel)
        self._subscriptions: dict[tuple[str, Any], Any] = {}  # by topic and type
        lifetime.callback(self.keep_only, ())

    def regular(self, settings: Settings, profiles: qos.Qos) -> Iterator[InputTopic]:
        """The topics that have a message for every step."""
        config = settings.fleet
        for vehicle in () if settings.sensors.fix_topic else config.users("odom_topic"):
            topic, take = config.topic(config.odom_topic, vehicle), partial(self._odometry, vehicle)
            yield InputTopic(topic, Odometry, profiles.state, take, raw=True)
        yield InputTopic(TRACKS_TOPIC, ObstacleTrackArray, profiles.feed, self._tracks)
        for agent in config.commanded:
            topic = config.topic(config.cmd_vel_in_topic, agent)
            take_nominal = partial(self._nominal, agent)
            yield InputTopic(topic, self._commands.type, profiles.command, take_nominal, raw=True)

    def occasional(self, settings: Settings) -> Iterator[InputTopic]:
        """The remaining topics of a live filter, except its sensors and `in_command`."""
        yield InputTopic(OBSTACLE_ODOM_TOPIC, Odometry, qos.LIVE.feed, self._obstacle, raw=True)
        yield InputTopic(LOST_TOPIC, LostTracks, qos.LIVE.feed, self._lost)
        yield InputTopic(NAMES_TOPIC, TrackNames, qos.LIVE.feed, self._names)
        yield from self.routes(settings, qos.LIVE)
        if settings.fleet.peers:
            yield InputTopic(PLANS_TOPIC, Plan, qos.LIVE.feed, self._plan)

    def routes(self, settings: Settings, profiles: qos.Qos) -> Iterator[InputTopic]:
        """The route topic of each agent."""
        config = settings.fleet
        for agent in config.commanded:
            topic, take = config.topic(config.route_topic, agent), partial(self._route, agent)
            yield InputTopic(topic, Path, profiles.command, take, raw=True)

    def subscribe(self, source: InputTopic, callback: Callable[[Any], None]) -> Any:
        """Subscribe to a topic, and return the subscription. An existing one is reused."""
        if (key := (source.topic, source.type)) not in self._subscriptions:
            self._subscriptions[key] = self._node.create_subscription(
                source.type, source.topic, callback, source.profile, raw=source.raw
            )
        return self._subscriptions[key]

    def keep_only(self, wanted: Iterable[InputTopic]) -> None:
        """Destroy every subscription that is not in `wanted`."""
        for key in self._subscriptions.keys() - {(each.topic, each.type) for each in wanted}:
            self._node.destroy_subscription(self._subscriptions.pop(key))

    def _odometry(self, vehicle: str, now: float, data: bytes) -> None:
        report, body = unpack_odometry(data)
        self.fleet.odometry(vehicle, now, self.clock.odometry(report, now), body)

    def sense(self, topic: str, message: Any) -> None:
        """Pass a sensor's message to the fleet, with its stamp converted to the node's time."""
        if now := self.clock.now():
            if stamp := stamp_in(message):
                stamp = self.clock.restamp(stamp, now, live=True)
            self.fleet.sense(topic, now, message, stamp)

    def _nominal(self, agent: str, now: float, data: bytes) -> bool:
        twist, self.frames[agent] = self._commands.unpack(data)
        return self.fleet.nominal(agent, now, twist)

    def _route(self, agent: str, now: float, data: bytes) -> None:
        stamp, frame, points = unpack_route(data)
        time = self.clock.restamp(stamp, now, live=False)
        self.fleet.route(agent, now, frame, points, time)

    def _tracks(self, now: float, message: ObstacleTrackArray) -> None:
        tracks = self.clock.tracks(read_tracks(message), now)
        self.fleet.tracks(now, message.header.frame_id, tracks)

    def _lost(self, now: float, message: LostTracks) -> None:
        self.fleet.lost(now, message.ids)

    def _names(self, _now: float, message: TrackNames) -> None:
        self.fleet.names(dict(zip(message.ids, message.names, strict=False)))

    def _obstacle(self, now: float, data: bytes) -> None:
        report, name = unpack_odometry(data)
        self.fleet.obstacle_odometry(name, now, self.clock.odometry(report, now))

    def _plan(self, now: float, message: Plan) -> None:
        stamp, frame, path = read_plan(message)
        time = self.clock.restamp(stamp, now, live=True)
        path[:, :1] += time - stamp
        self.fleet.plan(message.id, now, time, frame, path)
