"""Recorded vessels as a scenario's obstacles."""

import cmath
import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np

from scbf_safety.errors import ConfigError
from scbf_safety.files.projection import LocalPlane
from scbf_safety.recordings.ais.log import AisLog
from scbf_safety.recordings.ais.times import format_time, parse_time
from scbf_safety.sensors.nmea.report import AT_REST, AisReport
from scbf_safety.settings.config import Settings
from scbf_safety.sim.faults.kinds import check_faults
from scbf_safety.sim.nautical import KNOT
from scbf_safety.sim.scenario import Scenario
from scbf_safety.sim.schema import AisSpec
from scbf_safety.sim.traffic import Sighting

MAX_REPORTS = 1_000_000  # within a scenario's time and range
# Across a longer gap, or a faster jump, nobody knows where the vessel was.
MAX_GAP, MAX_SPEED = 600.0, 100 * KNOT
_BATCH = 10_000


class RecordedTraffic:
    """The filter hears each report once its time has come, and nothing in between.

    The truth, which only scores the run, joins a vessel's reports with straight lines. With an
    `interval`, the filter hears that truth so often, in place of the recorded reports.

    Attributes:
        legs, ends: the start of each such line, with the velocity along it, and when it ends.
    """

    def __init__(self, sightings: Iterable[Sighting], interval: float | None = None) -> None:
        self._interval = interval
        self._reports = sorted(sightings, key=lambda each: (each.time, each.id))
        self._times = [each.time for each in self._reports]
        self.legs: list[Sighting] = []
        last: dict[str, Sighting] = {}
        ends = []
        for report in self._reports:
            before = last.get(report.id, report)
            last[report.id] = report
            if 0 < (gap := report.time - before.time) <= MAX_GAP:
                velocity = (report.position - before.position) / gap
                if abs(velocity) <= MAX_SPEED:
                    self.legs.append(before._replace(velocity=velocity))
                    ends.append(report.time)
        self.ends = np.array(ends)
        self._starts = np.array([leg.time for leg in self.legs])

    def truth(self, time: float) -> list[Sighting]:
        # Legs are in the order of their ends, and none is longer than MAX_GAP.
        first, last = np.searchsorted(self.ends, (time, time + MAX_GAP + 1))
        rows = first + np.flatnonzero(self._starts[first:last] <= time)
        legs = {self.legs[row].id: self.legs[row] for row in rows.tolist()}
        return [
            Sighting(name, time, position + (velocity or 0) * (time - start), velocity, radius)
            for _, (name, start, position, velocity, radius) in sorted(legs.items())
        ]

    def reports(self, after: float, until: float) -> list[Sighting]:
        if every := self._interval:
            first, last = (math.floor(t / every) for t in (max(after, self._times[0]), until))
            return [each for k in range(first + 1, last + 1) for each in self.truth(k * every)]
        return self._reports[bisect_right(self._times, after) : bisect_right(self._times, until)]


def span_needed(settings: Settings, duration: float) -> tuple[float, float]:
    """The times of a run between which a report still counts, for the filter or for the truth."""
    return -min(settings.fleet.track_timeout, MAX_GAP), duration + MAX_GAP


def with_recorded_traffic(scenario: Scenario, ais: AisSpec, file: Path) -> Scenario:
    """The scenario with its AIS file's vessels added, and its clock set to their time."""
    fleet = scenario.settings.fleet
    if fleet.geo_origin is None:
        raise ConfigError("ais needs filter.geo_origin: the latitude and longitude of x = 0, y = 0")
    log = AisLog(file, ais.date_order)
    start = min(report.time for report in log) if ais.start is None else parse_time(ais.start)
    if start is None:
        raise ConfigError(f"ais.start must be like 2020-06-30T00:10:00, not {ais.start!r}")

    left_out = {name.lstrip("0") for name in ais.exclude}
    earliest, latest = (start + time for time in span_needed(scenario.settings, scenario.duration))
    wanted = (r for r in log if earliest < r.time <= latest and r.vessel not in left_out)
    radius = ais.safety_radius or fleet.obstacle_safety_radius
    radius = radius or scenario.settings.filter.separation
    projected = project(wanted, LocalPlane(*fleet.geo_origin), start, radius)
    in_range = (each for each in projected if abs(each.position - ais.centre) <= ais.range)
    near = list(islice(in_range, MAX_REPORTS + 1))
    if len(near) > MAX_REPORTS:
        raise ConfigError(f"ais has over {MAX_REPORTS:,} reports; shorten ais.range or duration")
    vessels = {each.id for each in near if each.time <= scenario.duration}
    centre = f"[{ais.centre.real:g}, {ais.centre.imag:g}]" if ais.centre else "geo_origin"
    times = f"{format_time(start)} to {format_time(start + scenario.duration)}"
    span = f"within {ais.range:g} m of {centre}, {times}"
    if not vessels:
        raise ConfigError(f"{log.path} has no vessel {span}; `scbf tracks` shows what it covers")
    scripted = [*(each.id for each in scenario.starts), *(x.id for x in scenario.spec.obstacles)]
    if shared := vessels.intersection(scripted):
        raise ConfigError(f"the id {min(shared)} is in the AIS file too; add it to ais.exclude")
    agents = scenario.settings.fleet.commanded
    others = vessels.union(scripted).difference(agents)
    check_faults(scenario.spec.faults, scenario.duration, agents, others)

    note = (
        f"{len(vessels)} recorded vessels {span}. They do not react to the fleet, and distances "
        "are to straight lines between their reports."
    )
    return replace(
        scenario,
        traffic=(*scenario.traffic, RecordedTraffic(near, ais.report_interval)),
        names={vessel: log.names[vessel] for vessel in vessels & log.names.keys()},
        notes=(*scenario.notes, note),
        epoch=start,
    )


def project(
    reports: Iterator[AisReport], plane: LocalPlane, start: float, radius: float
) -> Iterator[Sighting]:
    """Reports in the plane, with their times counted from `start`."""
    while batch := list(islice(reports, _BATCH)):
        latitude, longitude, course = np.array(
            [(r.latitude, r.longitude, r.course) for r in batch]
        ).T
        positions = (plane.to_plane(latitude, longitude) @ (1, 1j)).tolist()
        headings = plane.heading(latitude, longitude, np.nan_to_num(course)).tolist()
        for report, position, heading in zip(batch, positions, headings, strict=True):
            velocity: complex | None = cmath.rect(report.speed, heading)
            if math.isnan(report.speed + report.course):
                velocity = 0j if report.speed <= AT_REST else None
            yield Sighting(report.vessel, round(report.time - start, 3), position, velocity, radius)
