"""The state that an autopilot reports: its mode, health, parameters and motion."""

import cmath
import math
from typing import NamedTuple

from scbf_safety.autopilot.dialect import DEGREE, Message, mavlink
from scbf_safety.autopilot.firmware import Firmware, firmware_of
from scbf_safety.files.projection import LocalPlane, on_earth
from scbf_safety.inputs.nmea.report import from_north
from scbf_safety.model.reports import Odometry
from scbf_safety.model.transform import Transform

TIMEOUT = 3.0  # s: ArduPilot's timeout for GUIDED commands, and three of its usual heartbeats
_FRESH = 1.0  # s: the largest time between an attitude and a position that are combined
_CLOCK_DRIFT = 0.01  # s/s allowed between the clocks: generous, since a simulator may run slow
_REORDERED = 1.0  # s by which a datagram may be out of order; a larger step back is a reboot
_FAILSAFES = (mavlink.MAV_STATE_CRITICAL, mavlink.MAV_STATE_EMERGENCY)
_PITOT = mavlink.MAV_SYS_STATUS_SENSOR_DIFFERENTIAL_PRESSURE
_FULL_CIRCLE = 36000  # centidegrees; a heading beyond it is unknown


class Navigation(NamedTuple):
    """The autopilot's estimate. Vectors are east + i·north in the filter's frame.

    `source` is the GLOBAL_POSITION_INT that it came in.
    """

    position: complex
    velocity: complex
    heading: float
    odometry: Odometry
    source: Message


class Telemetry:
    """The latest value of each part of the autopilot's state.

    Attributes:
        heard: when the last heartbeat came.
        has_position: whether the autopilot's EKF has a valid absolute position.
        has_airspeed: whether a sensor measures `airspeed`. Otherwise that is the ground speed.
        is_at_rest: for Plane, whether the autopilot considers itself on the ground.
        target: the time of the last reported position target, and its latitude and longitude.
    """

    def __init__(self, plane: LocalPlane, frame: str) -> None:
        self._plane, self._frame = plane, frame
        self.firmware: Firmware | None = None
        self.heard, self.mode, self.is_armed = -math.inf, -1, False
        self.has_fence: bool | None = None  # this and `has_position` are None until reported
        self.has_airspeed = self.is_at_rest = False
        self.has_position: bool | None = None
        self.parameters: dict[str, float] = {}
        self.navigation: Navigation | None = None
        self.airspeed, self.throttle = math.nan, 0  # m/s and percent
        self.item, self.mission_state = 0, mavlink.MISSION_STATE_UNKNOWN
        self.target: tuple[float, tuple[int, int]] = -math.inf, (0, 0)
        self._is_critical = self._is_breached = False
        self._attitude: Message | None = None
        self._booted = self._uptime = self._arrival = -math.inf

    @property
    def in_failsafe(self) -> bool:
        """Whether a failsafe is active or the fence is breached.

        A breach counts because any change of mode would suspend the fence.
        """
        return self._is_critical or self._is_breached

    @property
    def in_auto(self) -> bool:
        """Whether the last heartbeat showed AUTO."""
        return self.firmware is not None and self.mode == self.firmware.auto

    @property
    def in_guided(self) -> bool:
        """Whether the last heartbeat showed GUIDED."""
        return self.firmware is not None and self.mode == self.firmware.guided

    def is_alive(self, now: float) -> bool:
        """Whether a heartbeat has arrived within `TIMEOUT`."""
        return now - self.heard <= TIMEOUT

    def hear(self, now: float, message: Message) -> None:
        """Update the state from a message of the autopilot. Irrelevant types are ignored."""
        match message.get_type():
            case "HEARTBEAT":
                self.firmware, self.heard = firmware_of(message), now
                self.mode = message.custom_mode
                self.is_armed = bool(message.base_mode & mavlink.MAV_MODE_FLAG_SAFETY_ARMED)
                self._is_critical = message.system_status in _FAILSAFES
                self.is_at_rest = message.system_status == mavlink.MAV_STATE_STANDBY
            case "SYS_STATUS":
                enabled = message.onboard_control_sensors_enabled
                working = enabled & message.onboard_control_sensors_health
                self.has_fence = bool(enabled & mavlink.MAV_SYS_STATUS_GEOFENCE)
                self._is_breached = self.has_fence and not working & mavlink.MAV_SYS_STATUS_GEOFENCE
                self.has_airspeed = bool(working & _PITOT)
            case "EKF_STATUS_REPORT":
                self.has_position = bool(message.flags & mavlink.EKF_POS_HORIZ_ABS)
            case "PARAM_VALUE" if math.isfinite(message.param_value):
                self.parameters[message.param_id] = message.param_value
            case "MISSION_CURRENT":
                self.item, self.mission_state = message.seq, message.mission_state
            case "POSITION_TARGET_GLOBAL_INT":
                self.target = now, (message.lat_int, message.lon_int)
            case "VFR_HUD":
                self.airspeed, self.throttle = message.airspeed, message.throttle
            case "ATTITUDE" if all(map(math.isfinite, _angles_and_rates(message))):
                self._attitude = message
            case "GLOBAL_POSITION_INT":
                self._locate(now, message)

    def _locate(self, now: float, message: Message) -> None:
        place, uptime = (message.lat / DEGREE, message.lon / DEGREE), message.time_boot_ms / 1e3
        if 0 <= self._uptime - uptime < _REORDERED:
            return
        stamp = self._stamp(now, uptime)
        if not (self.has_position and any(place) and on_earth(*place)):
            return
        position, turn = self._plane.place(*place)
        velocity = complex(message.vy, message.vx) / 100 * turn
        way = from_north(message.hdg / 100) * turn if message.hdg <= _FULL_CIRCLE else velocity
        roll = pitch = roll_rate = pitch_rate = yaw_rate = 0.0
        if self._attitude and abs(self._attitude.time_boot_ms / 1e3 - uptime) <= _FRESH:
            roll, pitch, roll_rate, pitch_rate, yaw_rate = _angles_and_rates(self._attitude)
        # MAVLink's y and z point to starboard and down, and those of ROS the other way.
        pose = (
            Transform.level(position.real, position.imag, message.alt / 1e3, cmath.phase(way))
            @ Transform(qy=-math.sin(pitch / 2), qw=math.cos(pitch / 2))
            @ Transform(qx=math.sin(roll / 2), qw=math.cos(roll / 2))
        )
        linear = pose.inverse().rotate((velocity.real, velocity.imag, -message.vz / 100))
        odometry = Odometry(stamp, self._frame, pose, (*linear, roll_rate, -pitch_rate, -yaw_rate))
        self.navigation = Navigation(position, velocity, cmath.phase(way), odometry, message)

    def _stamp(self, now: float, uptime: float) -> float:
        """Convert the autopilot's uptime to our clock.

        The offset comes from the least delayed message so far, so a delayed message gets its true,
        older time.
        """
        booted = now - uptime
        if uptime > self._uptime and now - self._arrival <= TIMEOUT:
            booted = min(booted, self._booted + _CLOCK_DRIFT * (now - self._arrival))
        self._booted, self._uptime, self._arrival = booted, uptime, now
        return booted + uptime


def _angles_and_rates(attitude: Message) -> tuple[float, float, float, float, float]:
    return attitude.roll, attitude.pitch, attitude.rollspeed, attitude.pitchspeed, attitude.yawspeed
