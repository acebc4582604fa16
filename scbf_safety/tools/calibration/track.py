"""Estimates velocity from positions, over chords long enough to average out their errors."""

import math
from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import median_filter

from scbf_safety.tools.calibration.current import current_in
from scbf_safety.tools.calibration.logs import Vectors, VehicleLog
from scbf_safety.tools.calibration.wander import least_wander, usual_wander

CHORDS = 10  # the log must be at least this many chords long
_CHORD = 100.0  # chord length in units of position noise, which gives about 1% accuracy
_STEADY = 0.05  # wander, as a share of cruising speed, that keeps the extremes within about 10%
_HELD = 5.0  # s; a vehicle usually holds its speed or course for longer, but wander does not
_MOVING = 0.5  # share of the cruising speed; a receiver may freeze its fix at rest
_DRIFTING = 0.2  # share of the cruising speed that remains even against a strong current
_HAS_COURSE = 0.25  # wander, as a share of cruising speed, up to which the course is usable
_WIDEST = math.pi  # rad of turn within a chord, beyond which the chord misrepresents the path


class Velocities(NamedTuple):
    """The `velocity` at each sample, measured along a chord that spans `reach` samples.

    `wander` is the standard deviation of the difference between two measurements of the same speed,
    m/s. `is_clear` says whether it is small enough for the speeds to be used. `current` is the
    current that explains the speed changes in turns, or 0.
    """

    velocity: Vectors
    reach: int
    wander: float
    is_clear: bool
    current: complex = 0j


def track_of(log: VehicleLog, noise: float) -> Velocities:
    """Velocities along the shortest chords that are accurate enough, or else the most accurate."""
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
    # A jump in position spoils every chord that spans it, so the median must be wider.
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
    else:  # each half turns by the angle between the halves, unless the vehicle reversed
        early, late = place[middle] - place[start], place[end] - place[middle]
        turned = np.angle(late * early.conj()).clip(-math.pi / 2, math.pi / 2)
        way = (abs(early) + abs(late)) / np.sinc(turned / math.tau)
        velocity = way / (log.time[end] - log.time[start]) * np.exp(1j * np.angle(chord))
    return judged(log, velocity, 2 * half)


def cruising_speed(velocity: NDArray[np.number]) -> float:
    """The typical speed under way: the 90th percentile, since a vehicle may mostly be at rest."""
    return float(np.quantile(np.abs(velocity), 0.9))


def judged(log: VehicleLog, velocity: Vectors, reach: int) -> Velocities:
    """Estimate the wander and the current of a velocity that is averaged over `reach` samples."""
    lag = min(max(reach, round(_HELD / log.interval)), len(velocity) // 2)
    before, after = velocity[:-lag], velocity[lag:]
    cruise = cruising_speed(velocity)
    moving = np.minimum(abs(before), abs(after)) > _MOVING * cruise
    if not moving.any():
        return Velocities(velocity, reach, 0.0, True)
    # Even a vehicle that often changes speed has steady moments, whereas wander never pauses.
    current = current_in(log, velocity, abs(velocity) > _DRIFTING * cruise)
    along = [(abs(after - each) - abs(before - each))[moving] for each in (0j, current)]
    wander = min(*map(usual_wander, along), least_wander((after - before)[moving]))
    return Velocities(velocity, reach, wander, wander <= _STEADY * cruise, current)
