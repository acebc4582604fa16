"""The options and the result handling that `simulate` and `demo` share."""

import argparse
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from scbf_safety.cli.outcome import add_zone_option, conclude, progress
from scbf_safety.model.config import METHODS
from scbf_safety.tools.files.output import output_folder
from scbf_safety.tools.sim.faults.kinds import sentence
from scbf_safety.tools.sim.record import Frame
from scbf_safety.tools.sim.scenario import Scenario

# Runs a scenario. It takes a callback for each frame and a bag recorder or None, and returns notes.
Player = Callable[[Callable[[Frame], None], Any], Sequence[str] | None]


def add_run_options(parser: argparse.ArgumentParser) -> None:
    """Add the options that `simulate` and `demo` share."""
    parser.add_argument(
        "--out", type=Path, default=Path("out"), help="results folder (default: out)"
    )
    parser.add_argument(
        "--config", type=Path, help="a file of parameters that override the scenario's"
    )
    parser.add_argument("--method", choices=METHODS, help="override the scenario's method")
    parser.add_argument("--record", action="store_true", help="also write an MCAP bag to OUT/bag")
    add_zone_option(parser)


def run_to_folder(
    args: argparse.Namespace,
    scenario: Scenario,
    play: Player,
    extra: Mapping[str, Any] | None = None,
) -> int:
    """Play a scenario, write and print its results, and return the exit status."""
    from scbf_safety.tools.recordings.bags.authorship import foreign_part
    from scbf_safety.tools.report.authorship import RESULT_FILES
    from scbf_safety.tools.report.results import Results

    named = (Path(args.scenario), args.config, vars(args).get("ais"))
    inputs = [path for path in named if path and path.is_file()]
    entries = RESULT_FILES | ({"bag": foreign_part} if args.record else {})
    with output_folder(args.out, entries, inputs) as folder, ExitStack() as stack:
        recorder = None
        if args.record:
            from scbf_safety.tools.recordings.bags.recorder import Recorder

            recorder = stack.enter_context(Recorder(folder / "bag", scenario.settings))
        results = stack.enter_context(Results(folder, scenario.scene))
        bar = stack.enter_context(progress(scenario.steps))

        def add(frame: Frame) -> None:
            results.add(frame)
            bar.update()

        notes = play(add, recorder) or ()
        injected = map(sentence, scenario.spec.faults)
        summary = results.finish([*scenario.notes, *injected, *notes], extra)
    return conclude(summary, args.out, args.fail_on_zone)
