"""Adds a recording's bodies to a scenario."""

from dataclasses import replace
from itertools import islice
from pathlib import Path

from scbf_safety.errors import ConfigError
from scbf_safety.files.projection import LocalPlane
from scbf_safety.tools.recordings.ais.coverage import Coverage
from scbf_safety.tools.recordings.ais.log import AisLog
from scbf_safety.tools.recordings.ais.traffic import (
    MAX_REPORTS,
    RecordedTraffic,
    project,
    span_needed,
)
from scbf_safety.tools.sim.faults.kinds import check_faults
from scbf_safety.tools.sim.scenario import Scenario
from scbf_safety.tools.sim.schema import AisSpec
from scbf_safety.tools.sim.traffic import Sighting


def with_recorded_traffic(scenario: Scenario, ais: AisSpec, file: Path) -> Scenario:
    """The scenario with its file's bodies added, and its clock set to their time."""
    origin = scenario.settings.fleet.geo_origin
    if origin is None:
        raise ConfigError("ais needs filter.geo_origin: the latitude and longitude of x = 0, y = 0")
    log, plane = AisLog(file, ais.date_order, ais.columns), LocalPlane(*origin)
    start = _start(log, ais)
    coverage = Coverage(log, scenario, ais, start)
    near = _in_reach(coverage, scenario, ais, plane, start)
    traffic = RecordedTraffic(near, ais.report_interval)
    bodies = {each.id for each in near if each.time <= scenario.duration}
    if not bodies:
        raise coverage.refusal()
    _check_ids(scenario, bodies)
    return replace(
        scenario,
        traffic=(*scenario.traffic, traffic),
        names={**scenario.names, **{x: log.names[x] for x in bodies & log.names.keys()}},
        notes=(*scenario.notes, *coverage.notes(bodies, traffic), *log.notes),
        epoch=start,
    )


def _start(log: AisLog, ais: AisSpec) -> float:
    if ais.start is None:
        return min(report.time for report in log)
    if (start := log.time_from_words(ais.start)) is None:
        example = "10.5 s, as the file has no dates" if log.from_start else "2020-06-30T00:10:00"
        raise ConfigError(f"ais.start must be like {example}, not {ais.start!r}")
    return start


def _in_reach(
    coverage: Coverage, scenario: Scenario, ais: AisSpec, plane: LocalPlane, start: float
) -> list[Sighting]:
    settings = scenario.settings
    radius = ais.safety_radius or settings.fleet.obstacle_safety_radius
    radius = radius or settings.filter.separation
    left_out = set(map(_plain, ais.exclude))
    earliest, latest = (start + time for time in span_needed(settings, scenario.duration))
    wanted = (
        report
        for report in coverage.reports()
        if earliest < report.time <= latest and _plain(report.vessel) not in left_out
    )
    projected = project(wanted, plane, start, radius, coverage.log.flies)
    in_range = (each for each in projected if abs(each.position - ais.centre) <= ais.range)
    near = list(islice(in_range, MAX_REPORTS + 1))
    if len(near) > MAX_REPORTS:
        raise ConfigError(f"ais has over {MAX_REPORTS:,} reports; shorten ais.range or duration")
    return near


def _plain(body: str) -> str:
    return body.lstrip("0").casefold()


def _check_ids(scenario: Scenario, recorded: set[str]) -> None:
    scripted = [*(each.id for each in scenario.starts), *(x.id for x in scenario.spec.obstacles)]
    if shared := recorded.intersection(scripted):
        raise ConfigError(f"the id {min(shared)} is in the AIS file too; add it to ais.exclude")
    agents = scenario.settings.fleet.commanded
    others = recorded.union(scripted).difference(agents)
    check_faults(scenario.spec.faults, scenario.duration, agents, others)
