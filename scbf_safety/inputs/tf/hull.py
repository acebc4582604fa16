"""A vehicle that is located by fixes has no message that names its frame, so tf is searched."""

import math
from contextlib import suppress

from scbf_safety.inputs.tf.lookup import FIXED_TO_THE_WORLD
from scbf_safety.inputs.tf.tree import NoTransformError, Transforms
from scbf_safety.model.transform import IDENTITY, Transform

_USUAL_NAMES = ("base_link", "base_footprint")  # of REP 105 and REP 120
_ASK_EVERY = 0.1  # s: an IMU speaks far more often than a mount can be news
_STEADY = 0.5  # s for which a link on /tf must not have changed, to be a mount as in ROS 1
_ROUNDING = 1e-6


def hull_names(vehicle: str, base_frame: str, sensor: str) -> list[str]:
    """What the frame of a hull with this sensor may be called, the most specific first."""
    if base_frame:
        return [base_frame.replace("{agent}", vehicle).lstrip("/")]
    parts = sensor.split("/")
    prefixes = ["/".join([*parts[:k], ""]) for k in range(len(parts) - 1, 0, -1)]
    spaces = dict.fromkeys([*prefixes, f"{vehicle}/", ""])
    return [space + name for name in _USUAL_NAMES for space in spaces]


class HullFrame:
    """`name` is the hull's frame, and empty until tf has joined one of its sensors to that."""

    def __init__(
        self, vehicle: str, base_frame: str, transforms: Transforms, is_peer: bool = False
    ) -> None:
        self._is_peer = is_peer
        self._vehicle, self._base_frame, self._transforms = vehicle, base_frame, transforms
        self.name = self._antenna = ""
        self._mounts: dict[str, tuple[float, Transform]] = {}

    def frame_for(self, sensor: str) -> str:
        """The frame in which to place a sensor. Where tf knows no hull, that is the antenna's."""
        if self.name:
            return self.name
        names = hull_names(self._vehicle, self._base_frame, sensor)
        if _is_aboard(sensor):
            self.name = next((x for x in names if x != sensor and self._joins(x, sensor)), "")
        if self.name or sensor in names:
            return self.name or sensor
        is_last_resort = self._antenna and not self._base_frame
        if is_last_resort and _is_aboard(sensor) and self._joins(self._antenna, sensor):
            return self._antenna
        return names[0] if self._base_frame else _USUAL_NAMES[0]

    def is_antenna(self, sensor: str) -> bool:
        """Whether the antenna has to stand in for the hull, to place a sensor."""
        return bool(self._antenna) and self.frame_for(sensor.lstrip("/")) == self._antenna

    def antenna(self, now: float, frame: str) -> Transform:
        """As `mount`, for the frame of a fix."""
        frame = frame.lstrip("/")
        is_hull = frame in hull_names(self._vehicle, self._base_frame, frame)
        self._antenna = frame if _is_aboard(frame) and not is_hull else ""
        return self.mount(now, frame)

    def mount(self, now: float, frame: str) -> Transform:
        """Where a sensor is bolted on. One that tf does not place is taken to be the hull."""
        frame = frame.lstrip("/")
        # In our tree, a plain name such as `gps` is our own sensor's and not a peer's.
        is_ours = self._is_peer and "/" not in frame and not frame.startswith(f"{self._vehicle}_")
        if is_ours or not _is_aboard(frame):
            return IDENTITY
        asked, mount = self._mounts.get(frame, (-math.inf, IDENTITY))
        if not 0 <= now - asked < _ASK_EVERY:
            with suppress(NoTransformError):
                found = self._bolted(self.frame_for(frame), frame)
                mount = mount if _alike(found, mount) else found
            self._mounts[frame] = now, mount
        return mount

    def _bolted(self, hull: str, frame: str) -> Transform:
        mount, time = self._transforms.latest(hull, frame)
        if time == math.inf or _alike(mount, self._transforms.at(hull, frame, time - _STEADY)):
            return mount
        return IDENTITY

    def _joins(self, frame: str, other: str) -> bool:
        with suppress(NoTransformError):
            return bool(self._transforms.latest(frame, other))
        return False


def _is_aboard(frame: str) -> bool:
    """Drivers also label a fix or a heading with the frame that it is expressed in."""
    return bool(frame) and not FIXED_TO_THE_WORLD.search(frame)


def _alike(one: Transform, other: Transform) -> bool:
    return math.dist(one, other) < _ROUNDING
