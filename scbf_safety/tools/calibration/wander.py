"""How far a measurement strays, as its own log tells.

Smooth wander looks like motion from one report to the next, but two things give it away. It never
rests, whereas a vehicle mostly holds its speed and its rate of turn, so a median sees only wander.
And a fix wanders as much along the track as across it, so the speed tells the error of the course.
"""

import math

import numpy as np
from scipy.ndimage import median_filter

from scbf_safety.tools.calibration.logs import Floats

SURE = 4.0  # standard deviations, which chance seldom reaches in the thousand windows of a log
_NORMAL_MEDIAN = 0.6745  # of the size of a normal error, in standard deviations
_NEARBY = 12  # steps about a report, as wander is worse in places, such as under trees
_SAMPLES = 4  # in one step; more would tell nothing new


def usual_wander(changes: Floats) -> float:
    """The standard deviation of changes, most of which should be zero."""
    return float(np.median(abs(changes))) / _NORMAL_MEDIAN


def wander(changes: Floats, step: int) -> Floats:
    """The same at each of them, or that nearby if it is larger. `step` in a row are much alike."""
    stride = math.ceil(step / _SAMPLES)
    nearby = median_filter(abs(changes[::stride]), _NEARBY * _SAMPLES + 1, mode="mirror")
    at_each = np.repeat(nearby, stride)[: len(changes)] / _NORMAL_MEDIAN
    return np.maximum(at_each, usual_wander(changes))
