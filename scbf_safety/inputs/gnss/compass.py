"""The hull's attitude over time, from a sensor that may be mounted any way round."""

import math
from bisect import bisect_left
from collections import deque
from operator import itemgetter
from typing import NamedTuple

from scbf_safety.model.diagnostics import UnusableError
from scbf_safety.model.reports import SAME_INSTANT
from scbf_safety.model.transform import IDENTITY, Transform

_SMOOTHING = 0.3  # rad at the turn limit, over which a rate from differences is averaged
CAPSIZED = math.cos(math.radians(75))  # beyond any heel or bank, and short of a mount on its side
_MOST_ATTITUDES = 1500  # three seconds of the fastest IMUs


class Orientation(NamedTuple):
    """The quaternion of a sensor's `frame`, east-north-up. It may measure no roll and pitch."""

    quaternion: tuple[float, ...]
    frame: str = ""
    has_tilt: bool = True


class Direction:
    """A direction that is told now and then, and the rate at which it turns."""

    def __init__(self, turn_limit: float) -> None:
        self.time, self.angle, self.rate = -math.inf, 0.0, 0.0
        self._memory = _SMOOTHING / turn_limit

    def tell(self, time: float, angle: float, timeout: float) -> None:
        """Take an angle. One that is `timeout` after the last tells of no rate."""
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
    """Attitudes are true east-north-up.

    Attributes:
        mount: that of the sensor on the hull.
        uprightness: the cosine of the last tilt.
    """

    def __init__(self, turn_limit: float) -> None:
        self.heading, self.mount, self.uprightness = Direction(turn_limit), IDENTITY, 1.0
        self._attitudes: deque[tuple[float, Transform]] = deque(maxlen=_MOST_ATTITUDES)

    @property
    def capsized(self) -> bool:
        """Whether the last attitude was one that no vehicle has, so only its heading was kept."""
        return self.uprightness < CAPSIZED

    def tell(self, time: float, told: Orientation, mount: Transform, timeout: float) -> None:
        """Take the orientation of a sensor that has this `mount` on the hull."""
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
        """Between two attitudes, or turning on from the nearest. None if that is too far off."""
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
