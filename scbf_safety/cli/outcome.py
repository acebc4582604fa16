"""Terminal output that the subcommands share: progress bars, tables and a run's results."""

import argparse
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from scbf_safety.model.events import printable


def progress(total: float | None, unit: str = "step", items: Iterable[Any] | None = None) -> Any:
    """A tqdm bar that appears on a terminal only, once a run has taken a second."""
    from tqdm import tqdm

    return tqdm(items, total=total, unit=unit, delay=1, leave=False, disable=None)


def add_zone_option(parser: argparse.ArgumentParser) -> None:
    """Add `--fail-on-zone`, whose value is passed to `conclude`."""
    parser.add_argument(
        "--fail-on-zone", action="store_true", help="exit with status 1 if a zone is violated"
    )


def conclude(summary: Mapping[str, Any], out: Path, fail_on_zone: bool = False) -> int:
    """Print a run's findings; return 1 if separation was lost or, on request, a zone violated."""
    from scbf_safety.tools.report.findings import findings, remarks, verdict

    show(f"{summary['title']}: {verdict(summary)} (method {summary['method']})")
    show_table([*findings(summary), ("Report", str(out / "report.html"))])
    for remark in (*remarks(summary), *summary.get("advice", ())):
        show(remark)
    violated = summary["zones"] is not None and not summary["zones"]["kept"]
    return int(not summary["separation_kept"] or (fail_on_zone and violated))


def show_table(rows: list[tuple[str, str]]) -> None:
    """Print labels and values in two columns."""
    width = max(len(label) for label, _ in rows)
    for label, value in rows:
        show(f"  {label:{width}}  {value}")


def show(line: str) -> None:
    """Print a line, made safe against terminal control characters in user-supplied text."""
    print(printable(line))
