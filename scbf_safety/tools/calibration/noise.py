"""Estimates the sample-to-sample noise of a measurement."""

import numpy as np
from numpy.typing import NDArray

from scbf_safety.tools.calibration.logs import VehicleLog

BOUND = 3.0  # standard deviations: 99% of a 2-D normal error, and all of a uniform one
_NEIGHBOURS = (0, 1, 3, 4)  # offsets of the four samples around the middle one, at 2
# A quantile ignores outliers, and the samples at which a manoeuvre begins.
_QUANTILE, _NORMAL_QUANTILE = 0.75, 1.150


def scatter(log: VehicleLog, values: NDArray[np.number]) -> float:
    """The standard deviation of each coordinate from a cubic through the four nearest samples.

    A slowly varying error, such as that of a GNSS fix, looks like motion and is not included.
    """
    first = log.spans(len(_NEIGHBOURS))
    if not len(first):
        return 0.0
    time, middle = log.time, first + 2
    miss, variance = np.zeros(len(first), values.dtype), np.ones(len(first))
    for k in _NEIGHBOURS:
        weight = np.ones(len(first))  # Lagrange's
        for other in (first + each for each in _NEIGHBOURS if each != k):
            weight *= (time[middle] - time[other]) / (time[first + k] - time[other])
        miss += weight * (values[first + k] - values[middle])
        variance += weight**2
    coordinates = (miss / np.sqrt(variance)).view(float)
    return float(np.quantile(abs(coordinates), _QUANTILE)) / _NORMAL_QUANTILE
