"""Runs an assessment: draws the encounters, simulates them, and writes the results."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from scbf_safety.decision.filter.safety_filter import SafetyFilter
from scbf_safety.errors import ConfigError
from scbf_safety.tools.assessment import results
from scbf_safety.tools.assessment.area import TrafficArea
from scbf_safety.tools.assessment.encounters import Encounters
from scbf_safety.tools.assessment.figures import figures_of, worst
from scbf_safety.tools.assessment.findings import assumptions
from scbf_safety.tools.assessment.page import render_page
from scbf_safety.tools.assessment.trial import Trials
from scbf_safety.tools.assessment.vehicle import AssessedVehicle
from scbf_safety.tools.assessment.workers import Workers


@dataclass(frozen=True)
class Series:
    """How many `encounters` to draw, and how many of the `worst` get a report."""

    encounters: int
    worst: int
    seed: int
    jobs: int
    report_interval: float | None = None
    date_order: str | None = None


def assess(
    vehicle: AssessedVehicle,
    area: TrafficArea,
    series: Series,
    folder: Path,
    tick: Callable[[], object],
) -> dict[str, Any]:
    """Run the assessment, write its files to `folder`, and return the summary.

    `tick` is called after each encounter, and then after each report on one of the worst runs.
    """
    if any(each.id == vehicle.id for each in area.legs):
        raise ConfigError(
            f"the agent's id {vehicle.id} is also the id of a vessel in {area.log.path}"
        )
    source = Encounters(vehicle, area, series.seed)
    encounters = [source.draw(number) for number in range(1, series.encounters + 1)]
    trials = Trials(vehicle, area, series.report_interval, series.date_order)
    SafetyFilter(vehicle.settings.filter)  # any compiling happens once, and not in each worker

    outcomes = []
    with Workers(min(series.jobs, series.encounters)) as workers:
        for outcome in workers.run(trials.of(each).outcome for each in encounters):
            outcomes.append(outcome)
            tick()
        shown = {results.folder_of(each): each for each in worst(outcomes, series.worst)}
        for _ in workers.run(
            partial(trials.of(each.encounter).report, folder / name) for name, each in shown.items()
        ):
            tick()

    (folder / results.WORST).mkdir(exist_ok=True)  # so that no earlier run's reports stay
    summary = {
        "version": results.VERSION,
        "recording": area.log.path.name,
        "geo_origin": area.origin,
        "agent": vehicle.id,
        "speed": vehicle.speed,
        "safety_radius": vehicle.radius,
        "method": vehicle.settings.filter.method,
        "report_interval": series.report_interval,
        "seed": series.seed,
        "encounters": len(outcomes),
        "vessels": len({each.vessel for each in encounters}),
        **figures_of(outcomes),
        "worst": [
            results.row_of(each, area.log) | {"report": f"{name}/report.html"}
            for name, each in shown.items()
        ],
        "notes": assumptions(vehicle, area, series.report_interval),
    }
    page = render_page(summary, outcomes, vehicle, area)
    results.write_results(folder, summary, (results.row_of(x, area.log) for x in outcomes), page)
    return summary
