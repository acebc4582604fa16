"""Finds the transform from any frame to the common one: by `origin`, a vehicle's pose, or tf."""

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
    """The common frame that the settings imply: `frame`, else `map` with fixes, else empty."""
    return settings.fleet.frame.lstrip("/") or ("map" if settings.sensors.fix_topic else "")


class Frames:
    """Looks up transforms into the common frame, and raises `UnusableError` if there is none.

    `common` is the configured frame, or else the frame of the first odometry. Until that arrives,
    it is the frame of the first track. An empty frame name is accepted as the common frame, and a
    leading slash, as in ROS 1, is ignored. If the transform of a world-fixed frame changes, that is
    a correction by localisation, and is applied to the picture.
    """

    def __init__(self, picture: Picture, transforms: Transforms, settled: str) -> None:
        """`settled` is a common frame to keep from before a recovery, or empty."""
        self._picture, self._transforms = picture, transforms
        self.settled = settled or picture.settings.fleet.frame.lstrip("/")
        self.common = self.settled or named_frame(picture.settings)
        self.own: dict[Vehicle, str] = {}  # the `frame_id` of each vehicle's odometry
        self._bodies: dict[Vehicle, str] = {}  # and its `child_frame_id`
        self.hulls: dict[Vehicle, HullFrame] = {}
        self._placements: dict[str, tuple[float, Transform]] = {}
        self.reconfigure()

    def reconfigure(self) -> None:
        """Update the per-vehicle state after vehicles were added or removed."""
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
        """The transform from an odometry frame to the common frame.

        None if the vehicle has a configured `origin`.
        """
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
        """The transform from `frame` to the common frame at a stamp, and the frame's anchor.

        The anchor is the frame or vehicle whose corrections also apply to this data. A frame that
        is mounted on a vehicle is placed by the filter's own state of that vehicle, not by tf. The
        two differ with fixes, jumps or an `origin`, and the filter's state is at least as recent.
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
        """The transform from a vehicle's odometry frame to the common frame, as last stored."""
        if vehicle.origin is None:
            return IDENTITY
        x, y, yaw = vehicle.origin
        return Transform.level(x, y, 0.0, yaw) @ vehicle.tilt

    def of_lidar(
        self, vehicle: Vehicle, frame: str, stamp: float, time: float, pose: Transform
    ) -> Transform:
        """The pose of a sweep's frame in the vehicle's smooth (jump-free) frame.

        `pose` is the vehicle's pose in that frame.
        """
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
        """The name of the vehicle's body frame. `sensor` is a frame known to be on the vehicle."""
        if hull := self.hulls.get(vehicle):
            return hull.frame_for(sensor)
        return self._bodies[vehicle].lstrip("/") or "base_link"

    def _mounts(self, frame: str) -> list[tuple[Vehicle, Transform]]:
        if frame in self.own.values() or FIXED_TO_THE_WORLD.search(frame):
            return []
        mounts = ((x, mount_of(self._transforms, frame, self._body(x), x.id)) for x in self.own)
        return [(each, mount) for each, mount in mounts if mount]

    def _of_fixed(self, frame: str, when: tuple[float, float], remedy: str) -> Transform:
        """The transform of a world-fixed frame. Applies any change in it to the picture.

        A report from before the last correction gets the corrected transform, as the older reports
        in the picture did.
        """
        then, before = self._placements.get(frame, (-math.inf, None))
        try:
            placement, stamp = self._look_up(self.common, frame, when, remedy, then)
            if not math.hypot(*placement) < _FARTHEST:  # it would corrupt the whole picture
                cause = f"the transform from {frame} to {self.common} is too large to be real"
                raise UnusableError("not finite", cause, Level.ERROR)
        except UnusableError:
            if before:  # tf's clock may have restarted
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
