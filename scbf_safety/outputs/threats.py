"""How near an agent is to the cause of an intervention, and how near it would come unfiltered.

This explains a decision and takes no part in it, so it is simpler than the look-ahead: a vehicle
keeps to its route, or else settles on a course, a peer keeps to its plan, and an obstacle holds
its velocity.
"""

import cmath
import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from scbf_safety.decision.berthing.leave import is_berthing
from scbf_safety.decision.filter.result import ZONE_ID
from scbf_safety.model.config import FilterConfig
from scbf_safety.model.events import LIDAR_ID, body_of
from scbf_safety.model.reports import SPEED, TURN_RATE
from scbf_safety.outputs.step import Step
from scbf_safety.world.picture import Picture

_HORIZON = 3600.0  # s; no filter acts on a meeting that is further off
_MOST_LEGS = 2_000  # of a route, so that the longest does not hold up a step

Line = tuple[NDArray[np.float64], NDArray[np.complex128]]  # times from now, and places


class Threat(NamedTuple):
    """A closest approach in m, its time from now in s, and the least distance allowed."""

    distance: float = math.nan
    time: float = math.nan
    limit: float = math.nan


def foreseen(step: Step, picture: Picture, agent: str, cause: str, shore: "Shoreline") -> Threat:
    """The closest point of approach to `cause` if the nominal commands were followed."""
    own, config = _unfiltered(step, picture, agent), picture.settings.filter
    if cause == ZONE_ID:
        distance, time = _to_shore(own, shore.of(config))
        close = picture.settings.fleet.berth_distance if is_berthing(agent, step.faults) else None
        is_in_berth = close is not None and distance < close < config.zone_margin
        return Threat(distance, time, close if close and is_in_berth else config.zone_margin)
    pairs = step.result.pairs if step.result else ()  # with the limits of one that is berthing
    held = next((x.limit for x in pairs if {x.first, x.second} == {agent, cause}), None)
    if cause in step.obstacles.ids:
        seen, row = step.obstacles, step.obstacles.ids.index(cause)
        place, velocity = (complex(*np.asarray(x)[row]) for x in (seen.position, seen.velocity))
        limit = float(np.broadcast_to(seen.safety_radius, len(seen.ids))[row])
        other = _straight(place, velocity)
        if len(plan := np.asarray(seen.plans.get(cause, ()))) > 1:
            other = _onward(plan[:, 0] - step.time, plan[:, 1] + 1j * plan[:, 2])
        return _meeting(own, other, held or limit)
    if cause in step.agents.ids:
        limit = max(config.separation_of(agent), config.separation_of(cause))
        return _meeting(own, _unfiltered(step, picture, cause), held or limit)
    return Threat()


def may_manoeuvre(step: Step, cause: str) -> bool:
    """Whether the look-ahead gives a body more room than its limit, for what it might do."""
    seen = step.obstacles
    if seen.forecasts is None or cause not in seen.ids:
        return False
    return bool(np.asarray(seen.forecasts.spread)[seen.ids.index(cause)].any())


def distance_now(step: Step, picture: Picture, agent: str, cause: str, shore: "Shoreline") -> float:
    """The agent's present distance to `cause`, m. NaN if that is no body or zone, or has gone."""
    if agent not in step.agents.ids:
        return math.nan
    place = np.asarray(step.agents.position)[step.agents.ids.index(agent)]
    if cause == ZONE_ID:
        import shapely

        return float(shore.of(picture.settings.filter).distance(shapely.Point(place)))
    for seen in (step.agents, step.obstacles):
        if body_of(cause) == LIDAR_ID:
            rows = [row for row, body in enumerate(seen.ids) if body_of(body) == LIDAR_ID]
        else:
            rows = [seen.ids.index(cause)] if cause in seen.ids else []
        if rows:
            return float(np.hypot(*(np.asarray(seen.position)[rows] - place).T).min())
    return math.nan


def _unfiltered(step: Step, picture: Picture, name: str) -> Line:
    agent, row = picture.agents[name], step.agents.ids.index(name)
    place = complex(*np.asarray(step.agents.position)[row])
    wanted = agent.within_turn_limit(step.nominals[name])
    # A planner that turns at its limit is about a radian off the course that it wants.
    course = np.asarray(step.agents.heading)[row] + wanted[TURN_RATE] / agent.limits.turn_rate
    velocity = cmath.rect(wanted[SPEED], course) + step.drift
    if agent.route is None or len(agent.route) < 2 or wanted[SPEED] <= 0 or not velocity:
        return _straight(place, velocity)
    points = agent.route @ np.array([1, 1j])
    _, gaps = _nearest(points - place)
    points = np.append(place, points[gaps.argmin() + 1 :][:_MOST_LEGS])
    times = np.append(0, np.abs(np.diff(points)).cumsum()) / abs(velocity)
    return _onward(times, points)


def _onward(times: NDArray[np.float64], points: NDArray[np.complex128]) -> Line:
    """A timed path from now on, extended past its end at the velocity of its last leg."""
    if (last := times[-1] - times[-2]) > 0 and times[-1] < _HORIZON:
        beyond = points[-1] + (points[-1] - points[-2]) / last * (_HORIZON - times[-1])
        times, points = np.append(times, _HORIZON), np.append(points, beyond)
    ahead = np.append(0.0, times[times > 0])
    return ahead, np.interp(ahead, times, points)


def _straight(place: complex, velocity: complex) -> Line:
    return np.array([0.0, _HORIZON]), np.array([place, place + velocity * _HORIZON])


def _nearest(line: NDArray[np.complex128]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """For each leg: the share of it at which it is nearest to zero, and that distance."""
    start, leg = line[:-1], np.diff(line)
    share = np.clip(-(start * leg.conj()).real / np.maximum(np.abs(leg) ** 2, 1e-30), 0, 1)
    return share, np.abs(start + share * leg)


def _meeting(own: Line, other: Line, limit: float) -> Threat:
    """The first approach inside the limit, or else the closest: a route may pass a body often."""
    times = np.union1d(own[0], other[0])
    share, gaps = _nearest(np.interp(times, *other) - np.interp(times, *own))
    inside = np.flatnonzero((gaps < limit) & (share < 1))
    leg = inside[0] if len(inside) else gaps.argmin()
    return Threat(float(gaps[leg]), float(times[leg] + share[leg] * np.diff(times)[leg]), limit)


def _to_shore(own: Line, shore: Any) -> tuple[float, float]:
    """The least distance to a zone's edge, and when that is first reached."""
    import shapely

    times, points = own
    track = shapely.linestrings(points.real, points.imag)
    if shore.is_empty or not track.length:
        return math.nan, math.nan
    places = shapely.get_coordinates(track.intersection(shore))
    if not len(places):
        places = shapely.get_coordinates(shapely.shortest_line(track, shore))[:1]
    way = shapely.line_locate_point(track, shapely.points(places)).min()
    lengths = np.append(0, np.abs(np.diff(points)).cumsum())
    return float(track.distance(shore)), float(np.interp(way, lengths, times))


class Shoreline:
    """Caches the edges of the zones, and rebuilds them when the settings change."""

    def __init__(self) -> None:
        self._config: FilterConfig | None = None

    def of(self, config: FilterConfig) -> Any:
        """As one shapely geometry."""
        if config is not self._config:
            import shapely

            zones = filter(None, (config.keep_in, *config.keep_out))
            self._edges = shapely.MultiLineString(
                [shapely.LinearRing(zone).coords for zone in zones]
            )
            self._config = config
        return self._edges
