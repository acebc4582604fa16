"""The fastest turns in a log, less what wander may have added to them."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d

from scbf_safety.tools.calibration.logs import Floats, Mask, Vectors, VehicleLog
from scbf_safety.tools.calibration.wander import SURE, wander

PARTS = 4  # of a turn, each of which must reach the rate, so that no jump passes for one
_LONGER = 1.2  # from one length of part to the next, so that one fills most of any turn
_FEWEST_PARTS = 12  # from which wander can be measured
_MOVING = 0.25  # of the cruising speed; a receiver may hold its fix still at rest
_EVEN = 0.6  # of the longest chord: a shorter one holds a stop, or a reversal
_LOST = 0.8  # rad of error, beyond which wander can wind the course right round
_SHARPEST = 2.0  # rad between chords, which could otherwise be a turn the other way
# The throttle can feign a current, and short turns show only two thirds of a true one.
_SHARES_OF_CURRENT = (0.0, 1.0, 1.5)


class Turns(NamedTuple):
    """Windows by column: the angle `turned` in each part, and the `seconds` that it took.

    `error` is what wander may have added to the whole turn, rad.
    """

    turned: Floats
    seconds: Floats
    error: Floats


def held_rates(windows: Iterator[Turns], angle: float) -> list[float]:
    """The fastest rates held through `angle` beyond the error, to port and to starboard, or 0."""
    best = [0.0, 0.0]
    for turned, seconds, error in windows:
        for k, parts in enumerate((turned, -turned)):
            whole = parts.sum(axis=0)
            held = (whole - error >= angle) & (parts.min(axis=0) >= whole / (2 * len(parts)))
            rates = np.minimum((parts / seconds).min(axis=0), (whole - error) / seconds.sum(axis=0))
            best[k] = max(best[k], float(rates[held].max(initial=0.0)))
    return best


def turns_of_track(log: VehicleLog, track: Vectors, current: complex = 0j) -> Iterator[Turns]:
    """Between `PARTS` chords in a row, of every length.

    The size of a suspected `current` is in doubt, so the least turn that it allows counts.
    """
    for part in _part_lengths(log):
        marks = _marks(log.spans((PARTS + 1) * part) + part // 2, part)
        # The mean of an arc is an arc that turns as fast, with less noise.
        places, times = (uniform_filter1d(each, part)[marks] for each in (track, log.time))
        velocity = np.diff(places, axis=0) / np.diff(times, axis=0)
        ways = velocity - current * np.reshape(_SHARES_OF_CURRENT, (-1, 1, 1))
        turns = np.angle(ways[:, 1:] * ways[:, :-1].conj())
        turned = np.take_along_axis(turns, abs(turns).argmin(axis=0)[None], axis=0)[0]
        error = _course_error(abs(velocity - current), part)
        error[abs(turned).max(axis=0) > _SHARPEST] = math.inf
        yield Turns(turned, (times[2:] - times[:-2]) / 2, error)


def turns_of_heading(log: VehicleLog, usable: Mask, as_stated: bool = False) -> Iterator[Turns]:
    """Over `PARTS` parts in a row, of every length. A heading `as_stated` is taken to be true."""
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
    """From the speeds through each window. It is infinite where the course means nothing."""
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
