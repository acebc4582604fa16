"""In waves a scanner meets a boat only in bursts, each of which may be too short to be believed."""

from collections import deque

import numpy as np
from numpy.typing import NDArray

from scbf_safety.inputs.lidar.outline import Points

_REMEMBERED = 5.0  # s: a beam passes the level twice in each wave
_MOST_BODIES = 32  # of each sweep, the nearest
_APART = 0.5  # s: sightings that are closer in time are of one burst


class Glimpses:
    """Where solid bodies have lately been seen. Few of them move faster than `speed`."""

    def __init__(self, speed: float) -> None:
        self._speed = speed
        self._seen: deque[tuple[float, Points]] = deque()

    def add(
        self, time: float, eye: complex, middles: Points, is_new: NDArray[np.bool_]
    ) -> NDArray[np.bool_]:
        """Take one sweep's solid bodies. Which new ones may be back from an earlier burst?"""
        seen, is_back = self._seen, np.zeros(len(middles), bool)
        while seen and time - seen[0][0] > _REMEMBERED:
            seen.popleft()
        earlier = [each for each in seen if time - each[0] >= _APART] if is_new.any() else []
        if earlier:
            places = np.concatenate([each for _, each in earlier])
            ages = np.concatenate([np.full(len(each), time - then) for then, each in earlier])
            ways = abs(middles[is_new, None] - places)
            is_back[is_new] = (ways <= self._speed * ages).any(axis=1)
        seen.append((time, middles[np.argsort(abs(middles - eye))[:_MOST_BODIES]]))
        return is_back
