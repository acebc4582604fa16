"""What the `simulator` and `formation` nodes share: a scenario, and the topics that it implies."""

import dataclasses
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node

from scbf_safety.errors import ConfigError
from scbf_safety.model.parameters import Declaration, Parameter
from scbf_safety.ros.shared import qos
from scbf_safety.ros.shared.topics import check_topic_names
from scbf_safety.ros.shared.wire import Commands
from scbf_safety.tools.recordings.scenarios import load_scenario
from scbf_safety.tools.sim.scenario import Scenario


def check_unattended(scenario: Scenario) -> None:
    """Raise `ConfigError` if a scenario needs an operator, a radio or a late departure."""
    spec = scenario.spec
    needs = {
        "actions": bool(spec.actions),
        "decentralised": spec.decentralised,
        "departs after 0 s": any(agent.departs for agent in spec.agents),
    }
    if used := [key for key, is_used in needs.items() if is_used]:
        raise ConfigError(
            f"{scenario.name} uses {', '.join(used)}, which the simulator node cannot play; "
            "run it with scbf simulate"
        )


class ScenarioNode(Node):
    """A node with the parameters `scenario` and `lockstep`.

    The file `config` overrides the scenario's filter parameters.
    """

    def __init__(self, name: str, config: Path | None, scenario: Scenario | None = None) -> None:
        super().__init__(name)
        source = self.setting("scenario", "paper-1", Parameter("A built-in scenario or a file"))
        self.lockstep = self.setting(
            "lockstep", False, Parameter("Wait for the other nodes in each tick")
        )
        self.scenario = scenario or load_scenario(source, config)
        self.fleet = self.scenario.settings.fleet
        check_topic_names(self.scenario.settings)
        self.profiles = qos.LOCKSTEP if self.lockstep else qos.LIVE
        self.commands = Commands(self.fleet.enable_stamped_cmd_vel)
        if not self.lockstep and not self.scenario.epoch:
            # ROS treats a clock at zero as not started, and ours must be valid while it waits.
            self.scenario = dataclasses.replace(self.scenario, epoch=1.0)

    def setting(self, name: str, default: Any, rule: Parameter) -> Any:
        """Declare a parameter that is read once, and return its checked value."""
        descriptor = ParameterDescriptor(
            description=rule.meaning, dynamic_typing=True, read_only=True
        )
        value = self.declare_parameter(name, default, descriptor).value
        return Declaration(name, type(default), False, default, rule).checked(value)

    def publishers_for(self, template: str, kind: Any) -> dict[str, Any]:
        """One publisher per agent."""
        return {
            agent: self.create_publisher(
                kind, self.fleet.topic(template, agent), self.profiles.output
            )
            for agent in self.fleet.commanded
        }

    def listen_to(self, template: str, kind: Any, take: Callable[[str, bytes], None]) -> None:
        """Hand `take` each agent's id and raw messages."""
        for agent in self.fleet.commanded:
            topic, callback = self.fleet.topic(template, agent), partial(take, agent)
            self.create_subscription(kind, topic, callback, self.profiles.state, raw=True)
