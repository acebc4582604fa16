"""From the filter's input topics to the `Fleet`, and the moments at which it has to step."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from functools import partial
from typing import Any, NamedTuple

from nav_msgs.msg import Odometry, Path
from rclpy.qos import QoSProfile
from rosgraph_msgs.msg import Clock

from scbf_safety.errors import ConfigError
from scbf_safety.fleet.fleet import Fleet
from scbf_safety.inputs.messages import read_plan, read_stamp, read_tracks
from scbf_safety.inputs.sensor_messages import Sensor, sensors_of, stamp_in
from scbf_safety.msg import LostTracks, ObstacleTrackArray, Plan, TrackNames
from scbf_safety.names import (
    LOST_TOPIC,
    NAMES_TOPIC,
    OBSTACLE_ODOM_TOPIC,
    PLANS_TOPIC,
    TRACKS_TOPIC,
)
from scbf_safety.ros.filter_node.deferral import Deferral
from scbf_safety.ros.filter_node.in_command import InCommandTopics
from scbf_safety.ros.filter_node.lockstep import Tick
from scbf_safety.ros.filter_node.sensor_topics import SensorTopics
from scbf_safety.ros.shared import qos
from scbf_safety.ros.shared.clock import NodeClock
from scbf_safety.ros.shared.recovery import RecoveringNode
from scbf_safety.ros.shared.topics import CLOCK_TOPIC
from scbf_safety.ros.shared.wire import Commands, unpack_odometry, unpack_route
from scbf_safety.ros.spin import steady_timer
from scbf_safety.settings.config import Settings


class _Input(NamedTuple):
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
        self._node, self._fleet, self._lifetime = node, fleet, lifetime
        self._node_clock = clock
        self._tick_time: float | None = None  # in lockstep
        self._subscriptions: dict[tuple[str, Any], Any] = {}  # by topic and type
        lifetime.callback(self._keep_only, ())
        self._commands = Commands(fleet.settings.fleet.enable_stamped_cmd_vel)

    def now(self) -> float:
        """The time that the fleet goes by. It is zero until the clock has started."""
        return self._node_clock.now() if self._tick_time is None else self._tick_time

    def run_live(self, step: Callable[[float], None]) -> None:
        """Step when every active agent has a new nominal command, or a period has passed."""
        node, clock, period = self._node, self._node_clock, self._fleet.settings.filter.period
        deferral, in_command = Deferral(period), InCommandTopics(node, self._fleet, self._lifetime)

        # A clock at zero is simulated time that has not begun: nothing would ever time out on it.
        def on_message(take: Callable[[float, Any], bool | None], message: Any) -> None:
            if (now := clock.now()) and take(now, message):
                in_command.tell(now)
                step(now)
                deadlines[clock.is_simulated].reset()
                deferral.stepped()

        def on_deadline(simulated: bool) -> None:
            if simulated == clock.is_simulated and (now := clock.now()):
                in_command.tell(now)
                step(now)
                deferral.stepped()

        def on_sensor(sensor: Sensor, message: Any) -> None:
            if sensor.parameter == "lidar_topics" and not clock.is_simulated:
                deferral.offer(sensor, partial(self._sense, sensor.topic, message))
            else:
                self._sense(sensor.topic, message)

        # A timer on the system clock would wait out a step back. use_sim_time may change any time.
        deadlines = {
            False: steady_timer(node, period, partial(on_deadline, False)),
            True: node.create_timer(period, partial(on_deadline, True)),
        }
        for deadline in deadlines.values():
            self._lifetime.callback(node.destroy_timer, deadline)
        self._on_message = on_message
        self._sensors = SensorTopics(
            node, sensors_of(self._fleet.settings), on_sensor, self._lifetime
        )
        self.follow_peers()

    def follow_peers(self) -> None:
        """When it runs live: listen to the vehicles that the fleet has now, and to no others."""
        inputs = {(x.topic, x.type): x for x in (*self._regular(qos.LIVE), *self._occasional())}
        self._keep_only(inputs)
        for key, each in inputs.items():
            if key not in self._subscriptions:
                self._subscribe(each, partial(self._on_message, each.take))
        self._sensors.follow(sensors_of(self._fleet.settings))

    def check(self, settings: Settings) -> None:
        """Refuse what it cannot listen to."""
        if self._tick_time is None:
            return
        if settings.fleet.peers:
            raise ConfigError("lockstep needs one filter for the whole fleet, so no peers")
        if sensors := settings.sensors.templates:
            raise ConfigError(f"lockstep takes odometry and tracks, so no {sensors[0][0]}")

    def run_in_lockstep(self, step: Callable[[float], None]) -> None:
        """Step once per tick of the simulator, on exactly that tick's messages."""
        self._tick_time = 0.0
        self.check(self._fleet.settings)
        inputs, routes = list(self._regular(qos.LOCKSTEP)), list(self._routes(qos.LOCKSTEP))

        def on_tick(messages: dict[str, Any]) -> None:
            self._tick_time = now = read_stamp(messages[CLOCK_TOPIC].clock)
            for _attempt in range(2):  # no other tick comes until this one is answered
                with self._node.recovering():
                    for each in (*inputs, *routes):
                        if each.topic in messages:
                            each.take(now, messages[each.topic])
                    in_command.tell(now)
                    step(now)
                    return

        tick = Tick(on_tick)
        clock = _Input(CLOCK_TOPIC, Clock, qos.LOCKSTEP.state, lambda _now, _message: None)
        for each in (clock, *inputs):
            self._subscribe(each, tick.input(each.topic))
        for each in routes:
            resolved = self._subscribe(each, partial(tick.deliver, each.topic)).topic_name
            tick.await_once(each.topic, partial(qos.is_latched, self._node, each.topic, resolved))
        in_command = InCommandTopics(
            self._node, self._fleet, self._lifetime, lambda topic: tick.deliver(topic, None)
        )
        for topic in in_command.topics:
            tick.await_once(topic, partial(in_command.is_latched, topic))

    def _regular(self, profiles: qos.Qos) -> Iterator[_Input]:
        config, has_fixes = self._fleet.settings.fleet, self._fleet.settings.sensors.fix_topic
        for vehicle in () if has_fixes else config.users("odom_topic"):
            topic, take = config.topic(config.odom_topic, vehicle), partial(self._odometry, vehicle)
            yield _Input(topic, Odometry, profiles.state, take, raw=True)
        yield _Input(TRACKS_TOPIC, ObstacleTrackArray, profiles.feed, self._tracks)
        for agent in config.commanded:
            topic, hear = (
                config.topic(config.cmd_vel_in_topic, agent),
                partial(self._nominal, agent),
            )
            yield _Input(topic, self._commands.type, profiles.command, hear, raw=True)

    def _occasional(self) -> Iterator[_Input]:
        yield _Input(OBSTACLE_ODOM_TOPIC, Odometry, qos.LIVE.feed, self._obstacle, raw=True)
        yield _Input(LOST_TOPIC, LostTracks, qos.LIVE.feed, self._lost)
        yield _Input(NAMES_TOPIC, TrackNames, qos.LIVE.feed, self._names)
        yield from self._routes(qos.LIVE)
        if self._fleet.settings.fleet.peers:
            yield _Input(PLANS_TOPIC, Plan, qos.LIVE.feed, self._plan)

    def _routes(self, profiles: qos.Qos) -> Iterator[_Input]:
        config = self._fleet.settings.fleet
        for agent in config.commanded:
            topic, take = config.topic(config.route_topic, agent), partial(self._route, agent)
            yield _Input(topic, Path, profiles.command, take, raw=True)

    def _subscribe(self, source: _Input, callback: Callable[[Any], None]) -> Any:
        subscription = self._node.create_subscription(
            source.type, source.topic, callback, source.profile, raw=source.raw
        )
        self._subscriptions[source.topic, source.type] = subscription
        return subscription

    def _keep_only(self, wanted: Iterable[tuple[str, Any]]) -> None:
        for key in self._subscriptions.keys() - wanted:
            self._node.destroy_subscription(self._subscriptions.pop(key))

    def _odometry(self, vehicle: str, now: float, data: bytes) -> None:
        report, body = unpack_odometry(data)
        self._fleet.odometry(vehicle, now, self._node_clock.odometry(report, now), body)

    def _sense(self, topic: str, message: Any) -> None:
        if now := self._node_clock.now():
            if stamp := stamp_in(message):
                stamp = self._node_clock.restamp(stamp, now, live=True)
            self._fleet.sense(topic, now, message, stamp)

    def _nominal(self, agent: str, now: float, data: bytes) -> bool:
        twist, self.frames[agent] = self._commands.unpack(data)
        return self._fleet.nominal(agent, now, twist)

    def _route(self, agent: str, now: float, data: bytes) -> None:
        stamp, frame, points = unpack_route(data)
        time = self._node_clock.restamp(stamp, now, live=False)
        self._fleet.route(agent, now, frame, points, time)

    def _tracks(self, now: float, message: ObstacleTrackArray) -> None:
        tracks = self._node_clock.tracks(read_tracks(message), now)
        self._fleet.tracks(now, message.header.frame_id, tracks)

    def _lost(self, now: float, message: LostTracks) -> None:
        self._fleet.lost(now, message.ids)

    def _names(self, _now: float, message: TrackNames) -> None:
        self._fleet.names(dict(zip(message.ids, message.names, strict=False)))

    def _obstacle(self, now: float, data: bytes) -> None:
        report, name = unpack_odometry(data)
        self._fleet.obstacle_odometry(name, now, self._node_clock.odometry(report, now))

    def _plan(self, now: float, message: Plan) -> None:
        stamp, frame, path = read_plan(message)
        time = self._node_clock.restamp(stamp, now, live=True)
        path[:, :1] += time - stamp
        self._fleet.plan(message.id, now, time, frame, path)
