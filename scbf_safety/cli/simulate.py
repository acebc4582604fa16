"""`scbf simulate`: run a scenario in closed loop, without ROS."""

import argparse
from collections.abc import Callable
from pathlib import Path
from typing import Any

from scbf_safety.cli.runs import add_run_options, run_to_folder
from scbf_safety.tools.recordings.scenarios import load_scenario
from scbf_safety.tools.sim.builtin import NAMES
from scbf_safety.tools.sim.loop import Listener, Simulation
from scbf_safety.tools.sim.record import Frame


def register(commands: Any) -> None:
    others = ", ".join(name for name in NAMES if not name.startswith("imazu"))
    parser = commands.add_parser(
        "simulate",
        help="run a scenario without ROS",
        description="Run a scenario through the same code as the filter node, without ROS.",
    )
    parser.add_argument(
        "scenario",
        help=f"a YAML file, a DNV traffic situation, or one of: {others}, imazu-01 to imazu-22",
    )
    add_run_options(parser)
    parser.add_argument("--ais", type=Path, help="an AIS file that replaces the scenario's")
    parser.add_argument(
        "--bypass", action="store_true", help="bypass the filter, to show what happens without it"
    )
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    scenario = load_scenario(args.scenario, args.config, args.method, args.ais)

    def play(add: Callable[[Frame], None], recorder: Listener | None) -> list[str]:
        simulation = Simulation(scenario, recorder, filtered=not args.bypass)
        for frame in simulation:
            add(frame)
        return list(simulation.faults.values())

    return run_to_folder(args, scenario, play, {"method": "bypassed"} if args.bypass else None)
