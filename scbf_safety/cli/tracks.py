"""`scbf tracks`: what an AIS file holds."""

import argparse
import json
from pathlib import Path
from typing import Any

from scbf_safety.cli.outcome import progress, show, show_table


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "tracks",
        help="describe an AIS file",
        description="Describe an AIS file, and count what was skipped by reason.",
    )
    parser.add_argument("file", type=Path, help="CSV or raw NMEA; plain, gzip or zip")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument(
        "--date-order",
        choices=("day-first", "month-first"),
        help="how to read a date like 01/02/2024, where the file does not tell",
    )
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from scbf_safety.recordings.ais.log import AisLog, describe

    log = AisLog(args.file, args.date_order)
    with progress(None, " reports", log) as reports:
        found = describe(log, reports)
    if args.json:
        print(json.dumps(found, indent=2))
        return 0
    skipped = [f"{n:,} {reason.replace('_', ' ')}" for reason, n in found["skipped"].items()]
    show(f"{args.file}: {found['reports']:,} reports of {found['vessels']:,} vessels")
    show_table(
        [
            ("Time", f"{found['start']} to {found['end']}"),
            ("Latitude", "{:.4f} to {:.4f}".format(*found["latitude"])),
            ("Longitude", "{:.4f} to {:.4f}".format(*found["longitude"])),
            ("Skipped", ", ".join(skipped) or "nothing"),
        ]
    )
    return 0
