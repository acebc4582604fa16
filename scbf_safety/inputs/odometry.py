"""Handles the odometry of agents and peers."""

from scbf_safety.inputs.frames import Frames
from scbf_safety.inputs.ned import enu_odometry
from scbf_safety.inputs.sources import Source, Sources
from scbf_safety.inputs.tf.moving import moved_odometry
from scbf_safety.model.checks import check_odometry
from scbf_safety.model.diagnostics import UnusableError
from scbf_safety.model.reports import Odometry
from scbf_safety.model.transform import IDENTITY
from scbf_safety.world.picture import Picture
from scbf_safety.world.vehicle import Vehicle


class OdometryInput:
    """Checks and transforms odometry for the picture. `sources` has each vehicle's source by id."""

    def __init__(self, picture: Picture, sources: Sources, frames: Frames) -> None:
        self._picture, self._frames, self._shared = picture, frames, sources
        self.sources: dict[str, Source] = {}
        self._ned = picture.settings.sensors.axes == "ned"
        self._world_twist = picture.settings.fleet.twist_frame == "world"
        self.reconfigure()

    def reconfigure(self) -> None:
        """Update the sources after vehicles were added or removed."""
        self.sources = {
            name: self.sources.get(name) or Source(vehicle.topic, self._shared)
            for name, vehicle in self._picture.vehicles.items()
        }

    def take(self, name: str, now: float, report: Odometry, body: str) -> None:
        """Process one vehicle's odometry. `body` is the message's `child_frame_id`."""
        if (source := self.sources.get(name)) is None:
            fleet = self._picture.settings.fleet
            error = UnusableError("not listed", f"{name} is in neither agents nor peers")
            self._shared.named(fleet.topic(fleet.odom_topic, name)).drop(now, error)
            return
        if self._ned:
            report, body = enu_odometry(report, self._world_twist), body.removesuffix("_frd")
        try:
            time = source.time_of(now, report.stamp)
            self.locate(self._picture.vehicles[name], now, time, report, body)
        except UnusableError as error:
            source.drop(now, error)
        else:
            source.heard(report.stamp, time)

    def locate(
        self, vehicle: Vehicle, now: float, time: float, report: Odometry, body: str
    ) -> None:
        """Pass an east-north-up report made at `time` to the picture, or raise `UnusableError`."""
        check_odometry(report)
        placement = self._frames.of_odometry(vehicle, report.frame, body, report.stamp, time)
        if (vehicle.origin or placement is not IDENTITY) and placement:
            vehicle.place(placement)
            if vehicle.tilt != IDENTITY:
                report = moved_odometry(report, vehicle.tilt, self._world_twist)
                check_odometry(report)  # the tilt may have turned an absurd height into x or y
        self._picture.add_odometry(vehicle, now, time, report)
