"""A speed for each leg of a path, and a stop at its end."""

from collections.abc import Sequence

_DAMPED = 0.25  # of the speed gain: the fastest approach with which that loop does not overshoot
_CREEP = 0.2  # of the last leg's speed, so that a vehicle which stops reaches the end at all


class SpeedPlan:
    """`legs` has the progress at which each ends, and its speed.

    A vehicle slows down before a slower leg, and speeds up only once it is on a faster one.
    """

    def __init__(
        self, legs: Sequence[tuple[float, float]], stops: bool, speed_gain: float, braking: float
    ) -> None:
        self.stops, self._legs = stops, legs
        end, last = legs[-1]
        self._arrival = end, _CREEP * last if stops else last
        # The speed that is shed in each metre. At the highest speed that takes all its `braking`.
        self._slope = min(_DAMPED * speed_gain, braking / max(speed for _, speed in legs))

    def at(self, progress: float) -> float:
        """The speed to ask for at a place on the path."""
        ahead = [leg for leg in self._legs if leg[0] > progress]
        if not ahead:
            return 0.0 if self.stops else self._arrival[1]
        starts = [progress, *(end for end, _ in ahead)]
        speeds = [*(speed for _, speed in ahead), self._arrival[1]]
        return min(
            speed + self._slope * (start - progress)
            for start, speed in zip(starts, speeds, strict=True)
        )
