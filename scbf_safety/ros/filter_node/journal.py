"""Logs and publishes the filter's interventions, its control changes and its settings."""

from collections.abc import Sequence
from contextlib import ExitStack
from typing import Any

from rclpy.node import Node
from rclpy.qos import QoSProfile

from scbf_safety import msg
from scbf_safety.names import GEO_ORIGIN_TOPIC
from scbf_safety.outputs.description import SETTINGS, Description
from scbf_safety.outputs.messages import change_fields, intervention_fields
from scbf_safety.outputs.step import Step
from scbf_safety.outputs.wording import change_line
from scbf_safety.ros.processes import heard_topics, sensor_topics
from scbf_safety.ros.shared import qos
from scbf_safety.ros.shared.conversions import header
from scbf_safety.settings.building import parameters_of
from scbf_safety.settings.config import Settings

_LINES_AT_ONCE = 20  # per step, so that logging for a large fleet cannot delay the next step


class Journal:
    """Logs and publishes each event once. Its publishers last until `lifetime` closes."""

    def __init__(self, node: Node, lifetime: ExitStack) -> None:
        def publisher(kind: Any, topic: str, profile: QoSProfile) -> Any:
            created = node.create_publisher(kind, f"~/{topic}", profile)
            lifetime.callback(node.destroy_publisher, created)
            return created

        self._node = node
        self._interventions = publisher(msg.Intervention, "interventions", qos.HISTORY)
        self._changes = publisher(msg.ControlChange, "changes", qos.HISTORY)
        self._settings = publisher(msg.ControlChange, SETTINGS, qos.LATCHED)
        self._described: Settings | None = None
        self._started: float | None = None

    def tell(self, step: Step, stamp: float, settings: Settings) -> None:
        """Log and publish the events of a step, and the settings if they have changed."""
        if not (step.changes or step.interventions or settings is not self._described):
            return
        head = header(stamp, step.frame)
        for change in step.changes:
            self._changes.publish(msg.ControlChange(header=head, **change_fields(change)))
        for fields in map(intervention_fields, step.interventions):
            self._interventions.publish(msg.Intervention(header=head, **fields))
        self._log([*map(change_line, step.changes)], self._changes)
        self._log([each.text for each in step.interventions], self._interventions)
        if settings is not self._described:
            self._described = settings
            fields = change_fields(self._description(stamp, settings).as_change(stamp))
            self._settings.publish(msg.ControlChange(header=head, **fields))

    def _description(self, stamp: float, settings: Settings) -> Description:
        node, self._started = self._node, stamp if self._started is None else self._started
        fleet = settings.fleet
        sent = (fleet.topic(fleet.cmd_vel_out_topic, agent) for agent in fleet.commanded)
        names = (*heard_topics(fleet), *sensor_topics(settings), *sent, GEO_ORIGIN_TOPIC)
        topics = {name: str(node.resolve_topic_name(name)) for name in names}
        name = node.get_fully_qualified_name()
        return Description(name, float(self._started), parameters_of(settings), topics)

    def _log(self, lines: Sequence[str], publisher: Any) -> None:
        for line in lines[:_LINES_AT_ONCE]:
            self._node.get_logger().info(line)
        if (more := len(lines) - _LINES_AT_ONCE) > 0:
            self._node.get_logger().info(f"{more} more are on {publisher.topic_name}")
