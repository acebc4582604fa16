"""`scbf simulate`: the closed loop without ROS."""

import argparse
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from scbf_safety.cli.outcome import conclude, progress
from scbf_safety.sim.builtin import NAMES


def register(commands: Any) -> None:
    others = ", ".join(name for name in NAMES if not name.startswith("imazu"))
    parser = commands.add_parser(
        "simulate",
        help="run a scenario without ROS",
        description="Run a scenario through the node's own logic, without ROS.",
    )
    parser.add_argument(
        "scenario",
        help=f"a YAML file, a DNV traffic situation, or one of: {others}, imazu-01 to imazu-22",
    )
    parser.add_argument("--out", type=Path, default=Path("out"), help="results folder (out)")
    parser.add_argument("--config", type=Path, help="parameters that replace the scenario's")
    parser.add_argument("--method", choices=("predictive", "scbf", "hocbf"))
    parser.add_argument("--bypass", action="store_true", help="show what happens unfiltered")
    parser.add_argument("--record", action="store_true", help="also write an MCAP bag to OUT/bag")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from scbf_safety.files.output import output_folder
    from scbf_safety.recordings.scenarios import load_scenario
    from scbf_safety.report.results import Results
    from scbf_safety.sim.loop import Simulation

    scenario = load_scenario(args.scenario, args.config, args.method)
    inputs = [path for path in (Path(args.scenario), args.config) if path and path.is_file()]
    with output_folder(args.out, inputs) as folder, ExitStack() as stack:
        recorder = None
        if args.record:
            from scbf_safety.recordings.bags.recorder import Recorder

            recorder = stack.enter_context(Recorder(folder / "bag", scenario.settings))
        results = stack.enter_context(Results(folder, scenario.scene))
        simulation = Simulation(scenario, recorder, filtered=not args.bypass)
        for frame in stack.enter_context(progress(scenario.steps, items=simulation)):
            results.add(frame)
        notes = [*scenario.notes, *simulation.faults.values()]
        summary = results.finish(notes, {"method": "bypassed"} if args.bypass else None)
    return conclude(summary, args.out)
