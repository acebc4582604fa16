"""Which outlines are real, and how they move, from laying each over the sweeps before it."""

from collections import deque
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scbf_safety.inputs.lidar.outline import Numbers, Outline, Points
from scbf_safety.inputs.lidar.registration import Earlier, register

_RECENT = 4  # sweeps that are all looked at; of the older ones, two are
_FLICKER = 2  # sweeps back in which a surface must have answered before
_SOLID = 6  # returns that are too many for spray
_SIGHTINGS_OF_SOLID, _SIGHTINGS, _SIGHTINGS_OF_MOVING = 2, 3, 4
_FITS_OF_MOVING = 3
_OVERLAP = 0.4  # the share of a body's points that must lie on an earlier outline
_SETTLED = 0.8  # of the span, over which it must have lain still
_LONG = 100  # points, or about three separations
_MOST_FITTED = 200  # points of one body: more of a quay cost time, and tell nothing new
_SEARCHED = 2.5  # sweeps back, over which a body that is new may have come from anywhere


class Doubt(NamedTuple):
    """How far a point at rest may seem to move: `fixed` m, and `angle` rad of its range."""

    fixed: float
    angle: float


class _Sweep(NamedTuple):
    time: float
    seen: Earlier
    velocity: Points  # by point
    settled: NDArray[np.bool_]  # by point: it has long been at rest


class _Evidence(NamedTuple):
    """By body. `baseline` is the time over which `velocity` was measured."""

    velocity: Points
    baseline: Numbers
    fits: NDArray[np.intp]  # earlier sweeps that showed the velocity
    sightings: NDArray[np.intp]  # earlier sweeps that had the body
    glimpses: NDArray[np.intp]  # earlier sweeps that had anything near it


class MotionFinder:
    """Remembers `span` seconds of sweeps. Nothing is expected to be faster than `fastest`."""

    def __init__(self, span: float, fastest: float) -> None:
        self._span, self._fastest = span, fastest
        self._sweeps: deque[_Sweep] = deque()

    def add(
        self, time: float, eye: complex, outline: Outline, doubt: Doubt
    ) -> tuple[NDArray[np.bool_], Points]:
        """By point: whether it is believed, and its velocity: zero until motion is clear."""
        sweeps, body = self._sweeps, outline.body
        # A slow lidar keeps its last few sweeps for longer.
        while sweeps and time - sweeps[0].time > self._span * (1 if len(sweeps) > _RECENT else 10):
            sweeps.popleft()
        gate = doubt.fixed + doubt.angle * abs(outline.middle - eye)
        evidence = self._evidence(time, eye, outline.thinned(_MOST_FITTED), gate)
        velocity, baseline, fits, sightings, glimpses = evidence

        moving = abs(velocity) * baseline > gate
        believed = sightings >= np.where(moving, _SIGHTINGS_OF_MOVING, _SIGHTINGS)
        believed |= (outline.returns >= _SOLID) & (glimpses >= _SIGHTINGS_OF_SOLID)
        settled = (~moving & (baseline > self._span * _SETTLED))[body]
        moving &= fits >= _FITS_OF_MOVING
        if moving.any():
            distance, index = sweeps[-1].seen.nearest(outline.points)
            stayed = np.maximum(distance, sweeps[0].seen.nearest(outline.points)[0]) <= gate[body]
            moving &= outline.total(~stayed) > 0  # otherwise it is only the shadows that move
            # A boat beside a quay is one outline with it, and must not take it along.
            is_long = np.bincount(body)[body] > _LONG
            settled |= sweeps[-1].settled[index] & stayed & is_long
        confirmed = believed[body] & self._was_near(time, outline, gate[body])
        sweeps.append(_Sweep(time, Earlier(outline, eye), (velocity * believed)[body], settled))
        return confirmed, np.where(moving[body] & ~settled, velocity[body], 0)

    def _was_near(self, time: float, outline: Outline, gate: Numbers) -> NDArray[np.bool_]:
        """Drops that fall in line with a quay join its outline, but only for one sweep."""
        near, small = np.zeros(len(gate), bool), outline.returns[outline.body] < _SOLID
        for then, earlier, _, _ in list(self._sweeps)[: -_FLICKER - 1 : -1]:
            new, before = np.flatnonzero(~near), earlier.outline
            distance, index = earlier.nearest(outline.points[new])
            alike = small[new] | (before.returns[before.body[index]] > 1)
            near[new] = alike & (distance <= gate[new] + self._fastest * (time - then))
        return near

    def _evidence(self, time: float, eye: complex, outline: Outline, gate: Numbers) -> _Evidence:
        """From the newest sweep to the oldest, each fit tells the next where to look."""
        sweeps, body = self._sweeps, outline.body
        velocity, baseline = self._guess(time, outline, gate), np.zeros(len(gate))
        rank, fits, sightings, glimpses = np.zeros((4, len(gate)), np.intp)
        ages = sorted({*range(1, _RECENT + 1), len(sweeps) // 2, len(sweeps)})
        for then, earlier, _, _ in (sweeps[-age] for age in ages if 0 < age <= len(sweeps)):
            interval = time - then
            searched = interval <= _SEARCHED * (time - sweeps[-1].time)
            slack = gate * np.sqrt(interval / np.maximum(baseline, 1e-9))
            slack[baseline == 0] = self._fastest * interval * searched
            fit = register(outline, eye, earlier, velocity * interval, gate + slack)
            glimpses += fit.overlap > 0
            fit = register(outline, eye, earlier, fit.displacement, gate + slack / 4)
            distance, _ = earlier.nearest(outline.points - fit.displacement[body])
            seen = outline.mean(distance <= gate[body]) >= _OVERLAP
            seen &= abs(fit.displacement) <= self._fastest * interval
            telling = seen & (fit.rank >= rank)  # one that shows less does not undo what was shown
            fits = np.where(telling & (fit.rank > rank), 0, fits) + telling
            velocity = np.where(telling, fit.displacement / interval, velocity)
            baseline, rank = (
                np.where(telling, interval, baseline),
                np.where(telling, fit.rank, rank),
            )
            sightings += seen
        return _Evidence(velocity, baseline, fits, sightings, glimpses)

    def _guess(self, time: float, outline: Outline, gate: Numbers) -> Points:
        """The velocity of what was there a sweep ago."""
        if not self._sweeps:
            return np.zeros(len(gate), complex)
        last = self._sweeps[-1]
        distance, index = last.seen.nearest(outline.points)
        velocity = last.velocity[index]
        near = distance <= gate[outline.body] + abs(velocity) * (time - last.time)
        return outline.mean(np.where(near, velocity, 0))
