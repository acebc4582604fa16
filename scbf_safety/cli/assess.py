"""`scbf assess`: how safe a vehicle is in its own waters."""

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
        description="Draw many encounters from a recording, and sail each with the filter and "
        "without. Needs no ROS.",
    )
    add = parser.add_argument
    add("--config", type=Path, required=True, metavar="FILE", help="parameters, or a scenario")
    add("--ais", type=Path, required=True, metavar="FILE", help="a recording, as for tracks")
    add("--out", type=Path, default=Path("out/assessment"), help="results folder (%(default)s)")
    count = _within(int, 2, _MOST_ENCOUNTERS)
    add("--encounters", type=count, default=200, metavar="N", help="how many (%(default)s)")
    add("--seed", type=_within(int, 0, 2**63), default=0, help="of the draw (%(default)s)")
    add("--agent", metavar="ID", help="the vehicle (the first of agents)")
    add("--speed", type=float, metavar="M/S", help="its speed (the middle of its limits)")
    add(
        "--report-interval",
        type=_within(float, 1, 600),
        metavar="S",
        help="let the filter hear every vessel this often (as recorded)",
    )
    add(
        "--range",
        type=_within(float, 1, 1e6),
        default=50_000,
        metavar="M",
        help="the reach about geo_origin, or else about the busiest place (%(default)s)",
    )
    add("--date-order", choices=("day-first", "month-first"), help="as for tracks")
    add("--column", action="append", default=[], metavar="QUANTITY=NAME", help="as for tracks")
    add("--worst", type=_within(int, 0, 1000), default=5, metavar="N", help="runs to report (5)")
    add("--jobs", type=_within(int, 1, 1024), metavar="N", help="processes (one for each core)")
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
            raise argparse.ArgumentTypeError(f"{text} is not from {least:,.0f} to {most:,.0f}")
        return value

    return number
