"""What the commands that run the filter show while they work and when they end."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any


def progress(total: float | None, unit: str = "step", items: Iterable[Any] | None = None) -> Any:
    """A tqdm bar that appears on a terminal only, once a run has taken a second."""
    from tqdm import tqdm

    return tqdm(items, total=total, unit=unit, delay=1, leave=False, disable=None)


def conclude(summary: Mapping[str, Any], out: Path) -> int:
    """Print a run's findings; return 0 if separation was kept and 1 if it was lost."""
    from scbf_safety.report.findings import findings, remarks, verdict

    show(f"{summary['title']}: {verdict(summary)} (method {summary['method']})")
    show_table([*findings(summary), ("Report", str(out / "report.html"))])
    for remark in remarks(summary):
        show(remark)
    return 0 if summary["separation_kept"] else 1


def show_table(rows: list[tuple[str, str]]) -> None:
    """Print labels and values in two columns."""
    width = max(len(label) for label, _ in rows)
    for label, value in rows:
        show(f"  {label:{width}}  {value}")


def show(line: str) -> None:
    """Print a line that holds users' text, which must not steer the terminal."""
    print("".join(c if c.isprintable() else ascii(c)[1:-1] for c in line))
