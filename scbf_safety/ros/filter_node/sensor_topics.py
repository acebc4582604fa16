"""Subscribes to sensor topics, whose message type and QoS are taken from their publishers."""

import importlib
import itertools
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from functools import partial
from typing import Any

from rclpy.node import Node
from rclpy.qos import ReliabilityPolicy

from scbf_safety.inputs.sensor_messages import TYPES, Sensor
from scbf_safety.ros.shared import qos
from scbf_safety.ros.spin import steady_timer

_LOOK_PERIOD = 0.1  # s
_TOPICS_PER_LOOK = 4  # each query walks the whole graph, and the next step must not wait


class SensorTopics:
    """Finds each sensor's publisher, and subscribes to match it.

    `on_message` is called with the sensor and the message.
    """

    def __init__(
        self,
        node: Node,
        sensors: Iterable[Sensor],
        on_message: Callable[[Sensor, Any], None],
        lifetime: ExitStack,
    ) -> None:
        self._node, self._on_message = node, on_message
        self._subscriptions: dict[Sensor, tuple[tuple[str, bool], Any]] = {}
        self.follow(sensors)
        if self._sensors:
            lifetime.callback(self.follow, ())
            lifetime.callback(node.destroy_timer, steady_timer(node, _LOOK_PERIOD, self._look))

    def follow(self, sensors: Iterable[Sensor]) -> None:
        """Replace the set of sensors, and unsubscribe from those that were removed."""
        self._sensors = list(sensors)
        self._turns = itertools.cycle(self._sensors)
        for sensor in self._subscriptions.keys() - self._sensors:
            self._node.destroy_subscription(self._subscriptions.pop(sensor)[1])

    def _look(self) -> None:
        for sensor in itertools.islice(self._turns, min(_TOPICS_PER_LOOK, len(self._sensors))):
            found = self._node.get_publishers_info_by_topic(sensor.topic)
            if usable := [each for each in found if each.topic_type in TYPES[sensor.parameter]]:
                # A cloud is hundreds of datagrams, and best effort loses it with any one of them.
                reliable = sensor.parameter == "lidar_topics" and all(map(_is_reliable, usable))
                self._subscribe(sensor, min(each.topic_type for each in usable), reliable)

    def _subscribe(self, sensor: Sensor, kind: str, reliable: bool) -> None:
        if sensor in self._subscriptions:
            form, subscription = self._subscriptions[sensor]
            if form == (kind, reliable):
                return
            self._node.destroy_subscription(subscription)
        package, _, name = kind.split("/")
        message_type = getattr(importlib.import_module(f"{package}.msg"), name)
        profile = qos.SWEEPS[reliable] if sensor.parameter == "lidar_topics" else qos.LIVE.state
        callback = partial(self._on_message, sensor)
        subscription = self._node.create_subscription(message_type, sensor.topic, callback, profile)
        self._subscriptions[sensor] = (kind, reliable), subscription


def _is_reliable(publisher: Any) -> bool:
    return bool(publisher.qos_profile.reliability == ReliabilityPolicy.RELIABLE)
