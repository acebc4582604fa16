"""Decides which outlines are real bodies rather than clutter, and estimates their velocities."""

from collections import deque
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scbf_safety.inputs.lidar.bursts import Bursts
from scbf_safety.inputs.lidar.evidence import RECENT, Evidence, Sweep, evidence_of
from scbf_safety.inputs.lidar.free_space import FreeSpace
from scbf_safety.inputs.lidar.outline import Numbers, Outline, Points
from scbf_safety.inputs.lidar.registration import Earlier

_FLICKER = 2  # a point must have had a return near it within this many earlier sweeps
_THIN = 2  # returns: a body with so few may be missed by a sweep altogether
_SOLID = 6  # returns: a body with so many is not spray
# Earlier sweeps needed to confirm a solid body, any other body, and one that has shifted.
_SIGHTINGS_OF_SOLID, _SIGHTINGS, _SIGHTINGS_OF_MOVING = 2, 3, 4
_FITS_OF_MOVING = 3  # earlier sweeps that must support a velocity
_SETTLED = 0.8  # share of the span for which a body must be still to count as settled
_TIMED = 0.4  # share of the span needed to tell a slow body from one at rest
_STAYED = 0.8  # the share of a wall's points that are not new in one span
_CROSSING = 0.02  # the share of a body's points that must have crossed empty water
_USUAL_SPEED = 0.3  # share of the fastest speed that most bodies stay below
_LOOKS = 4  # sweeps of earlier bursts to check, so that one had its beam low enough
_SAMPLED = _SOLID // 2  # a stride through the returns that still hits every solid body
_LONG = 100  # points, or about three separations: a longer outline may be a quay with a boat
_MOST_FITTED = 200  # points of one body; more would cost time and add no information


class Doubt(NamedTuple):
    """How far a point at rest may seem to move: `fixed` m, and `angle` rad of its range."""

    fixed: float
    angle: float


