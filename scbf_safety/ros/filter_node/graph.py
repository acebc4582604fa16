"""Finds wiring faults that ROS does not report, such as a wrong type or a missing publisher."""

import itertools
import time
from collections.abc import Iterator
from typing import Any

from rclpy.node import Node

from scbf_safety.errors import ConfigError
from scbf_safety.inputs.sensor_messages import TYPES, sensors_of
from scbf_safety.model.diagnostics import Diagnostic, Level
from scbf_safety.names import LOST_TOPIC, OBSTACLE_ODOM_TOPIC, RECORDER_NAME, TRACKS_TOPIC
from scbf_safety.ros.shared.topics import CLOCK_TOPIC, remapped
from scbf_safety.settings.config import FleetConfig, Settings

_DISCOVERY_TIME = 3.0  # s before an absent node counts as missing
_TOPICS_PER_LOOK = 10  # each query walks the whole graph, and the next step must not wait
_UNNAMED = "a participant with no node name"

_ODOMETRY = "nav_msgs/msg/Odometry"
_TWIST, _TWIST_STAMPED = "geometry_msgs/msg/Twist", "geometry_msgs/msg/TwistStamped"


class GraphWatch:
    """Checks a few of the filter's topics in the ROS graph per call, and remembers the results."""

    def __init__(self, node: Node, settings: Settings, before: "GraphWatch | None" = None) -> None:
        """`before` is the previous watch, whose results are kept for the topics that remain."""
        self._node, fleet = node, settings.fleet
        self._started: float = before._started if before else time.monotonic()
        self._unnamed_since: dict[str, float] = {}
        command = _TWIST_STAMPED if fleet.enable_stamped_cmd_vel else _TWIST

        # rclpy's queries remap the name that they are given, so they get the one before the remap.
        self._asked_as: dict[str, str] = {}

        def resolved(template: str, vehicle: str = "") -> str:
            name = fleet.topic(template, vehicle)
            topic = str(node.resolve_topic_name(name))
            self._asked_as[topic] = name
            return topic

        self._types = {
            resolved(TRACKS_TOPIC): ["scbf_safety/msg/ObstacleTrackArray"],
            resolved(LOST_TOPIC): ["scbf_safety/msg/LostTracks"],
            resolved(OBSTACLE_ODOM_TOPIC): [_ODOMETRY],
        }
        if fleet.route_topic != FleetConfig.route_topic:  # by default, `route` may be anything
            for agent in fleet.commanded:
                self._types[resolved(fleet.route_topic, agent)] = ["nav_msgs/msg/Path"]
        self._optional = set(self._types)
        for agent in fleet.commanded:
            self._types[topic := resolved(fleet.in_command_topic, agent)] = ["std_msgs/msg/Bool"]
            if fleet.in_command_topic == FleetConfig.in_command_topic:  # else it is expected
                self._optional.add(topic)
        self._outputs = {resolved(fleet.cmd_vel_out_topic, agent) for agent in fleet.commanded}
        for vehicle in () if settings.sensors.fix_topic else fleet.users("odom_topic"):
            self._types[resolved(fleet.odom_topic, vehicle)] = [_ODOMETRY]
        for sensor in sensors_of(settings):
            self._types[resolved(sensor.topic)] = list(TYPES[sensor.parameter])
        for agent in fleet.commanded:
            self._types[resolved(fleet.cmd_vel_in_topic, agent)] = [command]
        if looped := self._outputs & self._types.keys():
            raise ConfigError(f"cmd_vel_out_topic and an input are both remapped to {min(looped)}")
        self._types |= {topic: [command] for topic in self._outputs}
        self._turns = itertools.cycle(self._types)
        found, since = (before._found, before._since) if before else ({}, {})
        self._found: dict[str, list[Diagnostic]] = {x: found.get(x, []) for x in self._types}
        self._since: dict[str, float] = {x: since.get(x, time.monotonic()) for x in self._types}

    def look(self) -> list[Diagnostic]:
        """Check the next few topics, and return all faults known so far."""
        for topic in itertools.islice(self._turns, min(_TOPICS_PER_LOOK, len(self._types))):
            check = self._check_output if topic in self._outputs else self._check_input
            faults = list(check(topic))
            if not self._awaits_a_name(topic, faults):
                self._found[topic] = faults
        return [*self._check_clock(), *itertools.chain.from_iterable(self._found.values())]

    def _awaits_a_name(self, topic: str, faults: list[Diagnostic]) -> bool:
        """Whether to hold back faults until the other node's name is known.

        DDS discovers an endpoint before its node, and a fault is logged only once.
        """
        if not any(_UNNAMED in fault.message for fault in faults):
            self._unnamed_since.pop(topic, None)
            return False
        now = time.monotonic()
        return now - self._unnamed_since.setdefault(topic, now) < _DISCOVERY_TIME

    def _discovered(self, topic: str) -> bool:
        return time.monotonic() - self._since.get(topic, self._started) > _DISCOVERY_TIME

    def _check_input(self, topic: str) -> Iterator[Diagnostic]:
        publishers = self._node.get_publishers_info_by_topic(self._asked_as[topic])
        yield from self._check_types(topic, publishers, "publishes")
        if not publishers and self._discovered(topic) and topic not in self._optional:
            message = f"nobody publishes {topic}; check names, namespace and ROS_DOMAIN_ID"
            yield Diagnostic(Level.WARN, f"{topic}: no publisher", message)

    def _check_output(self, topic: str) -> Iterator[Diagnostic]:
        publishers = self._node.get_publishers_info_by_topic(self._asked_as[topic])
        if len(publishers) > 1:
            names = ", ".join(sorted(map(_node_name, publishers)))
            message = f"{topic} has a second publisher ({names}), whose commands are not filtered"
            yield Diagnostic(Level.ERROR, f"{topic}: second publisher", message)
        subscribers = self._node.get_subscriptions_info_by_topic(self._asked_as[topic])
        yield from self._check_types(topic, subscribers, "expects")
        listeners = [x for x in subscribers if not x.node_name.startswith(RECORDER_NAME)]
        if not listeners and self._discovered(topic):
            message = f"nobody subscribes to {topic}, so the filter's commands reach no vehicle"
            yield Diagnostic(Level.WARN, f"{topic}: no subscriber", message)

    def _check_types(self, topic: str, endpoints: list[Any], verb: str) -> Iterator[Diagnostic]:
        ours = self._types[topic]
        if other := next((each for each in endpoints if each.topic_type not in ours), None):
            wanted = " or ".join(ours)
            message = f"{_node_name(other)} {verb} {other.topic_type} on {topic}, not {wanted}"
            if {wanted, other.topic_type} == {_TWIST, _TWIST_STAMPED}:
                message += f"; set enable_stamped_cmd_vel to {str(wanted == _TWIST).lower()}"
            yield Diagnostic(Level.ERROR, f"{topic}: type", message)

    def _check_clock(self) -> Iterator[Diagnostic]:
        if self._discovered(CLOCK_TOPIC) and not self._node.get_clock().now().nanoseconds:
            topic = remapped(self._node, CLOCK_TOPIC)
            message = f"use_sim_time is set, but {topic} has not started; no commands are sent"
            yield Diagnostic(Level.ERROR, "clock: not running", message)


def _node_name(endpoint: Any) -> str:
    if endpoint.node_name == "_NODE_NAME_UNKNOWN_":
        return _UNNAMED
    return f"{endpoint.node_namespace.rstrip('/')}/{endpoint.node_name}"
