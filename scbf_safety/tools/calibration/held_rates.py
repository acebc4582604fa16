"""Finds the fastest sustained turns in a log, less what sensor wander may have added."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d

from scbf_safety.tools.calibration.logs import Floats, Mask, Vectors, VehicleLog
from scbf_safety.tools.calibration.wander import SURE, wander

PARTS = 4  # parts of a turn that must each reach the rate, so that a jump is not taken for a turn
_LONGER = 1.2  # ratio between successive part lengths, so that one length fits any turn well
_FEWEST_PARTS = 12  # parts that a log needs for its wander to be estimated
_MOVING = 0.25  # share of the cruising speed; a receiver may freeze its fix at rest
_EVEN = 0.6  # share of the longest chord; a shorter chord contains a stop or a reversal
_LOST = 0.8  # rad of course error, beyond which wander can spin the course through a full circle
_SHARPEST = 2.0  # rad between chords; a larger angle could be a turn in the other direction
# Multiples of the fitted current to try. Throttle changes can mimic a current, and short turns
# reveal only two thirds of a real one.
_SHARES_OF_CURRENT = (0.0, 1.0, 1.5)


class Turns(NamedTuple):
    """Time windows, one per column: the angle `turned` in each part, and the `seconds` it took.

    `error` is the angle that wander may have added to the whole window, rad.
    """

    turned: Floats
    seconds: Floats
    error: Floats


def held_rates(windows: Iterator[Turns], angle: float) -> list[float]:
    """The fastest rates sustained through `angle` plus the error, as [port, starboard], or 0."""
    best = [0.0, 0.0]
    for turned, seconds, error in windows:
        for k, parts in enumerate((turned, -turned)):
            whole = parts.sum(axis=0)
            held = (whole - error >= angle) & (parts.min(axis=0) >= whole / (2 * len(parts)))
            rates = np.minimum((parts / seconds).min(axis=0), (whole - error) / seconds.sum(axis=0))
            best[k] = max(best[k], float(rates[held].max(initial=0.0)))
    return best


def turns_of_track(log: VehicleLog, track: Vectors, current: complex = 0j) -> Iterator[Turns]:
    """The turns between consecutive chords of a track, for each length of chord.

    The strength of `current` is uncertain, so the smallest turn that is consistent with it is used.
    """
    for part in _part_lengths(log):
        marks = _marks(log.spans((PARTS + 1) * part) + part // 2, part)
        # A moving average of an arc is an arc with the same turn rate and less noise.
        places, times = (uniform_filter1d(each, part)[marks] for each in (track, log.time))
        velocity = np.diff(places, axis=0) / np.diff(times, axis=0)
        ways = velocity - current * np.reshape(_SHARES_OF_CURRENT, (-1, 1, 1))
        turns = np.angle(ways[:, 1:] * ways[:, :-1].conj())
        turned = np.take_along_axis(turns, abs(turns).argmin(axis=0)[None], axis=0)[0]
        error = _course_error(abs(velocity - current), part)
        error[abs(turned).max(axis=0) > _SHARPEST] = math.inf
        yield Turns(turned, (times[2:] - times[:-2]) / 2, error)


def turns_of_heading(log: VehicleLog, usable: Mask, as_stated: bool = False) -> Iterator[Turns]:
    """The turns of the heading, for each length of part. `as_stated` assumes no wander."""
    for part in _part_lengths(log):
        marks = _marks(log.spans(PARTS * part, usable), part)
        turned, seconds = np.diff(log.heading[marks], axis=0), np.diff(log.time[marks], axis=0)
        error = np.full(marks.shape[1], 0.0 if as_stated else math.inf)
        if not as_stated and len(error) >= _FEWEST_PARTS * part:
            rates = turned / seconds
            early, late = rates.reshape(2, PARTS // 2, -1).sum(axis=1)
            error = SURE * wander((late - early) * seconds.mean(axis=0), part)
            if log.heading_is_course:
                error = np.maximum(error, _course_error(abs(log.velocity[marks]), part))
        yield Turns(turned, seconds, error)


def _course_error(speeds: Floats, part: int) -> Floats:
    """The course error of each window from its speeds, rad. Infinite if the course is unusable."""
    slowest, error = speeds.min(axis=0), np.full(speeds.shape[1], math.inf)
    moving = slowest > _MOVING * (np.quantile(slowest, 0.9) if len(slowest) else 0.0)
    if moving.sum() >= _FEWEST_PARTS * part:
        error[moving] = SURE * wander((speeds[-1] - speeds[0])[moving], part) / slowest[moving]
    return np.where((error < _LOST) & (slowest > _EVEN * speeds.max(axis=0)), error, math.inf)


def _part_lengths(log: VehicleLog) -> Iterator[int]:
    part = 1
    while PARTS * part < len(log.time):
        yield part
        part = math.ceil(_LONGER * part)


def _marks(first: np.ndarray, part: int) -> np.ndarray:
    return first + part * np.arange(PARTS + 1)[:, None]
