"""The hull's attitude over time, from a sensor that may be mounted in any orientation."""

import math
from bisect import bisect_left
from collections import deque
from operator import itemgetter
from typing import NamedTuple

from scbf_safety.model.diagnostics import UnusableError
from scbf_safety.model.reports import SAME_INSTANT
from scbf_safety.model.transform import IDENTITY, Transform

_SMOOTHING = 0.3  # rad: the turn rate is averaged over the time to turn this far at the limit
CAPSIZED = math.cos(math.radians(75))  # more than any heel or bank, less than a mount on its side
_MOST_ATTITUDES = 1500  # three seconds of the fastest IMUs


class Orientation(NamedTuple):
    """The east-north-up quaternion of a sensor's `frame`.

    `has_tilt` is False if the sensor does not measure roll and pitch.
    """

    quaternion: tuple[float, ...]
    frame: str = ""
    has_tilt: bool = True


class Direction:
    """An angle that is measured at intervals, and a smoothed estimate of its rate."""

    def __init__(self, turn_limit: float) -> None:
        self.time, self.angle, self.rate = -math.inf, 0.0, 0.0
        self._memory = _SMOOTHING / turn_limit

    def tell(self, time: float, angle: float, timeout: float) -> None:
        """Add an angle, rad. After a gap longer than `timeout`, the rate restarts at zero."""
        interval = time - self.time
        if abs(interval) < SAME_INSTANT:
            return
        if 0 < interval <= timeout:
            rate = math.remainder(angle - self.angle, math.tau) / interval
            self.rate -= math.expm1(-interval / self._memory) * (rate - self.rate)
        else:
            self.rate = 0.0
        self.time, self.angle = time, angle


class Compass:
    """The hull's recent attitudes, east-north-up with true north.

    Attributes:
        mount: the sensor's pose on the hull.
        uprightness: the cosine of the last tilt.
    """

    def __init__(self, turn_limit: float) -> None:
        self.heading, self.mount, self.uprightness = Direction(turn_limit), IDENTITY, 1.0
        self._attitudes: deque[tuple[float, Transform]] = deque(maxlen=_MOST_ATTITUDES)

    @property
    def capsized(self) -> bool:
        """Whether the last attitude was tilted implausibly far, so only its heading was kept."""
        return self.uprightness < CAPSIZED

    def tell(self, time: float, told: Orientation, mount: Transform, timeout: float) -> None:
        """Add a measured orientation. `mount` is the sensor's pose on the hull."""
        if (sensor := Transform.checked((0.0, 0.0, 0.0, *told.quaternion))) is None:
            raise UnusableError("no heading", "it holds no heading")
        attitude = sensor @ Transform(0.0, 0.0, 0.0, *mount[3:]).inverse()
        self.uprightness = attitude.rotate((0.0, 0.0, 1.0))[2] if told.has_tilt else 1.0
        if self.capsized or not told.has_tilt:
            attitude = Transform.level(0.0, 0.0, 0.0, attitude.yaw)
        if mount != self.mount or not 0 <= time - self.heading.time <= timeout:
            self._attitudes.clear()
            self.heading.time, self.mount = -math.inf, mount
        self.heading.tell(time, attitude.yaw, timeout)
        if self.heading.time == time:
            self._attitudes.append((time, attitude))

    def at(self, time: float, timeout: float) -> Transform | None:
        """The attitude at `time`, interpolated or extrapolated.

        None if that would extrapolate by more than `timeout`.
        """
        attitudes = self._attitudes
        if not attitudes:
            return None
        after = bisect_left(attitudes, time, key=itemgetter(0))
        then, attitude = attitudes[max(after - 1, 0)]
        if 0 < after < len(attitudes):
            later, following = attitudes[after]
            return attitude.toward(following, (time - then) / (later - then))
        if abs(time - then) > timeout:
            return None
        return Transform.level(0.0, 0.0, 0.0, self.heading.rate * (time - then)) @ attitude
