"""`scbf replay`: what the filter did in a recording, or what it would have commanded."""

import argparse
from pathlib import Path
from typing import Any

from scbf_safety.cli.outcome import add_zone_option, conclude, progress


def register(commands: Any) -> None:
    """Add the command to `scbf`."""
    parser = commands.add_parser(
        "replay",
        help="show what the filter did in a bag, or run it over one",
        description="Show what the filter did, if the bag holds its status. Otherwise run the "
        "node's logic over the recording, open loop. Needs no ROS.",
    )
    parser.add_argument(
        "bag", type=Path, metavar="BAG", help="a bag's folder, or an .mcap, .db3 or ROS 1 .bag file"
    )
    parser.add_argument(
        "--config",
        type=Path,
        metavar="FILE",
        help="the filter's parameters (default: those in the bag, or its parameters.yaml)",
    )
    parser.add_argument(
        "--out",
        type=Path,
        default=Path("out/replay"),
        metavar="DIR",
        help="receives the report and a bag of the filtered commands (default: %(default)s)",
    )
    parser.add_argument(
        "--afresh", action="store_true", help="run the filter anew, although the bag has its status"
    )
    parser.add_argument(
        "--filter", default="", metavar="NODE", help="one of a bag's several filters (default: all)"
    )
    add_zone_option(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    """Replay one bag and write the results."""
    from scbf_safety.tools.files.output import output_folder
    from scbf_safety.tools.recordings.bags.authorship import foreign_part
    from scbf_safety.tools.recordings.bags.choice import choose
    from scbf_safety.tools.recordings.bags.reader import open_bag
    from scbf_safety.tools.recordings.bags.recorder import Recorder
    from scbf_safety.tools.recordings.bags.replay import Replay
    from scbf_safety.tools.report.authorship import RESULT_FILES
    from scbf_safety.tools.report.results import Results

    choice = choose(args.bag, args.config, args.filter, args.afresh)
    entries = RESULT_FILES | {"filtered": foreign_part}
    with (
        output_folder(args.out, entries, inputs=[args.bag, choice.file or args.bag]) as folder,
        progress(None, "message") as bar,
        open_bag(args.bag, bar.update, choice.wanted()) as bag,
    ):
        replay = Replay(bag, choice)
        bar.reset(total=sum(bag.counts[channel] for channel in replay.topics.channels))
        with (
            Results(folder, replay.scene) as results,
            Recorder(folder / "filtered", replay.settings) as recorder,
        ):
            for step, received, frame in replay.run(bar.update):
                recorder.step(step, received)
                results.add(frame)
            summary = results.finish(replay.notes(), replay.summary())
    return conclude(summary, args.out, args.fail_on_zone)
