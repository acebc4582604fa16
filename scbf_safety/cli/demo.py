"""`scbf demo`: the three nodes as processes, over DDS."""

import argparse
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from scbf_safety.cli.node import require_ros
from scbf_safety.cli.outcome import conclude, progress


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "demo",
        help="run a scenario through three ROS 2 nodes",
        description="Run a scenario through the simulator, formation and safety_filter nodes, in "
        "lockstep. DDS stays on this computer, in an unused domain.",
    )
    parser.add_argument("scenario", nargs="?", default="paper-1", help="as for simulate (paper-1)")
    parser.add_argument("--out", type=Path, default=Path("out"), help="results folder (out)")
    parser.add_argument("--config", type=Path, help="parameters that replace the scenario's")
    parser.add_argument("--method", choices=("predictive", "scbf", "hocbf"))
    parser.add_argument("--record", action="store_true", help="also write an MCAP bag to OUT/bag")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from scbf_safety.files.output import output_folder
    from scbf_safety.recordings.scenarios import load_scenario
    from scbf_safety.report.results import Results

    scenario = load_scenario(args.scenario, args.config, args.method)
    require_ros()
    from scbf_safety.ros.demo import play

    inputs = [path for path in (Path(args.scenario), args.config) if path and path.is_file()]
    with output_folder(args.out, inputs) as folder, ExitStack() as stack:
        recorder = None
        if args.record:
            from scbf_safety.recordings.bags.recorder import Recorder

            recorder = stack.enter_context(Recorder(folder / "bag", scenario.settings))
        results = stack.enter_context(Results(folder, scenario.scene))
        with progress(scenario.steps) as bar:
            play(scenario, args.scenario, lambda f: (results.add(f), bar.update()), recorder)
        summary = results.finish(scenario.notes)
    return conclude(summary, args.out)
