"""Estimates a vehicle's range of speeds and its acceleration while under way."""

import math
from typing import NamedTuple

import numpy as np
from scipy.ndimage import find_objects, label, median_filter, minimum_filter1d, uniform_filter1d

from scbf_safety.tools.calibration.estimate import Finding
from scbf_safety.tools.calibration.logs import Floats, Mask, Vectors, VehicleLog
from scbf_safety.tools.calibration.track import cruising_speed
from scbf_safety.tools.calibration.twist import AT_REST, STEERAGE, best_velocity, smoothing
from scbf_safety.tools.calibration.wander import SURE, usual_wander

_ADRIFT = 2.0  # times the wander: an apparent speed that a vehicle at rest seldom exceeds
_MOST_SLIP = math.radians(45)  # between hull and track, ahead or astern; more than any leeway
_CRUISING = 0.9  # share of a leg's median speed, below which the vehicle is still speeding up
_WILD = 5  # width of the median filter that removes single outliers, in samples
_STEADY = 0.03  # share of the speed; a smaller range of speeds is only noise
_VARIED_HEADINGS = 0.05  # least ratio of singular values at which a current can be fitted


class Speeds(NamedTuple):
    """The smoothed `speed` of each sample, and the `estimates` that follow from it.

    `under_way` marks the samples in motion. `steered` marks those in which the vehicle also moved
    along its heading, without spinning or tumbling. `current` is the current that the speed over
    ground suggests, or 0.
    """

    speed: Floats
    under_way: Mask
    steered: Mask
    estimates: dict[str, Finding]
    notes: list[str]
    current: complex


def measure_speeds(log: VehicleLog, position_noise: float, drift: complex | None) -> Speeds:
    """Measure speeds through the water, given the `drift`. If that is None, it is fitted."""
    track, notes = best_velocity(log, position_noise)
    velocity, reach, wander, is_clear, current = track
    cruise = cruising_speed(velocity)
    moving = abs(velocity) > max(STEERAGE * cruise, AT_REST, _ADRIFT * wander)
    if drift is None:  # separating a current from the vehicle's own motion needs a heading
        drift = _current(log, velocity, moving) if log.own_heading else 0j

    speed = abs(velocity - drift)
    width = smoothing(log, speed, reach)
    speed = uniform_filter1d(median_filter(speed, _WILD, mode="mirror"), width, mode="mirror")
    under_way = _without_starts_and_stops(speed, moving & (speed > STEERAGE * cruise))
    steps = 2 * width
    first = log.spans(steps, under_way)
    under_way &= bool(len(first))
    slip = np.angle(velocity - drift) - log.heading
    steered = under_way & minimum_filter1d(abs(np.sin(slip)) < math.sin(_MOST_SLIP), 2 * reach)
    steered &= is_clear or not log.heading_is_course
    if not len(first) or not is_clear:
        cause = (
            "the vehicle was never under way"
            if is_clear
            else "the positions or the speed fluctuate too much"
        )
        never = Finding(None, cause)
        names = ("limits.min_speed", "limits.max_speed", "limits.acceleration")
        return Speeds(speed, under_way, steered, dict.fromkeys(names, never), notes, current)

    low, high = float(speed[under_way].min()), float(speed[under_way].max())
    change = abs(speed[first + steps] - speed[first])
    change -= SURE * min(wander, usual_wander(change))
    fastest = float((change / (log.time[first + steps] - log.time[first])).max())
    acceleration = Finding(fastest, "the fastest change of speed under way", bound=True)
    if high - low < _STEADY * high:
        acceleration = Finding(0.0, "the speed was steady; the limit may be higher", bound=True)
    elif fastest <= 0:
        acceleration = Finding(
            0.0, "no change of speed was larger than the sensor's error", bound=True
        )
    estimates = {
        "limits.min_speed": Finding(low, "the lowest speed under way", bound=True),
        "limits.max_speed": Finding(high, "the highest speed under way", bound=True),
        "limits.acceleration": acceleration,
    }
    return Speeds(speed, under_way, steered, estimates, notes, current)


def _current(log: VehicleLog, velocity: Vectors, moving: Mask) -> complex:
    """Fit the current from sideways motion, which is due only to it and to sideslip in turns."""
    left = 1j * np.exp(1j * log.heading)
    turning = np.gradient(log.heading, log.time)
    columns = np.column_stack([left.real, left.imag, turning / (abs(turning).max() or 1.0)])
    fitted = np.linalg.lstsq(columns[moving], (velocity / left).real[moving], _VARIED_HEADINGS)[0]
    return complex(*fitted[:2])


def _without_starts_and_stops(speed: Floats, moving: Mask) -> Mask:
    """`moving` without the samples in which the vehicle accelerates from rest or brakes to rest."""
    under_way = np.zeros_like(moving)
    for (leg,) in find_objects(label(moving)[0]):
        start = leg.start + _run_up(speed[leg]) if leg.start else 0
        stop = leg.stop - _run_up(speed[leg][::-1]) if leg.stop < len(speed) else leg.stop
        under_way[start:stop] = True
    return under_way


def _run_up(speed: Floats) -> int:
    """The number of samples until a leg reaches its median speed, or levels off near it."""
    usual, gaining = np.median(speed), np.diff(speed, append=0.0) > 0
    return int(np.argmax((speed >= usual) | ((speed >= _CRUISING * usual) & ~gaining)))
