"""The velocity that a vehicle's positions show, over chords that outrun noise and wander."""

import math
from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter

from scbf_safety.tools.calibration.logs import Vectors, VehicleLog
from scbf_safety.tools.calibration.wander import usual_wander

CHORDS = 10  # that the log must have room for
_CHORD = 100.0  # times the positions' noise: a way whose length is known to about 1%
_STEADY = 0.05  # of the cruising speed: wander that leaves the extremes true to about a tenth
_HELD = 5.0  # s: a vehicle mostly holds its speed or its course for longer, and wander does not
_MOVING = 0.5  # of the cruising speed; a receiver may hold its fix still at rest


class Track(NamedTuple):
    """The `velocity` at each report, along a chord that has a `reach` of so many reports.

    `wander` is the standard deviation between two speeds that are truly alike, m/s. It leaves the
    speeds unknown unless the track `is_clear`.
    """

    velocity: Vectors
    reach: int
    wander: float
    is_clear: bool


def track_of(log: VehicleLog, noise: float) -> Track:
    """Along the shortest chords that will do."""
    half = 1
    while True:
        track = _along_chords(log, half)
        lengths = abs(log.position[2 * half :] - log.position[: -2 * half])
        is_long = np.quantile(lengths, 0.9) >= _CHORD * noise
        if (is_long and track.is_clear) or 4 * half * CHORDS > len(log.time):
            break
        half *= 2
    # A jump of the position is in as many chords as each is long.
    velocity, wide = track.velocity, 4 * half + 1
    east, north = (median_filter(x, wide, mode="mirror") for x in (velocity.real, velocity.imag))
    steady = east + 1j * north
    is_jump = abs(velocity - steady) > abs(steady) / 2
    return track._replace(velocity=np.where(is_jump, steady, velocity))


def _along_chords(log: VehicleLog, half: int) -> Track:
    count, place = len(log.time), log.position
    start = np.clip(np.arange(count) - half, 0, count - 1 - 2 * half)
    middle, end = start + half, start + 2 * half
    chord = (place[end] - place[start]) / (log.time[end] - log.time[start])
    turned = log.heading[end] - log.heading[start]
    if not log.own_heading:
        turned = 2 * np.angle((place[end] - place[middle]) * (place[middle] - place[start]).conj())
    # An arc is longer than its chord.
    velocity = chord / np.sinc(turned.clip(-math.pi, math.pi) / math.tau)

    lag = min(max(2 * half, round(_HELD / log.interval)), count // 2)
    before, after = velocity[:-lag], velocity[lag:]
    cruise = float(np.quantile(abs(velocity), 0.9))
    moving = abs(before) >= _MOVING * cruise
    if not moving.any():
        return Track(velocity, 2 * half, 0.0, True)
    along, across = abs(after) - abs(before), np.angle(after * before.conj()) * abs(before)
    # Wander is in both, and a vehicle seldom keeps changing both its speed and its course.
    wander = min(usual_wander(along[moving]), usual_wander(across[moving]))
    return Track(velocity, 2 * half, wander, wander <= _STEADY * cruise)
