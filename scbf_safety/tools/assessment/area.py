"""Recorded traffic in local coordinates, as arrays for testing a route against all vessels."""

import math
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from scbf_safety.errors import InputError
from scbf_safety.files.projection import LocalPlane
from scbf_safety.inputs.nmea.report import AisReport
from scbf_safety.tools.recordings.ais.log import AisLog
from scbf_safety.tools.recordings.ais.traffic import MAX_GAP, MAX_REPORTS, RecordedTraffic, project
from scbf_safety.tools.sim.traffic import Sighting

UNDER_WAY = 0.5  # m/s; a vessel that swings at its mooring stays below a knot
_CELL = 0.1  # degrees: the grid on which the busiest place is found
_FAST = 95  # the percentile of speed that represents fast traffic


@dataclass(frozen=True)
class Passage:
    """A straight route at constant velocity over ground, from `start` at `time`, for `duration`."""

    time: float
    duration: float
    start: complex
    velocity: complex

    def at(self, time: float | NDArray[np.float64]) -> NDArray[np.complex128]:
        return np.asarray(self.start + self.velocity * (time - self.time))

    @property
    def goal(self) -> complex:
        return self.start + self.velocity * self.duration


class TrafficArea:
    """The reports around `origin`, and the straight legs between them that runs are scored by.

    Attributes:
        under_way: the indices of the legs on which a vessel moves.
    """

    def __init__(
        self, log: AisLog, origin: tuple[float, float], sightings: Iterable[Sighting]
    ) -> None:
        self.log, self.origin = log, origin
        self.sightings = sorted(sightings, key=lambda each: each.time)
        self._times = [each.time for each in self.sightings]
        self.first, self.last = self._times[0], self._times[-1]
        traffic = RecordedTraffic(self.sightings)
        self.legs, self.ends = traffic.legs, traffic.ends
        self.starts = np.array([leg.time for leg in self.legs])
        self.positions = np.array([leg.position for leg in self.legs], dtype=complex)
        self.velocities = np.array([leg.velocity for leg in self.legs], dtype=complex)
        self.under_way = np.flatnonzero(np.abs(self.velocities) > UNDER_WAY)
        reached = {(leg.id, end) for leg, end in zip(self.legs, self.ends.tolist(), strict=True)}
        self._appears = np.array([(leg.id, leg.time) not in reached for leg in self.legs], bool)

    @property
    def fast_speed(self) -> float:
        """The 95th percentile of the speed of vessels under way, m/s."""
        return float(np.percentile(np.abs(self.velocities[self.under_way]), _FAST))

    @property
    def report_interval(self) -> float:
        """The median time between the reports of a vessel under way, s."""
        return float(np.median((self.ends - self.starts)[self.under_way]))

    def between(self, earliest: float, latest: float) -> list[Sighting]:
        """The reports after `earliest`, up to `latest`."""
        times = self._times
        return self.sightings[bisect_right(times, earliest) : bisect_right(times, latest)]

    def closest(self, passage: Passage, since: float, until: float) -> float:
        """The least distance to any vessel from `since` to `until` s into a passage, m."""
        since, until = passage.time + since, passage.time + until
        rows = self._during(since, until)
        begin, end = self.starts[rows].clip(min=since), self.ends[rows].clip(max=until)
        gap = self.positions[rows] + self.velocities[rows] * (begin - self.starts[rows])
        gap -= passage.at(begin)
        closing = self.velocities[rows] - passage.velocity
        wait = -(gap * closing.conj()).real / (np.abs(closing) ** 2 + 1e-30)
        return float(np.abs(gap + closing * wait.clip(0, end - begin)).min(initial=math.inf))

    def closest_newcomer(self, passage: Passage) -> float:
        """The least distance at which a vessel first appears during a passage, m."""
        rows = self._during(passage.time, passage.time + passage.duration)
        rows = rows[self._appears[rows] & (self.starts[rows] > passage.time)]
        gaps = self.positions[rows] - passage.at(self.starts[rows])
        return float(np.abs(gaps).min(initial=math.inf))

    def _during(self, since: float, until: float) -> NDArray[np.intp]:
        first, last = np.searchsorted(self.ends, (since, until + MAX_GAP + 1))
        return np.asarray(first + np.flatnonzero(self.starts[first:last] <= until))


def read_area(
    log: AisLog,
    origin: tuple[float, float] | None,
    reach: float,
    radius: float,
    tick: Callable[[], object] = lambda: None,
) -> TrafficArea:
    """Read the traffic within `reach` m of `origin`, which defaults to the busiest place.

    Every vessel gets the safety radius `radius`. `tick` is called for each report read.
    """

    def reports() -> Iterator[AisReport]:
        for report in log:
            tick()
            yield report

    origin = origin or _busiest_place(reports())
    projected = project(reports(), LocalPlane(*origin), 0.0, radius, log.flies)
    near = list(
        islice((each for each in projected if abs(each.position) <= reach), MAX_REPORTS + 1)
    )
    where = f"within {reach:,.0f} m of {origin[0]:g}, {origin[1]:g}"
    if not near:
        raise InputError(f"{log.path} has no vessel {where}; `scbf tracks` shows what it covers")
    if len(near) > MAX_REPORTS:
        raise InputError(f"{log.path} has over {MAX_REPORTS:,} reports {where}; shorten --range")
    area = TrafficArea(log, origin, near)
    if not area.under_way.size:
        raise InputError(
            f"{log.path} holds no encounter: no vessel {where} moves faster than "
            f"{UNDER_WAY:g} m/s between two reports that are at most {MAX_GAP:g} s apart"
        )
    return area


def _busiest_place(reports: Iterable[AisReport]) -> tuple[float, float]:
    """The latitude and longitude of the grid cell with the most reports of moving vessels.

    The mean position would not do, since it may be far inland. Nor would the cell with the most
    reports of any kind, which may be a marina full of moored boats.
    """
    moving: Counter[tuple[int, int]] = Counter()
    for report in reports:
        cell = round(report.latitude / _CELL), round(report.longitude / _CELL)
        moving[cell] += not report.speed <= UNDER_WAY  # an unknown speed counts as moving
    (north, east), _ = moving.most_common(1)[0]
    return round(north * _CELL, 6), round(east * _CELL, 6)
