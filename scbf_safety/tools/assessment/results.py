"""Writes an assessment's files, and recognises them so that a user's files are not replaced."""

import csv
import json
import math
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from scbf_safety.tools.assessment.trial import SCENARIO_FILE, Outcome
from scbf_safety.tools.files.output import file_that
from scbf_safety.tools.files.signature import is_signed
from scbf_safety.tools.files.tables import text_cell
from scbf_safety.tools.recordings.ais.log import AisLog
from scbf_safety.tools.report.authorship import RESULT_FILES

VERSION = 1
PAGE, SUMMARY, TABLE, WORST = "assessment.html", "assessment.json", "encounters.csv", "worst"
_COLUMNS = (
    *("encounter", "start", "x", "y", "heading", "unfiltered_ratio", "ratio", "vessel"),
    *("unfiltered_arrival", "arrival", "zones_kept"),
)


def row_of(outcome: Outcome, log: AisLog) -> dict[str, Any]:
    """One encounter as a row of `encounters.csv`."""
    encounter, plain, run = outcome
    start = encounter.passage.start
    ratios = (each.ratio if math.isfinite(each.ratio) else None for each in (plain, run))
    values = (
        *(encounter.number, log.time_in_words(encounter.passage.time)),
        *(round(start.real, 1), round(start.imag, 1), round(encounter.heading, 3)),
        *(*ratios, run.vessel, plain.arrival, run.arrival, run.zones_kept),
    )
    return dict(zip(_COLUMNS, values, strict=True))


def folder_of(outcome: Outcome) -> str:
    """The relative path of the folder for one of the worst runs."""
    return f"{WORST}/{outcome.encounter.number}"


def write_results(
    folder: Path, summary: Mapping[str, Any], rows: Iterable[Mapping[str, Any]], page: str
) -> None:
    """Write the summary, the page and the table. The worst runs write their own folders."""
    text = json.dumps(summary, indent=2, allow_nan=False)
    (folder / SUMMARY).write_text(text + "\n", encoding="utf-8")
    (folder / PAGE).write_text(page, encoding="utf-8", errors="replace")
    with (folder / TABLE).open("w", encoding="utf-8", errors="replace", newline="") as file:
        table = csv.DictWriter(file, _COLUMNS, lineterminator="\n")
        table.writeheader()
        table.writerows({**row, "vessel": text_cell(row["vessel"])} for row in rows)


def _foreign_run(worst: Path) -> Path | None:
    """The first path under `worst` that scbf did not write, such as an edited scenario, or None."""
    ours = RESULT_FILES | {SCENARIO_FILE: file_that(is_signed)}
    if worst.is_symlink() or not worst.is_dir():
        return worst
    for run in sorted(worst.iterdir()):
        if run.is_symlink() or not run.is_dir():
            return run
        for entry in sorted(run.iterdir()):
            if entry.name not in ours or ours[entry.name](entry):
                return entry
    return None


def _is_summary(path: Path) -> bool:
    content = json.loads(path.read_bytes())
    return isinstance(content, dict) and content.keys() >= {"version", "risk_ratio", "worst"}


ENTRIES = {
    PAGE: file_that(lambda path: b"Assessed by scbf_safety" in path.read_bytes()),
    SUMMARY: file_that(_is_summary),
    TABLE: file_that(lambda path: path.read_bytes().startswith(f"{','.join(_COLUMNS)}\n".encode())),
    WORST: _foreign_run,
}
