"""Describes an assessment in words, for the terminal and for `assessment.html`."""

from collections.abc import Mapping
from typing import Any

from scbf_safety.tools.assessment.area import TrafficArea
from scbf_safety.tools.assessment.figures import CONFIDENCE
from scbf_safety.tools.assessment.trial import PATIENCE
from scbf_safety.tools.assessment.vehicle import AssessedVehicle

_ON_BOARD = 10.0  # s between a class A ship's reports, under way on a steady course
_SPARSE = 3 * _ON_BOARD


def headline(summary: Mapping[str, Any]) -> str:
    """One line that says what was assessed."""
    return (
        "{agent} at {speed:.3g} m/s, with a safety radius of {safety_radius:g} m: {encounters:,} "
        "encounters with {vessels:,} of the recorded vessels (seed {seed})"
    ).format(**summary)


def findings(summary: Mapping[str, Any]) -> list[tuple[str, str]]:
    """The rows of the results table, as (label, text)."""
    found = [
        (
            "Risk ratio",
            _share(summary["risk_ratio"], "conflicts still lost separation with the filter"),
        ),
        (
            "Induced risk",
            _share(summary["induced_risk"], "near passes lost separation with the filter"),
        ),
        (
            "Arrived",
            _share(summary["arrived"], f"runs arrived within {PATIENCE:g} times the planned time"),
        ),
    ]
    if time := summary["time_ratio"]:
        text = "{:.3f} ({:.3f} to {:.3f})".format(time["value"], *time["interval"])
        found.append(
            (
                "Travel time",
                f"{text} times as long as without the filter, for the runs that arrived",
            )
        )
    if violations := summary["zone_violations"]:
        found.append(("Zones", f"violated in {violations} of {summary['encounters']} encounters"))
    return found


def assumptions(vehicle: AssessedVehicle, area: TrafficArea, interval: float | None) -> list[str]:
    """Notes and caveats that the reader needs in order to interpret the figures."""
    recorded = area.report_interval
    if interval:
        hearing = (
            f"The filter received a report of every vessel every {interval:g} s, interpolated "
            f"linearly between recorded reports that are {recorded:.0f} s apart."
        )
    else:
        hearing = f"The filter received the reports as recorded, typically {recorded:.0f} s apart."
        if recorded > _SPARSE:
            hearing += (
                f" To simulate an AIS receiver on board, try --report-interval {_ON_BOARD:g}."
            )
    notes = [
        (
            "Without the filter, a conflict loses separation and a near pass does not. The "
            f"ranges in brackets are {CONFIDENCE:.0%} confidence intervals for this recording's "
            "traffic. Recorded vessels never give way."
        ),
        hearing,
        *area.log.notes,
    ]
    if not vehicle.has_zones:
        notes.append("The configuration has no zones, so routes and detours may cross land.")
    if len(vehicle.settings.fleet.commanded) > 1:
        notes.append(f"Only {vehicle.id} was simulated. Use --agent to assess another vehicle.")
    return notes


def _share(figure: Mapping[str, Any] | None, what: str) -> str:
    if figure is None:
        return "unknown: no encounter was of that kind"
    numbers = "{:.1%} ({:.1%} to {:.1%})".format(figure["value"], *figure["interval"])
    return f"{numbers}: {figure['count']:,} of {figure['of']:,} {what}"
