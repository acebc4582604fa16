"""`scbf tracks`: summarise a file of AIS or ADS-B reports."""

import argparse
import json
from pathlib import Path
from typing import Any

from scbf_safety.cli.outcome import progress, show, show_table


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "tracks",
        help="describe a file of AIS or ADS-B tracks",
        description="Summarise a file of tracks, and count the skipped records by reason.",
    )
    parser.add_argument("file", type=Path, help="CSV, JSON or raw NMEA; plain, gzip or zip")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument(
        "--date-order",
        choices=("day-first", "month-first"),
        help="how to read a date like 01/02/2024, if the file leaves that ambiguous",
    )
    parser.add_argument(
        "--column",
        action="append",
        default=[],
        metavar="QUANTITY=NAME[:UNIT]",
        help="say which column holds what, as in id=tail or speed=v:m/s; may be repeated",
    )
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from scbf_safety.tools.recordings.ais.log import AisLog, describe

    log = AisLog(args.file, args.date_order, args.column)
    with progress(None, " reports", log) as reports:
        found = describe(log, reports)
    if args.json:
        print(json.dumps(found, indent=2))
        return 0
    skipped = [f"{n:,} {reason.replace('_', ' ')}" for reason, n in found["skipped"].items()]
    count, bodies = found["reports"], found["vessels"]
    show(f"{args.file}: {count:,} report{'s' * (count != 1)} of {bodies:,} {log.bodies(bodies)}")
    times = map(log.time_in_words, found["seconds"]) if log.from_start else None
    rows = [
        ("Time", " to ".join(times or (found["start"], found["end"]))),
        ("Latitude", "{:.4f} to {:.4f}".format(*found["latitude"])),
        ("Longitude", "{:.4f} to {:.4f}".format(*found["longitude"])),
    ]
    if "height" in found:
        rows.append(("Height", "{:,.0f} to {:,.0f} m".format(*found["height"])))
    show_table([*rows, ("Skipped", ", ".join(skipped) or "nothing")])
    for note in log.notes:
        show(note)
    return 0
