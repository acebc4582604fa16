"""Subscriptions to topics that may have one of several types: each follows its publisher."""

import importlib
import itertools
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from functools import partial
from typing import Any

from rclpy.node import Node
from rclpy.qos import ReliabilityPolicy

from scbf_safety.inputs.sensor_messages import READERS, Source
from scbf_safety.ros.shared import qos
from scbf_safety.ros.spin import steady_timer

_LOOK_PERIOD = 0.1  # s
_TOPICS_PER_LOOK = 4  # each query walks the whole graph, and the next step must not wait


class SensorTopics:
    """`on_message` gets the source, the name of the message's type, and the message."""

    def __init__(
        self,
        node: Node,
        sources: Iterable[Source],
        on_message: Callable[[Source, str, Any], None],
        lifetime: ExitStack,
    ) -> None:
        self._node, self._on_message = node, on_message
        self._subscriptions: dict[Source, tuple[tuple[str, bool], Any]] = {}
        self._sources = list(sources)
        self._turns = itertools.cycle(self._sources)
        if self._sources:
            lifetime.callback(self._close)
            lifetime.callback(node.destroy_timer, steady_timer(node, _LOOK_PERIOD, self._look))

    def _look(self) -> None:
        for source in itertools.islice(self._turns, min(_TOPICS_PER_LOOK, len(self._sources))):
            found = self._node.get_publishers_info_by_topic(source.topic)
            if usable := [each for each in found if each.topic_type in READERS[source.parameter]]:
                # A cloud is hundreds of datagrams, and best effort loses it with any one of them.
                reliable = source.parameter == "lidar_topics" and all(map(_is_reliable, usable))
                self._subscribe(source, min(each.topic_type for each in usable), reliable)

    def _subscribe(self, source: Source, kind: str, reliable: bool) -> None:
        if source in self._subscriptions:
            form, subscription = self._subscriptions[source]
            if form == (kind, reliable):
                return
            self._node.destroy_subscription(subscription)
        package, _, name = kind.split("/")
        message_type = getattr(importlib.import_module(f"{package}.msg"), name)
        profile = qos.SWEEPS[reliable] if source.parameter == "lidar_topics" else qos.LIVE.state
        callback = partial(self._on_message, source, kind)
        subscription = self._node.create_subscription(message_type, source.topic, callback, profile)
        self._subscriptions[source] = (kind, reliable), subscription

    def _close(self) -> None:
        for _, subscription in self._subscriptions.values():
            self._node.destroy_subscription(subscription)


def _is_reliable(publisher: Any) -> bool:
    return bool(publisher.qos_profile.reliability == ReliabilityPolicy.RELIABLE)
