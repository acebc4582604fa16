"""Reads one vehicle's GNSS and heading messages, and passes on the resulting odometry."""

import math
from typing import Any

from scbf_safety.inputs import sensor_messages as messages
from scbf_safety.inputs.frames import named_frame
from scbf_safety.inputs.gnss.fix import Fix
from scbf_safety.inputs.gnss.navigator import Navigator
from scbf_safety.inputs.gnss.origin import GeoOrigin
from scbf_safety.inputs.odometry import OdometryInput
from scbf_safety.inputs.sources import Source
from scbf_safety.inputs.tf.hull import HullFrame
from scbf_safety.model.transform import Transform
from scbf_safety.world.agent import Agent
from scbf_safety.world.motion import Motion
from scbf_safety.world.picture import Picture
from scbf_safety.world.vehicle import Vehicle

_FAR = 500e3  # m from `geo_origin`, where lengths are a thousandth too long
_LEAP = 0.2  # rad: a smaller jump in the heading does not upset the steering monitor


class Receivers:
    """Handles the messages on one vehicle's `fix_topic`, `heading_topic` and `velocity_topic`."""

    def __init__(
        self, picture: Picture, vehicle: Vehicle, hull: HullFrame, odometry: OdometryInput,
        geo_origin: GeoOrigin,
    ) -> None:  # fmt: skip
        self._picture, self._vehicle, self._hull = picture, vehicle, hull
        self._odometry, self._geo_origin = odometry, geo_origin
        self.navigator = Navigator(vehicle.id, picture.settings)
        self.reconfigure()

    def reconfigure(self) -> None:
        """Apply changed settings, such as the timeouts."""
        self.navigator.settings = self._picture.settings
        self._vehicle.be_patient(self.navigator.timeout("fix_topic"))

    def take(
        self, parameter: str, source: Source, now: float, when: tuple[float, float], message: Any
    ) -> None:
        """Process a message on the topic that `parameter` names, or raise `UnusableError`.

        `when` is the message's stamp, and its time on our clock.
        """
        (stamp, time), navigator = when, self.navigator
        if parameter == "fix_topic":
            self._fix(source, now, time, messages.read_fix(message)._replace(stamp=stamp))
        elif parameter == "velocity_topic":
            navigator.velocity(time, messages.read_velocity(message))
        else:
            told = messages.read_orientation(message)
            navigator.heading(time, told, self._hull.mount(now, told.frame))
            if navigator.compass.capsized and not source.awaits_tf(now):
                cause = f"{source.topic} reports {self._vehicle.id} on its side or upside down"
                outcome = "only its heading is used; give the sensor's mount in tf"
                source.warn(now, "mount", f"{cause}, so {outcome}")
        cadence = navigator.cadences[parameter]
        if cadence.is_known and cadence.interval + now - time > navigator.timeout(parameter):
            cause = f"{source.topic} comes every {cadence.interval:.1f} s, {now - time:.1f} s late"
            source.warn(now, "slow", f"{cause}; raise its rate, or raise source_timeout")

    def oriented(self, time: float, state: tuple[Transform, Motion]) -> tuple[Transform, Motion]:
        """`state` with its attitude replaced by the one measured at `time`, if there is one."""
        if (attitude := self.navigator.attitude(time)) is None:
            return state
        pose, (position, velocity, _, _) = state
        turn_rate = self.navigator.compass.heading.rate
        return Transform(*pose[:3], *attitude[3:]), (position, velocity, attitude.yaw, turn_rate)

    def _fix(self, source: Source, now: float, time: float, fix: Fix) -> None:
        fix.check()
        picture, vehicle, navigator = self._picture, self._vehicle, self.navigator
        if self._geo_origin.origin is None:  # earlier tracks refer to a previous run's origin
            picture.clear_tracks()
        frame, antenna = named_frame(picture.settings), self._hull.antenna(now, fix.frame)[:3]
        ordered = vehicle.speed_ordered(now)
        report = navigator.odometry(time, fix, self._geo_origin, frame, antenna, ordered)
        vehicle.be_patient(navigator.timeout("fix_topic"))
        if report is None:
            return
        if (distance := math.hypot(*report.pose[:2])) > _FAR:
            message = (
                f"{vehicle.id} is {distance / 1e3:,.0f} km from geo_origin, which distorts "
                "distances; check that geo_origin is [latitude, longitude]"
            )
            source.warn(now, "far", message)
        if navigator.yaw_step > _LEAP:
            vehicle.reorient()
        if isinstance(vehicle, Agent):
            is_proven = navigator.check.sense > 0 or navigator.attitude(time) is None
            vehicle.steering.is_heading_proven = is_proven
            navigator.check.is_suspect = vehicle.steering.turns_wrong_way
        self._odometry.locate(vehicle, now, time, report, "")
