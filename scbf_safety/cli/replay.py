"""`scbf replay`: what the filter would have commanded on a recording."""

import argparse
from pathlib import Path
from typing import Any

from scbf_safety.cli.outcome import add_zone_option, conclude, progress


def register(commands: Any) -> None:
    """Add the command to `scbf`."""
    parser = commands.add_parser(
        "replay",
        help="run the filter over a bag",
        description="Run the node's logic over a recording, open loop. Needs no ROS.",
    )
    parser.add_argument(
        "bag", type=Path, metavar="BAG", help="a bag's folder, or an .mcap, .db3 or ROS 1 .bag file"
    )
    parser.add_argument(
        "--config",
        type=Path,
        metavar="FILE",
        help="the filter's parameters (default: the parameters.yaml of a bag that scbf recorded)",
    )
    parser.add_argument(
        "--out",
        type=Path,
        default=Path("out/replay"),
        metavar="DIR",
        help="receives the report and a bag of the filtered commands (default: %(default)s)",
    )
    add_zone_option(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    """Replay one bag and write the results."""
    from scbf_safety.tools.files.output import output_folder
    from scbf_safety.tools.recordings.bags.authorship import foreign_part
    from scbf_safety.tools.recordings.bags.reader import open_bag
    from scbf_safety.tools.recordings.bags.recorder import Recorder
    from scbf_safety.tools.recordings.bags.replay import Replay
    from scbf_safety.tools.recordings.bags.sensors import sensor_channels
    from scbf_safety.tools.recordings.bags.settings import recorded_config, replay_settings
    from scbf_safety.tools.report.authorship import RESULT_FILES
    from scbf_safety.tools.report.results import Results
    from scbf_safety.tools.sim.record import RunSetup

    config = args.config or recorded_config(args.bag)
    settings = replay_settings(config)
    entries = RESULT_FILES | {"filtered": foreign_part}
    with (
        output_folder(args.out, entries, inputs=[args.bag, config]) as folder,
        progress(None, "message") as bar,
        open_bag(args.bag, bar.update, sensor_channels(settings)) as bag,
    ):
        replay = Replay(bag, settings)
        bar.reset(total=sum(bag.counts[channel] for channel in replay.topics.channels))
        scene = RunSetup(f"Replay of {args.bag.resolve().name}", settings.filter, open_loop=True)
        with (
            Results(folder, scene) as results,
            Recorder(folder / "filtered", replay.settings) as recorder,
        ):
            for step, received, frame in replay.run(bar.update):
                recorder.step(step, received)
                results.add(frame)
            summary = results.finish(replay.notes(), replay.summary())
    return conclude(summary, args.out, args.fail_on_zone)