class MotionFinder:
    """Compares each sweep with the `sweeps` of the last `span` seconds.

    `fastest` is the highest speed expected of any body, m/s.
    """

    def __init__(self, span: float, fastest: float) -> None:
        self._span, self._fastest = span, fastest
        self._bursts = Bursts(_USUAL_SPEED * fastest)
        self.sweeps: deque[Sweep] = deque()

    def add(
        self, time: float, free: FreeSpace, outline: Outline, doubt: Doubt, tall: Points
    ) -> tuple[NDArray[np.bool_], Points]:
        """Add a sweep. Returns whether each point is confirmed, and its velocity or NaN if unknown.

        `tall` are the returns that are clearly above the sea.
        """
        sweeps, body = self.sweeps, outline.body
        # A slow lidar keeps its last few sweeps for longer.
        while sweeps and time - sweeps[0].time > self._span * (1 if len(sweeps) > RECENT else 10):
            sweeps.popleft()
        gate = doubt.fixed + doubt.angle * abs(outline.middle - free.eye)
        thinned, solid = outline.thinned(_MOST_FITTED), outline.returns >= _SOLID
        was_moving = self._was_moving(time, thinned, gate)
        evidence = self._evidence(time, free, thinned, gate, doubt, was_moving)
        recalled, is_back = self._recall(time, free.eye, thinned, gate, evidence)
        velocity, baseline, fits, sightings, glimpses = evidence

        shifted = abs(velocity) * baseline > gate
        believed = sightings >= np.where(shifted, _SIGHTINGS_OF_MOVING, _SIGHTINGS)
        believed |= (solid & (glimpses >= _SIGHTINGS_OF_SOLID)) | is_back
        settled = (~shifted & (baseline > self._span * _SETTLED))[body]
        moving = shifted & (fits >= _FITS_OF_MOVING)
        if moving.any():
            some = recalled[:: len(recalled) // _LOOKS + 1]
            crossed = [
                _has_crossed(sweep, time, free, thinned, velocity, gate, doubt)[0]
                for sweep in (sweeps[0], sweeps[len(sweeps) // 2], *some)
            ]
            moving &= np.any(crossed, axis=0) | was_moving
            moving &= ~self._flickers(outline, moving & (outline.returns <= _THIN), gate)
            # A boat beside a quay shares its outline, and must not make the quay seem to move.
            distance, index = sweeps[-1].seen.nearest(outline.points)
            stayed = np.maximum(distance, sweeps[0].seen.nearest(outline.points)[0]) <= gate[body]
            settled |= sweeps[-1].settled[index] & stayed & (np.bincount(body)[body] > _LONG)
        confirmed = believed[body] & (is_back[body] | self._was_near(time, outline, gate[body]))
        seen, moves = Earlier(outline), moving[body] & ~settled
        sweeps.append(Sweep(time, seen, free, (velocity * believed)[body], settled, moves))
        _, under_tall = seen.nearest(tall[::_SAMPLED].copy())
        is_tall = np.bincount(body[under_tall], minlength=len(gate)) > 0
        self._bursts.add(sweeps[-1], outline.middle[solid & is_tall])
        rests = settled | (~shifted & (baseline > self._span * _TIMED))[body]
        moves = moves & (was_moving | is_back)[body]  # clutter may fall in line for one sweep
        return confirmed, np.where(moves, velocity[body], np.where(rests, 0j, np.nan))

    def _flickers(
        self, outline: Outline, thin: NDArray[np.bool_], gate: Numbers
    ) -> NDArray[np.bool_]:
        """For each thin body, whether an older sweep had a return in the same place.

        A thin post can fall between the beams, and be mismatched with its neighbour as if it moved.
        """
        stood = np.zeros(len(gate), bool)
        for sweep in islice(self.sweeps, len(self.sweeps) // 2 if thin.any() else 0):
            stood[thin] |= sweep.seen.nearest(outline.middle[thin])[0] <= gate[thin] / 2
        return stood

    def _was_moving(self, time: float, outline: Outline, gate: Numbers) -> NDArray[np.bool_]:
        """For each body, whether it was moving in the previous sweep.

        A slow body crosses too little empty space to prove its motion in every sweep.
        """
        if not (self.sweeps and (last := self.sweeps[-1]).moving.any()):
            return np.zeros(len(gate), bool)
        distance, index = last.seen.nearest(outline.points)
        reach = gate[outline.body] + abs(last.velocity[index]) * (time - last.time)
        return outline.mean(last.moving[index] & (distance <= reach)) > 0.5

    def _evidence(
        self, time: float, free: FreeSpace, outline: Outline, gate: Numbers, doubt: Doubt,
        was_moving: NDArray[np.bool_],
    ) -> Evidence:  # fmt: skip
        """The evidence on each body.

        One that is plainly where it was a span ago, as most of a harbour is, skips the costly
        registration.
        """
        sweeps, at_rest = self.sweeps, np.zeros(len(gate), complex)
        span, unclear = time - sweeps[0].time if sweeps else 0.0, np.ones(len(gate), bool)
        if span > self._span * _SETTLED and len(sweeps) > RECENT:
            crossed, stayed = _has_crossed(sweeps[0], time, free, outline, at_rest, gate, doubt)
            unclear = was_moving | crossed | (stayed < _STAYED) | (outline.returns < _SOLID)
        evidence = Evidence(at_rest, np.full(len(gate), span), *np.full((3, len(gate)), RECENT))
        if unclear.any():
            some = outline.only(unclear)
            found = evidence_of(sweeps, time, free.eye, some, gate[unclear], self._fastest)
            for column, part in zip(evidence, found, strict=True):
                column[unclear] = part
        return evidence

    def _recall(
        self, time: float, eye: complex, outline: Outline, gate: Numbers, evidence: Evidence
    ) -> tuple[list[Sweep], NDArray[np.bool_]]:
        """Improve `evidence` on new bodies, in place, from earlier bursts.

        Returns the sweeps used, and a mask of the bodies that were found in them.
        """
        new = (evidence.baseline <= self._span * _TIMED) | (evidence.sightings < _SIGHTINGS)
        new &= outline.returns >= _SOLID
        recalled, is_back = list[Sweep](), np.zeros(len(gate), bool)
        if new.any():
            recalled, new[new.copy()] = self._bursts.recall(time, outline.middle[new])
        if recalled:
            found = evidence_of(recalled, time, eye, outline.only(new), gate[new], self._fastest)
            is_back[new] = better = found.sightings > evidence.sightings[new]
            for column, part in zip(evidence, found, strict=True):
                column[is_back] = part[better]
        return recalled, is_back

    def _was_near(self, time: float, outline: Outline, gate: Numbers) -> NDArray[np.bool_]:
        """For each point, whether a recent sweep had a point near it.

        This rejects spray that lines up with a quay and joins its outline for one sweep.
        """
        near, small = np.zeros(len(gate), bool), outline.returns[outline.body] < _SOLID
        for then, earlier, *_ in list(self.sweeps)[: -_FLICKER - 1 : -1]:
            new, before = np.flatnonzero(~near), earlier.outline
            distance, index = earlier.nearest(outline.points[new])
            alike = small[new] | (before.returns[before.body[index]] > 1)
            near[new] = alike & (distance <= gate[new] + self._fastest * (time - then))
        return near


def _has_crossed(
    sweep: Sweep, time: float, free: FreeSpace, outline: Outline, velocity: Points, gate: Numbers,
    doubt: Doubt,
) -> tuple[NDArray[np.bool_], Numbers]:  # fmt: skip
    """For each body, whether it has entered or left empty space since `sweep`.

    Also returns the share of its points that `velocity` puts back on that sweep's outline.
    """
    points, body, before = outline.points, outline.body, sweep.seen.outline
    distance, index = sweep.seen.nearest(points - velocity[body] * (time - sweep.time))
    matched, sizes = distance <= gate[body], np.bincount(body)
    entered = outline.mean(sweep.free.holds(points, free, *doubt))
    left = before.mean(free.holds(before.points, sweep.free, *doubt))
    behind = outline.total(left[before.body[index]] * matched) / sizes
    return np.maximum(entered, behind) > _CROSSING, outline.mean(matched)
