"""`scbf assess`: measure how well the filter protects a vehicle in recorded traffic."""

import argparse
from collections.abc import Callable
from pathlib import Path
from typing import Any

from scbf_safety.cli.outcome import progress, show, show_table

_MOST_ENCOUNTERS = 100_000


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "assess",
        help="measure a vehicle's risk in recorded traffic",
        description="Generate random encounters with recorded traffic, and simulate each "
        "with the filter and without it. Needs no ROS.",
    )
    add = parser.add_argument
    add(
        "--config", type=Path, required=True, metavar="FILE", help="a parameter file, or a scenario"
    )
    add(
        "--ais",
        type=Path,
        required=True,
        metavar="FILE",
        help="an AIS or ADS-B recording, in any format that scbf tracks reads",
    )
    add(
        "--out",
        type=Path,
        default=Path("out/assessment"),
        help="results folder (default: %(default)s)",
    )
    count = _within(int, 2, _MOST_ENCOUNTERS)
    add(
        "--encounters",
        type=count,
        default=200,
        metavar="N",
        help="number of encounters (default: %(default)s)",
    )
    add("--seed", type=_within(int, 0, 2**63), default=0, help="random seed (default: %(default)s)")
    add("--agent", metavar="ID", help="the vehicle to assess (default: the first agent)")
    add(
        "--speed",
        type=float,
        metavar="M/S",
        help="the vehicle's speed (default: halfway between min_speed and max_speed)",
    )
    add(
        "--report-interval",
        type=_within(float, 1, 600),
        metavar="S",
        help="report every vessel to the filter at this interval (default: as recorded)",
    )
    add(
        "--range",
        type=_within(float, 1, 1e6),
        default=50_000,
        metavar="M",
        help="use traffic within this distance of geo_origin, or of the busiest place if "
        "geo_origin is not set (default: %(default)s)",
    )
    add(
        "--date-order",
        choices=("day-first", "month-first"),
        help="how to read a date like 01/02/2024",
    )
    add(
        "--column",
        action="append",
        default=[],
        metavar="QUANTITY=NAME",
        help="say which column holds what, as in id=tail; may be repeated",
    )
    add(
        "--worst",
        type=_within(int, 0, 1000),
        default=5,
        metavar="N",
        help="write a report on this many of the worst runs (default: 5)",
    )
    add(
        "--jobs",
        type=_within(int, 1, 1024),
        metavar="N",
        help="number of processes (default: one per core)",
    )
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from scbf_safety.tools.assessment.area import read_area
    from scbf_safety.tools.assessment.assess import Series, assess
    from scbf_safety.tools.assessment.findings import findings, headline
    from scbf_safety.tools.assessment.results import ENTRIES, PAGE
    from scbf_safety.tools.assessment.vehicle import read_vehicle
    from scbf_safety.tools.assessment.workers import cores
    from scbf_safety.tools.files.output import output_folder
    from scbf_safety.tools.recordings.ais.log import AisLog

    vehicle = read_vehicle(args.config, args.agent, args.speed)
    worst, jobs = min(args.worst, args.encounters), args.jobs or cores()
    series = Series(args.encounters, worst, args.seed, jobs, args.report_interval, args.date_order)
    with output_folder(args.out, ENTRIES, [args.config, args.ais]) as folder:
        with progress(None, " reports") as bar:
            log = AisLog(args.ais, args.date_order, args.column)
            origin = vehicle.settings.fleet.geo_origin
            area = read_area(log, origin, args.range, vehicle.radius, bar.update)
        with progress(args.encounters + worst, "run") as bar:
            summary = assess(vehicle, area, series, folder, bar.update)

    show(headline(summary))
    rows = [("Worst run", str(args.out / each["report"])) for each in summary["worst"][:1]]
    show_table([*findings(summary), ("Report", str(args.out / PAGE)), *rows])
    for note in summary["notes"]:
        show(note)
    return 0


def _within(kind: type, least: float, most: float) -> Callable[[str], Any]:
    def number(text: str) -> Any:
        if not least <= (value := kind(text)) <= most:
            raise argparse.ArgumentTypeError(f"{text} is not between {least:,.0f} and {most:,.0f}")
        return value

    return number
