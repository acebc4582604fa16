"""The fleet knows topics by their configured names. An operator needs those after the remaps."""

import re
from functools import cache

from rclpy.node import Node

from scbf_safety.inputs.sensor_messages import state_topic
from scbf_safety.model.diagnostics import Diagnostic
from scbf_safety.settings.config import Settings
from scbf_safety.world.picture import OBSTACLE_ODOM_TOPIC, PLANS_TOPIC, TRACKS_TOPIC


class Remaps:
    """`name` gives any topic's. `vehicles` holds their topics, as `Fleet` takes them."""

    def __init__(self, node: Node, settings: Settings) -> None:
        self._node, fleet, state = node, settings.fleet, state_topic(settings)
        self.name = name = cache(self._resolve)
        self.vehicles = {
            agent: (
                name(fleet.topic(state, agent)),
                name(fleet.topic(fleet.cmd_vel_in_topic, agent)),
            )
            for agent in fleet.commanded
        }
        self.vehicles |= {p: (name(fleet.topic(state, p)), "") for p in fleet.peers}
        feeds = (TRACKS_TOPIC, OBSTACLE_ODOM_TOPIC, PLANS_TOPIC)
        self._feeds = {topic: name(topic) for topic in feeds if name(topic) != topic}

    def feed(self, topic: str) -> str:
        """The name after the remaps of a topic that belongs to no vehicle."""
        return self._feeds.get(topic, topic)

    def renamed(self, faults: list[Diagnostic]) -> list[Diagnostic]:
        """The faults, with those of such topics under their names after the remaps."""
        return [self._rename(fault) for fault in faults] if self._feeds else faults

    def _resolve(self, topic: str) -> str:
        remapped = self._node.resolve_topic_name(topic)
        same = remapped == self._node.resolve_topic_name(topic, only_expand=True)
        return topic if same else str(remapped)

    def _rename(self, fault: Diagnostic) -> Diagnostic:
        topic, _, kind = fault.name.partition(": ")
        if topic not in self._feeds:
            return fault
        as_a_name = rf"(?:^|(?<= on )){topic}\b"  # "obstacles" and "plans" are words too
        message = re.sub(as_a_name, self._feeds[topic], fault.message, count=1)
        return Diagnostic(fault.level, f"{self._feeds[topic]}: {kind}", message)
