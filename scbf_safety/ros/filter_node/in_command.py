"""Subscribes to `in_command`, which says whether each vehicle follows the filter or a pilot."""

import itertools
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from typing import Any

from rclpy.node import Node
from std_msgs.msg import Bool

from scbf_safety.fleet.fleet import Fleet
from scbf_safety.ros.shared import qos
from scbf_safety.ros.spin import steady_timer

_LOOK_PERIOD = 0.25  # s
_TOPICS_PER_LOOK = 10  # each query walks the whole graph, and the next step must not wait


class InCommandTopics:
    """Holds each agent's last `in_command` message until the next step.

    Messages are held because a latched one may arrive before the clock starts. A volatile
    subscription matches every publisher, but misses a message that was latched earlier. So a
    latched subscription is added, but only once a latched publisher exists, since any other would
    warn of incompatible QoS. `on_message` is called with each topic and message.
    """

    def __init__(
        self, node: Node, fleet: Fleet, lifetime: ExitStack,
        on_message: Callable[[str, Bool], None] = lambda _topic, _message: None,
    ) -> None:  # fmt: skip
        self._node, self._fleet, self._lifetime = node, fleet, lifetime
        self._on_message, config = on_message, fleet.settings.fleet
        self.topics = {config.topic(config.in_command_topic, x): x for x in config.commanded}
        self._heard: dict[str, bool] = {}
        self._resolved = {x: self._subscribe(x, qos.LIVE.command).topic_name for x in self.topics}
        self._unlatched, self._turns = set(self.topics), itertools.cycle(self.topics)
        lifetime.callback(node.destroy_timer, steady_timer(node, _LOOK_PERIOD, self._look))

    def tell(self, now: float) -> None:
        """Before a step: pass each agent's latest value to the fleet."""
        while self._heard:
            agent, in_command = self._heard.popitem()
            self._fleet.in_command(agent, now, in_command)

    def is_latched(self, topic: str) -> bool:
        """Whether this topic has a latched (transient local) publisher."""
        return qos.is_latched(self._node, topic, self._resolved[topic])

    def _look(self) -> None:
        for topic in itertools.islice(self._turns, min(_TOPICS_PER_LOOK, len(self.topics))):
            if topic in self._unlatched and self.is_latched(topic):
                self._unlatched.remove(topic)
                self._subscribe(topic, qos.LATCHED)

    def _subscribe(self, topic: str, profile: Any) -> Any:
        subscription = self._node.create_subscription(
            Bool, topic, partial(self._hear, topic), profile
        )
        self._lifetime.callback(self._node.destroy_subscription, subscription)
        return subscription

    def _hear(self, topic: str, message: Bool) -> None:
        self._heard[self.topics[topic]] = message.data
        self._on_message(topic, message)
