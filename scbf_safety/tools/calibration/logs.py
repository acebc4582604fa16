"""One vehicle's motion and commands, as arrays on one timeline."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

_GAP = 5.0  # usual intervals without odometry, across which nothing is measured


@dataclass(frozen=True)
class VehicleLog:
    """Vectors are east + i·north. The heading does not wrap, and the velocity is as stated."""

    name: str
    time: Floats
    position: NDArray[np.complex128]
    heading: Floats
    velocity: NDArray[np.complex128]
    command_time: Floats
    command: Floats  # the turn rate that was sent

    @cached_property
    def interval(self) -> float:
        """The usual time between two reports, s."""
        return float(np.median(np.diff(self.time)))

    def spans(self, steps: int, usable: Mask | None = None) -> NDArray[np.intp]:
        """The reports from which the next `steps` follow without a gap, and are all `usable`."""
        broken = np.diff(self.time) > _GAP * self.interval
        if usable is not None:
            broken |= ~(usable[1:] & usable[:-1])
        breaks = np.append(0, np.cumsum(broken))
        return np.flatnonzero(breaks[steps:] == breaks[:-steps])
