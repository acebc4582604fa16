"""The way from any frame into the common one: by `origin`, by a vehicle's own pose, or by tf."""

import math

from scbf_safety.inputs.tf.hull import HullFrame
from scbf_safety.inputs.tf.lookup import FIXED_TO_THE_WORLD, look_up, mount_of
from scbf_safety.inputs.tf.tree import NoTransformError, Transforms
from scbf_safety.model.diagnostics import Level, UnusableError
from scbf_safety.model.transform import IDENTITY, Transform
from scbf_safety.settings.config import Settings
from scbf_safety.world.picture import Picture
from scbf_safety.world.tracking.source_track import Anchor
from scbf_safety.world.vehicle import Vehicle

_FARTHEST = 1e8  # m: no two frames on Earth are so far apart


def named_frame(settings: Settings) -> str:
    """The common frame, if the settings name it. Fixes name none, and REP 105 calls theirs map."""
    return settings.fleet.frame.lstrip("/") or ("map" if settings.sensors.fix_topic else "")


class Frames:
    """`common` is the configured frame, or else the first vehicle's, and until then a track's.

    An empty name claims no frame at all. ROS 1 wrote names with a leading slash, which is ignored.
    A frame that is fixed to the world does not move, so a change of its transform is a correction,
    which the picture is told. What cannot be placed raises `UnusableError`.
    """

    def __init__(self, picture: Picture, transforms: Transforms, settled: str) -> None:
        """`settled` is a common frame that was found before, if that is to stay."""
        self._picture, self._transforms = picture, transforms
        self.settled = settled or picture.settings.fleet.frame.lstrip("/")
        self.common = self.settled or named_frame(picture.settings)
        self.own: dict[Vehicle, str] = {}  # the frames of their odometry
        self._bodies: dict[Vehicle, str] = {}  # and those whose pose it gives
        self.hulls: dict[Vehicle, HullFrame] = {}
        self._placements: dict[str, tuple[float, Transform]] = {}
        self.reconfigure()

    def reconfigure(self) -> None:
        """Follow the picture's vehicles."""
        picture, sensors = self._picture, self._picture.settings.sensors
        self._origins, vehicles = picture.settings.fleet.origins, picture.vehicles.values()
        self.own = {x: self.own.get(x, "") for x in vehicles}
        self._bodies = {x: self._bodies.get(x, "") for x in vehicles}
        self.hulls = {
            x: self.hulls.get(x)
            or HullFrame(x.id, sensors.base_frame, self._transforms, x.id in picture.peers)
            for x in (vehicles if sensors.fix_topic else ())
        }

    def of_odometry(
        self, vehicle: Vehicle, frame: str, body: str, stamp: float, time: float
    ) -> Transform | None:
        """The place of the frame of a vehicle's report. None if it has a configured `origin`."""
        self.own[vehicle] = frame = frame.lstrip("/")
        self._bodies[vehicle] = body
        if vehicle.id in self._origins:
            return None
        if frame and not self.settled:
            if self.common not in ("", frame):
                self._picture.clear_tracks()
                self._placements.clear()
            self.common = self.settled = frame
        if frame == self.common or not frame:
            return IDENTITY
        remedy = f"set overrides.{vehicle.id}.origin, or publish in {self.common}"
        return self._of_fixed(frame, (stamp, time), remedy)

    def of(
        self, frame: str, stamp: float, time: float, of_track: bool = True
    ) -> tuple[Transform, Anchor]:
        """The place of any frame at a stamp, and the anchor whose corrections it shares.

        What is mounted on a vehicle is placed by that vehicle's state, not by tf's idea of it: the
        two differ wherever there is a fix, a jump or an `origin`, and the state is never later.
        """
        frame = frame.lstrip("/")
        if not self.common and frame and not self._mounts(frame):
            self.common = frame if of_track else ""
            return IDENTITY, "" if of_track else frame
        if frame in ("", self.common):
            return IDENTITY, ""
        owners = [each for each, own in self.own.items() if own == frame]
        if len(owners) == 1 and owners[0].id in self._origins:
            return self.of_own(owners[0]), frame
        remedy = f"publish in {self.common}"
        if owners or FIXED_TO_THE_WORLD.search(frame):
            return self._of_fixed(frame, (stamp, time), remedy), frame
        if len(mounts := self._mounts(frame)) != 1:
            return self._look_up(self.common, frame, (stamp, time), remedy)[0], ""
        vehicle, mount = mounts[0]
        return vehicle.smooth_frame @ vehicle.state_at(time)[0] @ mount, vehicle

    def of_own(self, vehicle: Vehicle) -> Transform:
        """The place of the frame of a vehicle's odometry, as the picture has it."""
        if vehicle.origin is None:
            return IDENTITY
        x, y, yaw = vehicle.origin
        return Transform.level(x, y, 0.0, yaw) @ vehicle.tilt

    def of_lidar(
        self, vehicle: Vehicle, frame: str, stamp: float, time: float, pose: Transform
    ) -> Transform:
        """The place of a sweep's frame in its vehicle's smooth frame, where that has `pose`."""
        frame = frame.lstrip("/")
        if frame and frame == self.own[vehicle]:  # it was placed by the odometry, and jumps with it
            offset = vehicle.history.offset_at(time)
            return Transform(offset.real, offset.imag) @ vehicle.tilt
        if frame and frame == self.common:
            return vehicle.smooth_frame.inverse()
        remedy = "set lidar_mount"
        if frame and frame.removesuffix("_ned") in (self.own[vehicle], self.common):
            remedy = f"publish in {self.common}"  # it is fixed to the world, and has no mount
        elif given := self._picture.settings.sensors.lidar_mount:
            return pose @ Transform.level(*given)
        body = self._body(vehicle, frame)
        mount = mount_of(self._transforms, frame or body, body, vehicle.id)
        return pose @ (mount or self._look_up(body, frame, (stamp, time), remedy)[0])

    def _body(self, vehicle: Vehicle, sensor: str = "") -> str:
        """The frame whose pose the picture has. `sensor` is one that is known to be aboard."""
        if hull := self.hulls.get(vehicle):
            return hull.frame_for(sensor)
        return self._bodies[vehicle].lstrip("/") or "base_link"

    def _mounts(self, frame: str) -> list[tuple[Vehicle, Transform]]:
        if frame in self.own.values() or FIXED_TO_THE_WORLD.search(frame):
            return []
        mounts = ((x, mount_of(self._transforms, frame, self._body(x), x.id)) for x in self.own)
        return [(each, mount) for each, mount in mounts if mount]

    def _of_fixed(self, frame: str, when: tuple[float, float], remedy: str) -> Transform:
        """A report older than the last correction gets that too, as all before it did."""
        then, before = self._placements.get(frame, (-math.inf, None))
        try:
            placement, stamp = self._look_up(self.common, frame, when, remedy, then)
            if not math.hypot(*placement) < _FARTHEST:  # it would carry off all that is known
                cause = f"the transform from {frame} to {self.common} leads off the Earth"
                raise UnusableError("not finite", cause, Level.ERROR)
        except UnusableError:
            if before:  # tf's clock may have begun anew
                self._placements[frame] = -math.inf, before
            raise
        self._placements[frame] = stamp, placement
        if before and placement != before:
            moved = [x for x, own in self.own.items() if own == frame and x.id not in self._origins]
            self._picture.correct(frame, moved, before, placement)
        return placement

    def _look_up(
        self, target: str, frame: str, when: tuple[float, float], remedy: str,
        earliest: float | None = None,
    ) -> tuple[Transform, float]:  # fmt: skip
        timeout = self._picture.settings.source_timeout
        try:
            return look_up(self._transforms, target, frame, when, timeout, earliest)
        except NoTransformError as error:
            own = "the fleet" if target == self.common else "its vehicle"
            cause = f"it is in frame {frame}, but {own} is in frame {target}, and {error}; {remedy}"
            raise UnusableError("frame", cause, Level.ERROR) from None
