"""The way from any frame into the common one: by `origin`, by a vehicle's own pose, or by tf."""

import math
import re
from collections.abc import Callable, Mapping

from scbf_safety.inputs.tf.tree import NoTransformError, Transforms
from scbf_safety.model.diagnostics import Level, UnusableError
from scbf_safety.model.transform import IDENTITY, Transform
from scbf_safety.sensors.carrier import Carrier
from scbf_safety.settings.config import Settings

_FIXED_TO_THE_WORLD = re.compile(r"(^|[/_])(earth|utm|world|map|odom)($|_)")  # after REP 105
_STATIC = math.inf
_FARTHEST = 1e8  # m: no two frames on Earth are so far apart


def named_frame(settings: Settings) -> str:
    """The common frame, if the settings name it. Fixes name none, and REP 105 calls theirs map."""
    return settings.fleet.frame.lstrip("/") or ("map" if settings.sensors.fix_topic else "")


class Frames:
    """`common` is empty until the settings or a vehicle name it.

    A frame that is fixed to the world does not move, so a change of its transform is a
    correction. `on_correction` gets the frame, the motion of its contents, and its new place.
    """

    def __init__(
        self,
        settings: Settings,
        carriers: Mapping[str, Carrier],
        transforms: Transforms,
        on_correction: Callable[[str, Transform, Transform], None],
    ) -> None:
        self.settings = settings
        self.common = named_frame(settings)
        self._carriers, self._transforms, self._on_correction = carriers, transforms, on_correction
        self._placements: dict[str, tuple[float, Transform]] = {}

    def of_odometry(self, carrier: Carrier, stamp: float) -> Transform:
        """The place of a vehicle's odometry frame."""
        if origin := self.settings.fleet.origins.get(carrier.id):
            return Transform.level(origin[0], origin[1], 0.0, origin[2])
        self.common = self.common or carrier.frame
        if carrier.frame in ("", self.common):
            return IDENTITY
        remedy = f"set overrides.{carrier.id}.origin, or publish in {self.common}"
        return self._of_fixed(carrier.frame, stamp, remedy)

    def of(self, frame: str, stamp: float, time: float) -> tuple[Transform, str]:
        """The place of any frame at a stamp, and the fixed frame whose corrections it shares.

        What is mounted on a vehicle is placed by that vehicle's odometry, not by tf's idea of it:
        the two differ wherever there is a fix or an `origin`, and the odometry is never later.
        """
        carriers, remedy = self._carriers.values(), f"publish in {self.common}"
        owners = [each for each in carriers if each.frame == frame]
        if len(owners) == 1:
            return self.of_odometry(owners[0], stamp), frame
        if owners or _FIXED_TO_THE_WORLD.search(frame):
            return self._of_fixed(frame, stamp, remedy), frame
        mounts = [(each, mount) for each in carriers if (mount := self._rigid(each, frame))]
        if len(mounts) != 1:
            return self._look_up(self.common, frame, stamp, remedy), ""
        carrier, mount = mounts[0]
        pose, _ = carrier.at(time, self.settings.source_timeout)
        return self.of_odometry(carrier, stamp) @ pose @ mount, carrier.frame

    def of_sensor(self, carrier: Carrier, pose: Transform, frame: str, stamp: float) -> Transform:
        """The place of a lidar's frame in that of its vehicle's odometry."""
        if frame and frame == carrier.frame:
            return IDENTITY
        if frame and frame == self.common:
            return self.of_odometry(carrier, stamp).inverse()
        if given := self.settings.sensors.lidar_mount:
            return pose @ Transform.level(*given)
        body = carrier.body or "base_link"
        mount = self._rigid(carrier, frame or body)
        return pose @ (mount or self._look_up(body, frame, stamp, "set lidar_mount"))

    def _rigid(self, carrier: Carrier, frame: str) -> Transform | None:
        """Where a frame is on a vehicle, if it is bolted to it."""
        body = carrier.body or "base_link"
        if frame == body:
            return IDENTITY
        try:
            mount, time = self._transforms.latest(body, frame)
        except NoTransformError:
            return IDENTITY if carrier.is_called(frame) else None
        return mount if time == _STATIC else None

    def _of_fixed(self, frame: str, stamp: float, remedy: str) -> Transform:
        """A report older than the last correction gets that too, as all before it did."""
        then, before = self._placements.get(frame, (-_STATIC, None))
        stamp = max(stamp, then) if stamp else stamp
        try:
            placement = self._look_up(self.common, frame, stamp, remedy, fixed=True)
            if not math.hypot(*placement) < _FARTHEST:  # it would carry off all that is known
                cause = f"the transform from {frame} to {self.common} leads off the Earth"
                raise UnusableError("not finite", cause, Level.ERROR)
        except UnusableError:
            if before:  # tf's clock may have begun anew
                self._placements[frame] = -_STATIC, before
            raise
        self._placements[frame] = stamp, placement
        if before and placement != before:
            self._on_correction(frame, placement @ before.inverse(), placement)
        return placement

    def _look_up(
        self, target: str, frame: str, stamp: float, remedy: str, fixed: bool = False
    ) -> Transform:
        """At the stamp. tf often comes a moment after the data, and then its newest stands."""
        try:
            newest, time = self._transforms.latest(target, frame)
            if time == _STATIC or not stamp or 0 <= stamp - time <= self.settings.source_timeout:
                return newest
            if stamp > time:
                cause = f"the transform from {frame} to {target} is {stamp - time:.1f} s stale"
                raise UnusableError("stale transform", cause, Level.ERROR)
            try:
                return self._transforms.at(target, frame, stamp)
            except NoTransformError:
                if fixed:  # the stamp is from before tf's memory, as an AIS report may be
                    return newest
                raise
        except NoTransformError as error:
            own = "the fleet" if target == self.common else "its vehicle"
            cause = f"it is in frame {frame}, but {own} is in frame {target}, and {error}; {remedy}"
            raise UnusableError("frame", cause, Level.ERROR) from None
