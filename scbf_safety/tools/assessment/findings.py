"""An assessment in words, for the terminal and the page."""

from collections.abc import Mapping
from typing import Any

from scbf_safety.tools.assessment.area import TrafficArea
from scbf_safety.tools.assessment.figures import CONFIDENCE
from scbf_safety.tools.assessment.trial import PATIENCE
from scbf_safety.tools.assessment.vehicle import AssessedVehicle

_ON_BOARD = 10.0  # s between a class A ship's reports, under way on a steady course
_SPARSE = 3 * _ON_BOARD


def headline(summary: Mapping[str, Any]) -> str:
    """What was assessed."""
    return (
        "{agent} at {speed:.3g} m/s, keeping {safety_radius:g} m: {encounters:,} encounters with "
        "{vessels:,} of the recorded vessels (seed {seed})"
    ).format(**summary)


def findings(summary: Mapping[str, Any]) -> list[tuple[str, str]]:
    """A labelled sentence for each figure."""
    found = [
        ("Risk ratio", _share(summary["risk_ratio"], "conflicts still lose separation")),
        ("Induced risk", _share(summary["induced_risk"], "near passes become a loss")),
        ("Arrived", _share(summary["arrived"], f"within {PATIENCE:g} times the planned time")),
    ]
    if time := summary["time_ratio"]:
        text = "{:.3f} ({:.3f} to {:.3f})".format(time["value"], *time["interval"])
        found.append(("Time", f"{text} times as long as without the filter, for those that arrive"))
    if violations := summary["zone_violations"]:
        found.append(("Zones", f"violated in {violations} of {summary['encounters']} encounters"))
    return found


def assumptions(vehicle: AssessedVehicle, area: TrafficArea, interval: float | None) -> list[str]:
    """What a reader must know to take the figures rightly."""
    recorded = area.report_interval
    if interval:
        hearing = (
            f"The filter heard every vessel each {interval:g} s, on a straight line between "
            f"recorded reports that are {recorded:.0f} s apart."
        )
    else:
        hearing = f"The filter heard the recorded reports, typically {recorded:.0f} s apart."
        if recorded > _SPARSE:
            hearing += f" For a receiver on board, try --report-interval {_ON_BOARD:g}."
    notes = [
        f"Brackets hold {CONFIDENCE:.0%} confidence intervals, for this recording's traffic. "
        "Its vessels never give way.",
        hearing,
        *area.log.notes,
    ]
    if not vehicle.has_zones:
        notes.append("The configuration has no zones, so routes and detours may cross land.")
    if len(vehicle.settings.fleet.commanded) > 1:
        notes.append(f"{vehicle.id} was alone in each encounter; --agent chooses another vehicle.")
    return notes


def _share(figure: Mapping[str, Any] | None, what: str) -> str:
    if figure is None:
        return "unknown: no encounter was of that kind"
    numbers = "{:.1%} ({:.1%} to {:.1%})".format(figure["value"], *figure["interval"])
    return f"{numbers}: {figure['count']:,} of {figure['of']:,} {what}"
