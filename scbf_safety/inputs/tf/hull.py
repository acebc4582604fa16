"""Finds the hull's frame and the sensors' mounts in tf, for a vehicle that is located by fixes.

Such a vehicle has no odometry whose `child_frame_id` would name the hull.
"""

import math
from contextlib import suppress

from scbf_safety.inputs.tf.lookup import FIXED_TO_THE_WORLD
from scbf_safety.inputs.tf.tree import NoTransformError, Transforms
from scbf_safety.model.transform import IDENTITY, Transform

_USUAL_NAMES = ("base_link", "base_footprint")  # of REP 105 and REP 120
_ASK_EVERY = 0.1  # s between lookups of a mount, since an IMU publishes far more often
_STEADY = 0.5  # s for which a link on /tf must not have changed, to be a mount as in ROS 1
_ROUNDING = 1e-6


def hull_names(vehicle: str, base_frame: str, sensor: str) -> list[str]:
    """The candidate names for the frame of a hull with this sensor, the most specific first."""
    if base_frame:
        return [base_frame.replace("{agent}", vehicle).lstrip("/")]
    parts = sensor.split("/")
    prefixes = ["/".join([*parts[:k], ""]) for k in range(len(parts) - 1, 0, -1)]
    spaces = dict.fromkeys([*prefixes, f"{vehicle}/", ""])
    return [space + name for name in _USUAL_NAMES for space in spaces]


class HullFrame:
    """One vehicle's hull frame. `name` is empty until tf connects one of its sensors to a hull."""

    def __init__(
        self, vehicle: str, base_frame: str, transforms: Transforms, is_peer: bool = False
    ) -> None:
        self._is_peer = is_peer
        self._vehicle, self._base_frame, self._transforms = vehicle, base_frame, transforms
        self.name = self._antenna = ""
        self._mounts: dict[str, tuple[float, Transform]] = {}

    def frame_for(self, sensor: str) -> str:
        """The hull frame for placing a sensor. If tf has none, the antenna's frame is used."""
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
        """Whether a sensor is placed relative to the antenna, for lack of a hull frame."""
        return bool(self._antenna) and self.frame_for(sensor.lstrip("/")) == self._antenna

    def antenna(self, now: float, frame: str) -> Transform:
        """The antenna's pose on the hull, given the frame of a fix. Remembers that frame."""
        frame = frame.lstrip("/")
        is_hull = frame in hull_names(self._vehicle, self._base_frame, frame)
        self._antenna = frame if _is_aboard(frame) and not is_hull else ""
        return self.mount(now, frame)

    def mount(self, now: float, frame: str) -> Transform:
        """A sensor's pose on the hull, or the identity if tf has no fixed transform for it."""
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
    """Whether a frame may be a sensor's. Some drivers give a world frame such as `map` instead."""
    return bool(frame) and not FIXED_TO_THE_WORLD.search(frame)


def _alike(one: Transform, other: Transform) -> bool:
    return math.dist(one, other) < _ROUNDING
