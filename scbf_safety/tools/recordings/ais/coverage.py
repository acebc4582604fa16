"""Warn where a run goes beyond the time or the area that its recording covers."""

import math
from collections.abc import Iterator
from itertools import pairwise

import shapely
from shapely.ops import substring

from scbf_safety.errors import ConfigError
from scbf_safety.files.names import listed
from scbf_safety.files.projection import rough_offset
from scbf_safety.inputs.nmea.report import AisReport
from scbf_safety.tools.recordings.ais.log import AisLog
from scbf_safety.tools.recordings.ais.traffic import MAX_GAP, RecordedTraffic
from scbf_safety.tools.sim.scenario import Scenario, Team
from scbf_safety.tools.sim.schema import AisSpec

_TIME_SLACK = 0.01  # of the run: an hour's file may well end a few seconds short of the hour
_AREA_SLACK = 2_000.0  # m; a receiver also covers the water beside the tracks that it received
_NEIGHBOURHOOD = 100_000.0  # m beyond the range; a position further off is ignored as an outlier
_CELL = 10.0  # s, the resolution with which gaps in the recording are measured


class Coverage:
    """Measures what a log covers. Iterate over `reports` first. Times count from `start`."""

    def __init__(self, log: AisLog, scenario: Scenario, ais: AisSpec, start: float) -> None:
        self.log, self._scenario, self._ais, self._start = log, scenario, ais, start
        self._first, self._last = math.inf, -math.inf
        self._cells: set[int] = set()  # of the run's time, in which anything was reported
        self._box = (math.inf, math.inf, -math.inf, -math.inf)  # west, south, east, north, m
        self._nearest = math.inf

    def reports(self) -> Iterator[AisReport]:
        """Yield every report of the log, and record its time and place."""
        origin, ais = self._scenario.settings.fleet.geo_origin, self._ais
        assert origin is not None
        for report in self.log:
            time = report.time - self._start
            self._first, self._last = min(self._first, time), max(self._last, time)
            if -MAX_GAP <= time <= self._scenario.duration + MAX_GAP:
                self._cells.add(round(time / _CELL))
            place = rough_offset(origin, (report.latitude, report.longitude))
            self._nearest = min(self._nearest, distance := abs(place - ais.centre))
            if distance < ais.range + _NEIGHBOURHOOD:
                (west, south, east, north), x, y = self._box, place.real, place.imag
                self._box = min(west, x), min(south, y), max(east, x), max(north, y)
            yield report

    def refusal(self) -> ConfigError:
        """The error for a run that has no traffic at all, with the likely reason."""
        cause = f"it covers {self._span(self._first, self._last)}"
        if self._nearest > self._ais.range:
            cause = (
                f"its nearest report is about {self._nearest / 1000:,.1f} km away "
                "(geo_origin is latitude, then longitude)"
            )
        body, run = self.log.bodies(1), self._span(0, self._scenario.duration)
        return ConfigError(f"{self.log.path} has no {body} {self._reach()}, {run}: {cause}")

    def notes(self, bodies: set[str], traffic: RecordedTraffic) -> list[str]:
        """Notes on the traffic that the run had, and warnings on where and when it had none."""
        duration = self._scenario.duration
        times = self._span(max(self._first, 0), min(self._last, duration))
        if self._last < 0:
            times = f"last heard at {self.log.time_in_words(self._start + self._last)}"
        notes = [
            f"{len(bodies)} recorded {self.log.bodies(len(bodies))} {self._reach()}, {times}. "
            "Recorded traffic does not react to the fleet, and distances are to straight lines "
            "between its reports.",
            *self._time_warnings(),
            *self._area_warnings(),
        ]
        heard = {each.id for each in traffic.recorded if 0 <= each.time <= duration}
        if unscored := heard - {leg.id for leg in traffic.legs}:
            notes.append(
                f"The filter had reports of {listed(sorted(unscored), 3)}, but no distance was "
                f"measured to them: that takes two plausible reports within {MAX_GAP:g} s of "
                "each other."
            )
        return notes

    def _time_warnings(self) -> Iterator[str]:
        duration, name = self._scenario.duration, self.log.path.name
        slack = max(_TIME_SLACK * duration, self._scenario.settings.filter.period)
        untested = "so the run has no recorded traffic"
        if self._first > slack:
            yield f"Warning: {name} begins {self._first:,.0f} s into the run, {untested} till then."
        if (early := duration - self._last) > slack:
            yield (
                f"Warning: {name} ends {early:,.0f} s before the run does, {untested} after "
                f"{max(self._last, 0):,.0f} s."
            )
        heard = [_CELL * cell for cell in sorted(self._cells)]
        before, after = max(self._first, -MAX_GAP), min(self._last, duration + MAX_GAP)
        silences = [
            f"{max(since, 0):,.0f} to {min(until, duration):,.0f} s"
            for since, until in pairwise([before, *heard, after])
            if until - since > MAX_GAP and since < duration and until > 0
        ]
        if silences:
            yield f"Warning: {name} is silent, {untested}, from {listed(silences, 3)}."

    def _area_warnings(self) -> Iterator[str]:
        ais, area = self._ais, shapely.box(*self._box)
        for team in self._scenario.teams:
            corners = _way(team, self._scenario.duration)
            outside = max(area.distance(shapely.Point(each.real, each.imag)) for each in corners)
            beyond = max(abs(each - ais.centre) for each in corners) - ais.range
            route = f"Warning: the route of {listed(team.slots, 3)} lies up to"
            if outside > _AREA_SLACK:
                yield (
                    f"{route} {outside / 1000:,.1f} km outside the area in which "
                    f"{self.log.path.name} has reports. The traffic there is unknown."
                )
                return
            if beyond > 0:
                yield f"{route} {beyond:,.0f} m beyond ais.range, where traffic is left out."
                return

    def _reach(self) -> str:
        centre = self._ais.centre
        about = f"[{centre.real:g}, {centre.imag:g}]" if centre else "geo_origin"
        return f"within {self._ais.range:g} m of {about}"

    def _span(self, since: float, until: float) -> str:
        return " to ".join(self.log.time_in_words(self._start + time) for time in (since, until))


def _way(team: Team, duration: float) -> list[complex]:
    """The corners of the part of a team's path that it can cover in `duration`."""
    points, length = list(team.waypoints), team.speed * duration
    if not team.has_end:
        points[1] = points[0] + (points[1] - points[0]) * length / abs(points[1] - points[0])
    line = shapely.LineString([(point.real, point.imag) for point in points])
    return [complex(*point) for point in substring(line, 0, length).coords]
