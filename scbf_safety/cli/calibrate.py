"""`scbf calibrate`: estimate a vehicle's limits, delays and noise from a recording."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

from scbf_safety.cli.outcome import progress, show

if TYPE_CHECKING:
    from scbf_safety.settings.config import Settings
    from scbf_safety.tools.calibration.vehicle import Calibration
    from scbf_safety.tools.recordings.ardupilot.kinds import LogKind

_CONFIG, _PLOT = "calibrated.yaml", "fit.png"


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "calibrate",
        help="estimate limits, delays and noise from a bag or an ArduPilot log",
        description="Fit the turn limit, latency, turn lag, speeds and noise to a recording, "
        "and print them as YAML. Needs no ROS.",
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
        help="your parameters so far, which may lack the limits "
        "(default: the parameters.yaml of a bag that scbf recorded)",
    )
    parser.add_argument(
        "--separation",
        type=float,
        metavar="M",
        help="the distance to keep from other vehicles, which cannot be measured from a recording",
    )
    parser.add_argument(
        "--out",
        type=Path,
        default=Path("out/calibration"),
        metavar="DIR",
        help=f"folder for {_CONFIG} and {_PLOT} (default: %(default)s)",
    )
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from scbf_safety.tools.calibration import document
    from scbf_safety.tools.calibration.plot import draw_fit, is_our_plot
    from scbf_safety.tools.calibration.proposal import propose
    from scbf_safety.tools.files.output import file_that, output_folder
    from scbf_safety.tools.files.signature import is_signed, signed
    from scbf_safety.tools.recordings.ardupilot.kinds import log_kind
    from scbf_safety.tools.recordings.bags.settings import config_beside
    from scbf_safety.tools.sim.settings import parameters_from

    kind = log_kind(args.bag)
    config = args.config or config_beside(args.bag)
    given = parameters_from(config) if config else {}
    if args.separation is not None:
        given["separation"] = args.separation
    source = config or Path("--separation")
    entries = {_CONFIG: file_that(is_signed), _PLOT: file_that(is_our_plot)}
    with output_folder(args.out, entries, filter(None, (args.bag, config))) as folder:
        if kind:
            vehicles, notes = _of_log(args.bag, kind, source, given)
        else:
            vehicles, notes = _of_bag(args.bag, document.partial_settings(source, given))
        proposal = propose(vehicles, given)
        text = signed(document.whole_file(proposal, given))
        (folder / _CONFIG).write_text(text, encoding="utf-8")
        draw_fit(vehicles, folder / _PLOT)

    notes += [note for vehicle in vehicles for note in vehicle.notes]
    if len(vehicles) > 1:
        notes.append(
            "Vehicles that have no limits under overrides are assumed to share the same limits."
        )
    if lacking := document.missing(document.completed(proposal, given)):
        notes.append(f"Still to set by hand: {', '.join(lacking)}.")
    notes.append(
        f"Wrote the complete configuration to {args.out / _CONFIG}, and a plot of the fit to "
        f"{args.out / _PLOT}."
    )
    # Notes are printed as YAML comments, so the whole output can be pasted or redirected.
    for line in (*document.changed_part(proposal, given).splitlines(), *map("# {}".format, notes)):
        show(line)
    return 0


def _of_bag(path: Path, settings: "Settings") -> tuple[list["Calibration"], list[str]]:
    from scbf_safety.tools.calibration.reading import read_logs
    from scbf_safety.tools.calibration.vehicle import calibrate
    from scbf_safety.tools.recordings.bags.reader import open_bag
    from scbf_safety.tools.recordings.bags.sensors import sensor_channels

    drift = None if settings.fleet.estimate_drift else complex(*settings.filter.drift)
    wanted = sensor_channels(settings)
    with progress(None, "message") as bar, open_bag(path, bar.update, wanted) as bag:
        logs, notes = read_logs(bag, settings, bar.update)
    return [calibrate(log, drift) for log in progress(len(logs), "vehicle", logs)], notes


def _of_log(
    path: Path, kind: "LogKind", config: Path, given: dict[str, Any]
) -> tuple[list["Calibration"], list[str]]:
    from scbf_safety.tools.calibration.ardupilot import calibrate_log
    from scbf_safety.tools.recordings.ardupilot.log import AutopilotLog

    with progress(None, "message") as bar:
        return calibrate_log(AutopilotLog(path, kind), config, given, bar.update)
