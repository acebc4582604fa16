"""One filter per vehicle. All read the same file, whose `agents` lists the fleet.

Aboard a vehicle, pass its id as `agent`. Without that, every vehicle's filter starts here.
"""

from pathlib import Path

from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction

from scbf_safety.errors import ConfigError
from scbf_safety.ros.launching import (
    describe,
    filter_arguments,
    filter_node,
    recorder_nodes,
    source_nodes,
)
from scbf_safety.ros.processes import own_filter


def generate_launch_description() -> LaunchDescription:
    agent = DeclareLaunchArgument("agent", default_value="", description="This vehicle's id")
    return LaunchDescription([*filter_arguments(), agent, OpaqueFunction(function=_start)])


def _start(context: LaunchContext) -> list:
    path, agent = (context.launch_configurations[name] for name in ("params_file", "agent"))
    config = describe(Path(path).expanduser())
    fleet = [*config["agents"], *config["peers"]]
    if not fleet:
        raise ConfigError(f"{path} must list the fleet as agents")
    if agent and agent not in fleet:
        raise ConfigError(f"agent {agent} is not one of the vehicles in {path}: {', '.join(fleet)}")
    filters = [own_filter(each, fleet) for each in ([agent] if agent else fleet)]
    others = [*source_nodes(context, *filters), *recorder_nodes(context, filters)]
    return [*(filter_node(context, *each) for each in filters), *others]
