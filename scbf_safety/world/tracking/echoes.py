"""Recognises an *echo*: a track of one of the fleet's own vehicles, from AIS or a shore radar.

A track that first appears at the vehicle's position is the vehicle, since no other hull fits there.
A track that is a little off, or in the wake, might be a real boat alongside or astern. It is
avoided until it has followed the vehicle through a turn, which another boat would not do so
exactly. Each report is checked again: a track that moves away or closes in is no echo.
"""

import cmath
import math
from typing import NamedTuple

from scbf_safety.world.tracking.estimate import Estimate
from scbf_safety.world.vehicle import Vehicle

# In separations:
_ON_TOP = 0.1  # the antenna's place on the hull
_BESIDE = 0.35  # a sensor's bias; a farther track can be an echo only in the wake
ASTERN = 1.2  # a sensor's delay; a farther track is cheap to avoid, and may be a boat in convoy
_BEND = 0.2  # a path that departs this far from a straight line has made a turn

_PATH_POINTS = 16  # a bend apart: over a longer way, a boat astern may drift as the vehicle does


class _Offsets(NamedTuple):
    """A report's distance from the vehicle (`offset`) and from its wake (`aside`), m."""

    offset: float
    velocity: complex  # the vehicle's
    aside: float
    velocity_then: complex  # at the nearest point of its wake


class Echo:
    """The evidence that a track is this `vehicle`, and whether it is `recognised` as such."""

    def __init__(self, vehicle: Vehicle, newborn: bool) -> None:
        self.vehicle, self.recognised = vehicle, False
        self._newborn = newborn  # it has never been anywhere else, so it cannot have closed in
        self._first: _Offsets | None = None
        self._path: tuple[complex, ...] = ()  # the track's own, since then

    @property
    def is_following(self) -> bool:
        """Whether the last report lay where an echo could."""
        return self._first is not None

    def update(self, estimate: Estimate, trusted: bool) -> bool:
        """Take a track's last report. Returns whether it is close enough to be worth watching."""
        vehicle, size = self.vehicle, self.vehicle.separation
        if not vehicle.is_located(estimate.time):
            return False
        position, stated = estimate.scatter.position, estimate.scatter.velocity if trusted else None
        seen = _offsets(vehicle, estimate.time, position)
        noise = min(2 * math.sqrt(estimate.scatter.variance), _BESIDE * size)
        near, first = _ON_TOP * size + noise, self._first or seen

        def moves_like(velocity: complex) -> bool:
            return stated is None or estimate.is_alike(vehicle.scales, velocity, stated)

        beside = seen.offset <= _BESIDE * size + noise and moves_like(seen.velocity)
        astern = seen.aside <= near and moves_like(seen.velocity_then)
        # A known echo falls astern as the vehicle gathers way, which brings it no closer.
        gained, may_lag = first.offset - seen.offset, astern and self.recognised
        if not ((beside or astern) and gained <= near and (may_lag or -gained <= near)):
            self.recognised = self._newborn = False
            self._first = None
        ahead = stated / abs(stated) * size / 2 if stated else 0j  # a course lengthens the path
        if self._first is None and (beside or astern):
            self._first, self._path = seen, (position - ahead, position)
        if self._first is not None and not self.recognised:
            on_top = self._newborn and beside and seen.offset <= near
            path = (*self._path, position)
            self.recognised = on_top or _bend((*path, position + ahead)) > _BEND * size + noise
            if abs(position - path[-2]) > _BEND * size:
                self._path = path[-_PATH_POINTS:]
        return seen.offset < ASTERN * size


def _bend(path: tuple[complex, ...]) -> float:
    """How far a path lies from the straight line between its ends, m."""
    course = cmath.rect(1.0, cmath.phase(path[-1] - path[0]))
    return max(abs(((point - path[0]) / course).imag) for point in path)


def _offsets(vehicle: Vehicle, time: float, position: complex) -> _Offsets:
    """Walk the wake back from where the vehicle was at `time`, for its nearest point."""
    wake = _wake(vehicle, time)
    _, place, velocity = later = wake[0]
    nearest, way = (abs(position - place), velocity), 0.0
    for earlier in wake[1:]:
        if leg := earlier[1] - later[1]:
            _, point, moving = _between(later, earlier, ((position - later[1]) / leg).real)
            if abs(position - point) < nearest[0]:
                nearest = abs(position - point), moving
        later, way = earlier, way + abs(leg)
        if way > ASTERN * vehicle.separation:
            break
    return _Offsets(abs(position - place), velocity, *nearest)


_State = tuple[float, complex, complex]  # a time, a place and a velocity


def _wake(vehicle: Vehicle, time: float) -> list[_State]:
    """The vehicle's states from `time` backward, extended before the first at constant velocity."""
    latest, trail = max(time, vehicle.time), list(vehicle.history.trail)
    later: _State = (latest, *vehicle.measured_at(latest, 0j)[:2])
    since, place, velocity = trail[0]
    back = max(since - time, 0.0) + ASTERN * vehicle.separation / (abs(velocity) + vehicle.slowest)
    trail.insert(0, (since - back, place - velocity * back, velocity))
    while trail[-1][0] >= time:
        later = trail.pop()
    share = (later[0] - time) / (later[0] - trail[-1][0])
    return [_between(later, trail[-1], share), *reversed(trail)]


def _between(a: _State, b: _State, share: float) -> _State:
    share = min(max(share, 0.0), 1.0)
    return a[0] + (b[0] - a[0]) * share, a[1] + (b[1] - a[1]) * share, a[2] + (b[2] - a[2]) * share
