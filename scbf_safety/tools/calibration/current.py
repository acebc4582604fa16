"""Estimates a current from the velocity over ground alone, without a heading.

At a steady speed through the water, the velocities lie on a circle centred on the current. The
speed over ground then changes in each turn, which must not be mistaken for sensor wander. Upstream,
the course also turns faster than the hull does.
"""

import numpy as np
from scipy.optimize import least_squares

from scbf_safety.tools.calibration.logs import Floats, Mask, Vectors, VehicleLog
from scbf_safety.tools.calibration.wander import usual_wander

_LAGS = (1.0, 2.0, 4.0, 8.0, 16.0)  # s between paired velocities, to suit dinghies and ships
_TURNED = 0.2  # rad between two velocities, below which their speeds say little of a current
_FEWEST_PAIRS, _MOST_PAIRS = 12, 600  # enough to fit two unknowns; more only takes time
_OUTLIER = 0.3  # share of the typical speed change; larger residuals are probably the throttle
_EXPLAINED = 0.7  # share of that change that may remain after the fit: half of its variance
_NEGLIGIBLE = 0.002  # share of the speed; smaller changes are numerical artefacts of a turn
# Strongest plausible current, as a share of the speed through the water. Without this bound, a
# circle could be fitted to any cloud of velocities.
_STRONGEST = 0.7


def current_in(log: VehicleLog, velocity: Vectors, moving: Mask) -> complex:
    """The current that explains how the speed changes in turns, or 0 if none does."""
    before, after = _across_turns(log, velocity, moving)
    if len(before) < _FEWEST_PAIRS:
        return 0j

    def changes(current: Floats) -> Floats:
        return abs(after - complex(*current)) - abs(before - complex(*current))

    still = np.zeros(2)
    usual = usual_wander(changes(still))
    if usual <= _NEGLIGIBLE * np.median(abs(before)):
        return 0j
    fitted = least_squares(changes, still, loss="soft_l1", f_scale=_OUTLIER * usual).x
    current = complex(*fitted)
    is_likely = abs(current) < _STRONGEST * np.median(abs(before - current))
    return current if is_likely and usual_wander(changes(fitted)) < _EXPLAINED * usual else 0j


def _across_turns(log: VehicleLog, velocity: Vectors, moving: Mask) -> Vectors:
    """(2, k) pairs of velocities with a turn between them, the earlier in row 0."""
    lags = {max(round(seconds / log.interval), 1) for seconds in _LAGS}
    pairs = np.hstack([velocity[log.spans(lag, moving) + np.array([[0], [lag]])] for lag in lags])
    pairs = pairs[:, abs(np.angle(pairs[1] * pairs[0].conj())) > _TURNED]
    return pairs[:, :: pairs.shape[1] // _MOST_PAIRS + 1]
