"""Recorded vessels and aircraft as simulated traffic: their reports, and their true paths."""

import cmath
import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np

from scbf_safety.files.projection import LocalPlane
from scbf_safety.inputs.nmea.report import AT_REST, AisReport, defers
from scbf_safety.model.units import KNOT
from scbf_safety.settings.config import Settings
from scbf_safety.tools.sim.traffic import Sighting

MAX_REPORTS = 1_000_000  # within a scenario's time and range
# Across a longer gap (s), or a faster jump (m/s), the vessel's path is treated as unknown.
MAX_GAP, MAX_SPEED = 600.0, 100 * KNOT
MAX_AIRSPEED = 700.0  # m/s: twice an airliner's, as whole seconds distort a short leg
_BATCH = 10_000


class RecordedTraffic:
    """Gives the filter each recorded report at its own time, and nothing in between.

    The truth, which only scores the run, joins a vessel's reports with straight lines. With an
    `interval`, the filter gets samples of that truth at this interval instead of the reports.

    Attributes:
        recorded: the reports that count, oldest first.
        legs, ends: the start of each such line, with the velocity along it, and when it ends.
    """

    def __init__(self, sightings: Iterable[Sighting], interval: float | None = None) -> None:
        self._interval = interval
        self.recorded = _without_coarse(sorted(sightings, key=lambda each: (each.time, each.id)))
        self._times = [each.time for each in self.recorded]
        self.legs: list[Sighting] = []
        last: dict[str, Sighting] = {}
        ends = []
        # The truth may also look ahead to a fine report.
        for report in reversed(_without_coarse(reversed(self.recorded))):
            if leg := _leg(last.get(report.id, report), report):
                self.legs.append(leg)
                ends.append(report.time)
            last[report.id] = report
        self.ends = np.array(ends)
        self._starts = np.array([leg.time for leg in self.legs])

    def truth(self, time: float) -> list[Sighting]:
        # Legs are in the order of their ends, and none is longer than MAX_GAP.
        first, last = np.searchsorted(self.ends, (time, time + MAX_GAP + 1))
        rows = first + np.flatnonzero(self._starts[first:last] <= time)
        legs = {self.legs[row].id: self.legs[row] for row in rows.tolist()}
        return [
            leg._replace(
                time=time,
                position=leg.position + (leg.velocity or 0) * (time - leg.time),
                height=leg.height + leg.climb * (time - leg.time),
            )
            for _, leg in sorted(legs.items())
        ]

    def reports(self, after: float, until: float) -> list[Sighting]:
        if every := self._interval:
            first, last = (math.floor(t / every) for t in (max(after, self._times[0]), until))
            return [each for k in range(first + 1, last + 1) for each in self.truth(k * every)]
        return self.recorded[bisect_right(self._times, after) : bisect_right(self._times, until)]


def _without_coarse(reports: Iterable[Sighting]) -> list[Sighting]:
    """Drop each long-range report that comes shortly after an exact one, in the order given."""
    kept: list[Sighting] = []
    last: dict[str, Sighting] = {}
    for report in reports:
        before = last.get(report.id, report)
        if not defers(report.error, before.error, abs(report.time - before.time)):
            kept.append(report)
            last[report.id] = report
    return kept


def _leg(before: Sighting, after: Sighting) -> Sighting | None:
    """The straight line between two reports, or None if the gap or the speed is too large."""
    if not 0 < (gap := after.time - before.time) <= MAX_GAP:
        return None
    velocity = (after.position - before.position) / gap
    if abs(velocity) > (MAX_AIRSPEED if before.flies else MAX_SPEED):
        return None
    return before._replace(velocity=velocity, climb=(after.height - before.height) / gap)


def span_needed(settings: Settings, duration: float) -> tuple[float, float]:
    """The span of run time whose reports are needed, by the filter or for the true paths."""
    return -min(settings.fleet.track_timeout, MAX_GAP), duration + MAX_GAP


def project(
    reports: Iterator[AisReport],
    plane: LocalPlane,
    start: float,
    radius: float,
    flies: bool = False,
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
            time, vertical = round(report.time - start, 3), (flies, report.height, report.climb)
            yield Sighting(report.vessel, time, position, velocity, radius, report.error, *vertical)
