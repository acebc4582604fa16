"""`scbf demo`: run a scenario through three ROS 2 nodes, as separate processes over DDS."""

import argparse
from functools import partial
from typing import Any

from scbf_safety.cli.node import require_ros
from scbf_safety.cli.runs import add_run_options, run_to_folder
from scbf_safety.ros.domain import private_domain
from scbf_safety.tools.recordings.scenarios import load_scenario


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "demo",
        help="run a scenario through three ROS 2 nodes",
        description="Run a scenario through the simulator, formation and safety_filter nodes, in "
        "lockstep. DDS stays on this computer, in an unused domain.",
    )
    parser.add_argument(
        "scenario",
        nargs="?",
        default="paper-1",
        help="a scenario file, or a built-in scenario as for scbf simulate (default: paper-1)",
    )
    add_run_options(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    scenario = load_scenario(args.scenario, args.config, args.method)
    with private_domain():  # before ROS is imported, which loads the middleware
        require_ros()
        from scbf_safety.ros.simulation.demo import play

        return run_to_folder(args, scenario, partial(play, scenario, args.scenario))
