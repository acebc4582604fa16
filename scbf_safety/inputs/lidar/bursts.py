"""In waves a scanner meets a boat only in bursts, each too short to show how it moves."""

from collections import deque

import numpy as np
from numpy.typing import NDArray

from scbf_safety.inputs.lidar.evidence import Sweep
from scbf_safety.inputs.lidar.outline import Points

_REMEMBERED = 5.0  # s: a beam passes the level twice in each wave
_APART = 0.35  # s without the body, which part two bursts
_MOST_BODIES = 32  # of each sweep, the nearest
_WANDER = 2.0  # m by which the middle of an outline shifts, as the beam cuts more or less of it


class Bursts:
    """The last few seconds of sweeps. Few bodies move faster than `speed`."""

    def __init__(self, speed: float) -> None:
        self._speed = speed
        self._sweeps: deque[tuple[Sweep, Points]] = deque()

    def add(self, sweep: Sweep, middles: Points) -> None:
        """Take a sweep, with the middles of its solid bodies that stand clear of the sea."""
        nearest = np.argsort(abs(middles - sweep.free.eye))[:_MOST_BODIES]
        self._sweeps.append((sweep, middles[nearest]))
        while sweep.time - self._sweeps[0][0].time > _REMEMBERED:
            self._sweeps.popleft()

    def recall(self, time: float, middles: Points) -> tuple[list[Sweep], NDArray[np.bool_]]:
        """The sweeps that may have had most of these bodies, if they come in bursts, and which."""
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
