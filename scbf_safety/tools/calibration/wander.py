"""How far a measurement strays, as its own log tells.

Smooth wander looks like motion from one report to the next, but two things give it away. It never
rests, whereas a vehicle mostly holds its speed and its rate of turn, so a median sees only wander.
And a fix wanders as much along the track as across it, so the speed tells the error of the course.
"""

import math

import numpy as np
from scipy.ndimage import median_filter

from scbf_safety.tools.calibration.logs import Floats, Vectors

SURE = 4.0  # standard deviations, which chance seldom reaches in the thousand windows of a log
_NORMAL_MEDIAN = 0.6745  # of the size of a normal error, in standard deviations
_QUIET = 0.1  # the share of a log in which even a busy vehicle goes straight and steadily
_NEARBY = 12  # steps about a report, as wander is worse in places, such as under trees
_SAMPLES = 4  # in one step; more would tell nothing new


def usual_wander(changes: Floats) -> float:
    """The standard deviation of changes, most of which should be zero."""
    return float(np.median(abs(changes))) / _NORMAL_MEDIAN


def least_wander(changes: Vectors) -> float:
    """That of each coordinate of changes, of which only a few should be zero."""
    return float(np.quantile(abs(changes), _QUIET)) / math.sqrt(-2 * math.log(1 - _QUIET))


def wander(changes: Floats, step: int) -> Floats:
    """At each change, the usual one or that nearby if larger. `step` in a row are much alike."""
    stride = math.ceil(step / _SAMPLES)
    sizes = abs(changes[::stride])
    nearby = median_filter(sizes, min(_NEARBY * _SAMPLES + 1, len(sizes)), mode="mirror")
    at_each = np.repeat(nearby, stride)[: len(changes)] / _NORMAL_MEDIAN
    return np.maximum(at_each, usual_wander(changes))
