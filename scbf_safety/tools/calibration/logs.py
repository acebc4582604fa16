"""One vehicle's motion and commands, as arrays on one timeline."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Vectors = NDArray[np.complex128]
Mask = NDArray[np.bool_]

_GAP = 5.0  # usual intervals without odometry, across which nothing is measured
_NO_SLIP = 1e-12  # rad between heading and course: a float's rounding
_STOOD_IN = 0.05  # of the reports: more than a heading sensor takes to start


@dataclass(frozen=True)
class VehicleLog:
    """Vectors are east + i·north. The heading does not wrap, and the velocity is as stated.

    Without `own_heading` or `own_velocity`, no sensor told them, and they follow from the fixes.
    """

    name: str
    time: Floats
    position: Vectors
    heading: Floats
    velocity: Vectors
    command_time: Floats
    command: Floats  # the turn rate that was sent
    own_heading: bool = True
    own_velocity: bool = True

    @cached_property
    def interval(self) -> float:
        """The usual time between two reports, s."""
        return float(np.median(np.diff(self.time)))

    @cached_property
    def heading_is_course(self) -> bool:
        """Whether heading and velocity are one measurement, since they agree to the last digit."""
        slip = np.angle(self.velocity * np.exp(-1j * self.heading))[self.velocity != 0]
        return bool((abs(slip) < _NO_SLIP).sum() > _STOOD_IN * len(slip))

    def spans(self, steps: int, usable: Mask | None = None) -> NDArray[np.intp]:
        """The reports from which the next `steps` follow without a gap, and are all `usable`."""
        broken = np.diff(self.time) > _GAP * self.interval
        if usable is not None:
            broken |= ~(usable[1:] & usable[:-1])
        breaks = np.append(0, np.cumsum(broken))
        return np.flatnonzero(breaks[steps:] == breaks[:-steps])
