"""Runs a scenario through the simulator, formation and safety_filter nodes, and then exits."""

from functools import partial
from pathlib import Path

from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction

from scbf_safety.errors import ConfigError
from scbf_safety.names import STATUS_TOPIC
from scbf_safety.ros.launching import describe, end_launch, is_on, isolate, node, rviz, switch
from scbf_safety.ros.processes import own_filter

_part = partial(node, on_exit=end_launch)  # without any one of them the run cannot go on


def generate_launch_description() -> LaunchDescription:
    texts = {
        "scenario": ("paper-1", "A built-in scenario or a file"),
        "params_file": ("", "Filter parameters that replace the scenario's"),
        "real_time_factor": ("1", "Simulated seconds per second"),
        "out": ("", "A folder for the report; empty for none"),
    }
    return LaunchDescription(
        [
            *(
                DeclareLaunchArgument(name, default_value=default, description=description)
                for name, (default, description) in texts.items()
            ),
            switch("lockstep", "Run as fast as the nodes answer, and repeatably"),
            switch("decentralised", "One filter per vehicle; not in lockstep"),
            switch("rviz", "Show the filter's markers"),
            OpaqueFunction(function=_start),
        ]
    )


def _start(context: LaunchContext) -> list:
    given, lockstep = context.launch_configurations, is_on(context, "lockstep")
    config = Path(given["params_file"]).expanduser() if given["params_file"] else None
    fleet = describe(config, given["scenario"])
    for_filter = fleet["parameters"] | {"lockstep": lockstep, "use_sim_time": not lockstep}
    if not is_on(context, "decentralised"):
        filters = [_part("safety_filter", for_filter)]
    elif lockstep:
        raise ConfigError("decentralised filters cannot run in lockstep; raise real_time_factor")
    else:
        # All filters publish their status on one topic, for the simulator. RViz shows the markers
        # of the first filter.
        filters, shared = [], [("~/status", STATUS_TOPIC), ("~/markers", "safety_filter/markers")]
        for agent in fleet["agents"]:
            name, own = own_filter(agent, fleet["agents"])
            filters.append(_part("safety_filter", for_filter | own, name=name, remappings=shared))
            shared = shared[:1]

    run = {"scenario": given["scenario"], "lockstep": lockstep}
    pace = {"real_time_factor": float(given["real_time_factor"]), "out": given["out"]}
    arguments = ["--config", str(config)] if config else []
    return [
        isolate(),
        *filters,
        _part("formation", run, arguments=arguments),
        _part("simulator", run | pace, arguments=arguments),
        *([rviz(fleet["frame"] or "map")] if is_on(context, "rviz") else []),
    ]
