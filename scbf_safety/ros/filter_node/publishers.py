"""Publishes the results of a step: commands, plans, statuses and markers."""

import dataclasses
import time
from collections.abc import Mapping
from contextlib import ExitStack
from typing import Any

from rclpy.node import Node
from visualization_msgs.msg import MarkerArray

from scbf_safety.model.config import FilterConfig
from scbf_safety.model.reports import Twist
from scbf_safety.msg import FilterStatus, GuardStatus, Plan
from scbf_safety.names import PLANS_TOPIC
from scbf_safety.outputs.step import Step
from scbf_safety.ros.filter_node.markers import marker_array
from scbf_safety.ros.shared import qos
from scbf_safety.ros.shared.conversions import guard_message, plan_message, status_message
from scbf_safety.ros.shared.wire import Commands
from scbf_safety.settings.config import FleetConfig

_REDRAW = 0.09  # s: ten pictures a second, however fast the steps come


class Publishers:
    """The filter's publishers, which last until `lifetime` closes."""

    def __init__(self, node: Node, fleet: FleetConfig, lockstep: bool, lifetime: ExitStack) -> None:
        def publisher(kind: Any, topic: str) -> Any:
            created = node.create_publisher(kind, topic, profiles.output)
            lifetime.callback(node.destroy_publisher, created)
            return created

        profiles, self._lockstep = qos.LOCKSTEP if lockstep else qos.LIVE, lockstep
        self._format = Commands(fleet.enable_stamped_cmd_vel)
        self._commands = {
            agent: publisher(self._format.type, fleet.topic(fleet.cmd_vel_out_topic, agent))
            for agent in fleet.commanded
        }
        self._status = publisher(FilterStatus, "~/status")
        self._guard = publisher(GuardStatus, "~/guard")
        self._markers = publisher(MarkerArray, "~/markers")
        self._plans = node.create_publisher(Plan, PLANS_TOPIC, len(fleet.commanded))
        lifetime.callback(node.destroy_publisher, self._plans)
        self._drawn = -_REDRAW

    def command(
        self, commands: Mapping[str, Twist], stamp: float, frames: Mapping[str, str]
    ) -> None:
        """Publish the commands, each with the `frame_id` of its nominal command."""
        for agent, twist in commands.items():
            self._commands[agent].publish(self._format.pack(twist, stamp, frames[agent]))

    def explain(self, step: Step, stamp: float, config: FilterConfig) -> None:
        """Send plans, both statuses and markers. None is built unless somebody listens."""
        if config.method == "predictive" and self._plans.get_subscription_count():
            plans = step.result.plans if step.result else {}
            for agent in self._commands:
                self._plans.publish(plan_message(step, agent, plans.get(agent, ()), stamp))
        if stamp != step.time:
            step = dataclasses.replace(step, time=stamp)
        if self._lockstep or self._guard.get_subscription_count():
            self._guard.publish(guard_message(step, config.guard_mode))
        if self._lockstep or self._status.get_subscription_count():
            self._status.publish(status_message(step))
        if (now := time.monotonic()) - self._drawn >= _REDRAW:
            self._drawn = now
            if self._markers.get_subscription_count():
                self._markers.publish(marker_array(step, config))
