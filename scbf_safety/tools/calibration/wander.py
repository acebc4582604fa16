"""Estimates wander, the slowly varying error of a sensor, from the log itself.

From one sample to the next, wander looks like motion. Two facts separate the two. First, wander
never pauses, whereas a vehicle mostly holds its speed and turn rate, so the median change is due to
wander alone. Second, a fix wanders as much along the track as across it, so the fluctuation of the
speed gives the error of the course.
"""

import math

import numpy as np
from scipy.ndimage import median_filter

from scbf_safety.tools.calibration.logs import Floats, Vectors

SURE = 4.0  # standard deviations, which chance seldom reaches in the thousand windows of a log
_NORMAL_MEDIAN = 0.6745  # of the size of a normal error, in standard deviations
_QUIET = 0.1  # the share of a log in which even a busy vehicle goes straight and steadily
# steps around a sample for the local estimate; wander is worse in places, as under trees
_NEARBY = 12
_SAMPLES = 4  # per step; more would be correlated and add nothing


def usual_wander(changes: Floats) -> float:
    """A robust standard deviation of `changes`, most of which would be zero without wander."""
    return float(np.median(abs(changes))) / _NORMAL_MEDIAN


def least_wander(changes: Vectors) -> float:
    """The standard deviation per coordinate, if only a few `changes` would be zero without it."""
    return float(np.quantile(abs(changes), _QUIET)) / math.sqrt(-2 * math.log(1 - _QUIET))


def wander(changes: Floats, step: int) -> Floats:
    """The wander at each change: the larger of the local and the overall estimate.

    Runs of `step` consecutive changes are strongly correlated, so they are subsampled.
    """
    stride = math.ceil(step / _SAMPLES)
    sizes = abs(changes[::stride])
    nearby = median_filter(sizes, min(_NEARBY * _SAMPLES + 1, len(sizes)), mode="mirror")
    at_each = np.repeat(nearby, stride)[: len(changes)] / _NORMAL_MEDIAN
    return np.maximum(at_each, usual_wander(changes))
