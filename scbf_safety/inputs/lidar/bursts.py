"""Remembers sweeps across waves, in which a 2D scanner hits a boat only in short bursts.

One burst is too short to measure a velocity, so a body is matched with earlier bursts.
"""

from collections import deque

import numpy as np
from numpy.typing import NDArray

from scbf_safety.inputs.lidar.evidence import Sweep
from scbf_safety.inputs.lidar.outline import Points

_REMEMBERED = 5.0  # s of sweeps to keep; the beam is level twice in each wave
_APART = 0.35  # s without the body that separate two bursts
_MOST_BODIES = 32  # the nearest bodies of each sweep that are remembered
_WANDER = 2.0  # m by which the middle of an outline shifts, as the beam cuts more or less of it


class Bursts:
    """The sweeps of the last few seconds. `speed` bounds the speed of most bodies, m/s."""

    def __init__(self, speed: float) -> None:
        self._speed = speed
        self._sweeps: deque[tuple[Sweep, Points]] = deque()

    def add(self, sweep: Sweep, middles: Points) -> None:
        """Store a sweep, with the midpoints of its solid bodies that are clearly above the sea."""
        nearest = np.argsort(abs(middles - sweep.free.eye))[:_MOST_BODIES]
        self._sweeps.append((sweep, middles[nearest]))
        while sweep.time - self._sweeps[0][0].time > _REMEMBERED:
            self._sweeps.popleft()

    def recall(self, time: float, middles: Points) -> tuple[list[Sweep], NDArray[np.bool_]]:
        """The earlier sweeps that may contain most of these bodies, and a mask of those matched.

        The list is empty unless the sweeps came in separate bursts.
        """
        counts, known = [], np.zeros(len(middles), bool)
        for sweep, solid in self._sweeps:
            reach = _WANDER + self._speed * (time - sweep.time)
            near = (abs(middles[:, None] - solid) <= reach).any(axis=1)
            near &= time - sweep.time <= _REMEMBERED
            counts.append(np.count_nonzero(near))
            known |= near
        half = max(counts, default=0) / 2
        found = [x for (x, _), count in zip(self._sweeps, counts, strict=True) if count > half]
        gaps = np.diff([*(each.time for each in found), time])
        return found if (gaps > _APART).any() else [], known
