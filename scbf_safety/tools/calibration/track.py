"""The velocity that a vehicle's positions show, over chords that outrun noise and wander."""

import math
from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import median_filter

from scbf_safety.tools.calibration.current import current_in
from scbf_safety.tools.calibration.logs import Vectors, VehicleLog
from scbf_safety.tools.calibration.wander import least_wander, usual_wander

CHORDS = 10  # that the log must have room for
_CHORD = 100.0  # times the positions' noise: a way whose length is known to about 1%
_STEADY = 0.05  # of the cruising speed: wander that leaves the extremes true to about a tenth
_HELD = 5.0  # s: a vehicle mostly holds its speed or its course for longer, and wander does not
_MOVING = 0.5  # of the cruising speed; a receiver may hold its fix still at rest
_DRIFTING = 0.2  # of the cruising speed: less than is left of it against a strong current
_HAS_COURSE = 0.25  # of the cruising speed: wander that does not yet wind the course round
_WIDEST = math.pi  # rad of turn within a chord, beyond which the chord no longer tells the way


class Velocities(NamedTuple):
    """The `velocity` at each report, along a chord that has a `reach` of so many reports.

    `wander` is the standard deviation between two speeds that are truly alike, m/s. It leaves the
    speeds unknown unless the velocity `is_clear`. A `current` explains their change in turns.
    """

    velocity: Vectors
    reach: int
    wander: float
    is_clear: bool
    current: complex = 0j


def track_of(log: VehicleLog, noise: float) -> Velocities:
    """Along the shortest chords that will do, or else those that wander least."""
    tried: list[Velocities] = []
    for half in (2**k for k in count()):
        track = _along_chords(log, half)
        lengths = abs(log.position[2 * half :] - log.position[: -2 * half])
        is_last = 4 * half * CHORDS > len(log.time) or _cuts_circles(log, track)
        if is_last or np.quantile(lengths, 0.9) >= _CHORD * noise:
            tried.append(track)
            if is_last or track.is_clear:
                break
    track = track if track.is_clear else min(tried, key=lambda each: each.wander)
    # A jump of the position is in as many chords as each is long.
    velocity, wide = track.velocity, 2 * track.reach + 1
    east, north = (median_filter(x, wide, mode="mirror") for x in (velocity.real, velocity.imag))
    steady = east + 1j * north
    is_jump = abs(velocity - steady) > abs(steady) / 2
    return track._replace(velocity=np.where(is_jump, steady, velocity))


def _cuts_circles(log: VehicleLog, track: Velocities) -> bool:
    """Whether chords twice as long would mostly span turns that are too wide."""
    if log.own_heading and not log.heading_is_course:
        heading = log.heading
    elif track.wander < _HAS_COURSE * cruising_speed(track.velocity):
        heading = np.unwrap(np.angle(track.velocity))
    else:
        return False
    steps = 2 * track.reach
    return bool(np.median(abs(heading[steps:] - heading[:-steps])) > _WIDEST)


def _along_chords(log: VehicleLog, half: int) -> Velocities:
    reports, place = len(log.time), log.position
    start = np.clip(np.arange(reports) - half, 0, reports - 1 - 2 * half)
    middle, end = start + half, start + 2 * half
    chord = (place[end] - place[start]) / (log.time[end] - log.time[start])
    # An arc is longer than its chord.
    if log.own_heading:
        turned = (log.heading[end] - log.heading[start]).clip(-math.pi, math.pi)
        velocity = chord / np.sinc(turned / math.tau)
    else:  # each half has turned by as much as lies between them, unless the vehicle reversed
        early, late = place[middle] - place[start], place[end] - place[middle]
        turned = np.angle(late * early.conj()).clip(-math.pi / 2, math.pi / 2)
        way = (abs(early) + abs(late)) / np.sinc(turned / math.tau)
        velocity = way / (log.time[end] - log.time[start]) * np.exp(1j * np.angle(chord))
    return judged(log, velocity, 2 * half)


def cruising_speed(velocity: NDArray[np.number]) -> float:
    """The speed under way, even of a vehicle that mostly lies still."""
    return float(np.quantile(np.abs(velocity), 0.9))


def judged(log: VehicleLog, velocity: Vectors, reach: int) -> Velocities:
    """A velocity that is a mean over `reach` reports, with its wander."""
    lag = min(max(reach, round(_HELD / log.interval)), len(velocity) // 2)
    before, after = velocity[:-lag], velocity[lag:]
    cruise = cruising_speed(velocity)
    moving = np.minimum(abs(before), abs(after)) > _MOVING * cruise
    if not moving.any():
        return Velocities(velocity, reach, 0.0, True)
    # A vehicle that keeps changing its speed still has quiet moments, and wander has none.
    current = current_in(log, velocity, abs(velocity) > _DRIFTING * cruise)
    along = [(abs(after - each) - abs(before - each))[moving] for each in (0j, current)]
    wander = min(*map(usual_wander, along), least_wander((after - before)[moving]))
    return Velocities(velocity, reach, wander, wander <= _STEADY * cruise, current)
