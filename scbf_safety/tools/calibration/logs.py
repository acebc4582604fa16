"""One vehicle's motion and commands, as arrays on one timeline."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Vectors = NDArray[np.complex128]
Mask = NDArray[np.bool_]

_GAP = 5.0  # sample intervals without odometry that count as a gap in the log
_NO_SLIP = 1e-12  # rad between heading and course that is only floating-point rounding
_STOOD_IN = 0.05  # share of samples with the course as heading; more than a sensor's start-up


@dataclass(frozen=True)
class VehicleLog:
    """One vehicle's samples. Vectors are east + i·north, and the heading is unwrapped.

    `own_heading` and `own_velocity` are false if that quantity was derived from the fixes instead
    of being measured by a sensor.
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
        """The median time between two samples, s."""
        return float(np.median(np.diff(self.time)))

    @cached_property
    def heading_is_course(self) -> bool:
        """Whether the heading is just the velocity's direction, not a separate measurement."""
        slip = np.angle(self.velocity * np.exp(-1j * self.heading))[self.velocity != 0]
        return bool((abs(slip) < _NO_SLIP).sum() > _STOOD_IN * len(slip))

    def spans(self, steps: int, usable: Mask | None = None) -> NDArray[np.intp]:
        """The indices of samples followed by `steps` more, all `usable` and with no gap."""
        broken = np.diff(self.time) > _GAP * self.interval
        if usable is not None:
            broken |= ~(usable[1:] & usable[:-1])
        breaks = np.append(0, np.cumsum(broken))
        return np.flatnonzero(breaks[steps:] == breaks[:-steps])
