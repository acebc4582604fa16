"""A speed for each leg of a path, and a stop at its end."""

from collections.abc import Sequence

_DAMPED = 0.25  # share of the speed gain: the fastest approach that does not overshoot
_CREEP = 0.2  # share of the last leg's speed kept until the end, so that the end is reached


class SpeedPlan:
    """The speed along a path. `legs` holds (arc length at the leg's end, speed) for each leg.

    A vehicle slows down before a slower leg, and speeds up only once it is on a faster one.
    """

    def __init__(
        self, legs: Sequence[tuple[float, float]], stops: bool, speed_gain: float, braking: float
    ) -> None:
        self.stops, self._legs = stops, legs
        end, last = legs[-1]
        self._arrival = end, _CREEP * last if stops else last
        # Speed lost per metre when slowing. At the highest speed this needs at most `braking`.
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
