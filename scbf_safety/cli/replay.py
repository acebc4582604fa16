"""`scbf replay`: what the filter did in a recording, or what it would have commanded."""

import argparse
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from scbf_safety.cli.outcome import add_zone_option, conclude, progress
from scbf_safety.errors import InputError

if TYPE_CHECKING:
    from scbf_safety.tools.recordings.ardupilot.kinds import LogKind
    from scbf_safety.tools.recordings.open_loop import OpenLoopRun


def register(commands: Any) -> None:
    """Add the command to `scbf`."""
    parser = commands.add_parser(
        "replay",
        help="show what the filter did in a bag, or run it over a bag or an ArduPilot log",
        description="Show what the filter did, if the bag contains its status messages. "
        "Otherwise run the filter over the recording, and show what it would "
        "have commanded. Needs no ROS.",
    )
    parser.add_argument(
        "bag",
        type=Path,
        metavar="BAG",
        help="a bag's folder, an .mcap, .db3 or ROS 1 .bag file, or ArduPilot's .tlog or .BIN",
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
        help="folder for the report and a bag of the filtered commands (default: %(default)s)",
    )
    parser.add_argument(
        "--afresh",
        action="store_true",
        help="run the filter again, even if the bag contains its status messages",
    )
    parser.add_argument(
        "--filter",
        default="",
        metavar="NODE",
        help="replay only this filter node, if the bag has several (default: all)",
    )
    add_zone_option(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    """Replay one bag or log, and write the results."""
    from scbf_safety.tools.recordings.ardupilot.kinds import log_kind
    from scbf_safety.tools.recordings.bags.recorder import Recorder
    from scbf_safety.tools.report.results import Results

    kind = log_kind(args.bag)
    with (
        progress(None, "message") as bar,
        _log(args, kind, bar) if kind else _bag(args, bar) as (replay, folder),
        Results(folder, replay.scene) as results,
        Recorder(folder / "filtered", replay.settings) as recorder,
    ):
        for step, received, frame in replay.run(bar.update):
            recorder.step(step, received)
            results.add(frame)
        summary = results.finish(replay.notes(), replay.summary())
    return conclude(summary, args.out, args.fail_on_zone)


@contextmanager
def _bag(args: argparse.Namespace, bar: Any) -> Iterator[tuple["OpenLoopRun", Path]]:
    from scbf_safety.tools.recordings.bags.choice import choose
    from scbf_safety.tools.recordings.bags.reader import open_bag
    from scbf_safety.tools.recordings.bags.replay import Replay

    choice = choose(args.bag, args.config, args.filter, args.afresh)
    with (
        _output(args, choice.file or args.bag) as folder,
        open_bag(args.bag, bar.update, choice.wanted()) as bag,
    ):
        replay = Replay(bag, choice)
        bar.reset(total=sum(bag.counts[channel] for channel in replay.topics.channels))
        yield replay, folder


@contextmanager
def _log(
    args: argparse.Namespace, kind: "LogKind", bar: Any
) -> Iterator[tuple["OpenLoopRun", Path]]:
    from scbf_safety.tools.recordings.ardupilot.log import AutopilotLog
    from scbf_safety.tools.recordings.ardupilot.replay import LogReplay

    if not args.config:
        raise InputError(f"give the vehicle's limits with --config: {args.bag} does not hold them")
    if args.filter:
        raise InputError("--filter is for bags; mavlink_system chooses among a log's vehicles")
    with _output(args, args.config) as folder:
        log = AutopilotLog(args.bag, kind)
        replay = LogReplay(log, args.config, bar.update)
        bar.reset(total=log.length)
        yield replay, folder


def _output(args: argparse.Namespace, config: Path) -> AbstractContextManager[Path]:
    from scbf_safety.tools.files.output import output_folder
    from scbf_safety.tools.recordings.bags.authorship import foreign_part
    from scbf_safety.tools.report.authorship import RESULT_FILES

    entries = RESULT_FILES | {"filtered": foreign_part}
    return output_folder(args.out, entries, inputs=[args.bag, config])
