"""What a change between AUTO and GUIDED would lose, and the messages that keep it."""

import math
from collections.abc import Callable

from scbf_safety.autopilot.dialect import DEGREE, Message, command, mavlink
from scbf_safety.autopilot.enquiries import rate_request
from scbf_safety.autopilot.firmware import PLANE
from scbf_safety.autopilot.telemetry import TIMEOUT, Navigation
from scbf_safety.autopilot.vehicle import ArduPilotVehicle
from scbf_safety.files.projection import rough_offset

_TARGET = mavlink.MAVLINK_MSG_ID_POSITION_TARGET_GLOBAL_INT
# Rover and Sub name a target only until the next set-point replaces it, so it must be seen at once.
_TARGET_RATE = 40.0  # Hz
_SETTLING = 1.0  # s after the first set-point, in which the target is that of entering GUIDED
_SAME_PLACE = 30.0  # m, beyond what it flies while a message is late
_CLIMB = 3.0  # m by which a waypoint must be higher, for an aircraft to climb during a detour
_ABOVE_SEA = (mavlink.MAV_FRAME_GLOBAL, mavlink.MAV_FRAME_GLOBAL_INT)
_REMINDERS = 0.3, 1.3  # s after AUTO is back. It needs a moment to start, and one may be lost.


class Handover:
    """The mission's speed and height, and the watch for a target that the operator sets."""

    def __init__(
        self, system: int, vehicle: ArduPilotVehicle, send: Callable[[Message], None]
    ) -> None:
        self._system, self._vehicle, self._send = system, vehicle, send
        self._settled = math.inf
        self._taken_at: Navigation | None = None
        self._reminders: list[float] = []
        self._item = 0

    def taken(self, now: float) -> None:
        """A detour begins."""
        self._settled, self._reminders = now + _SETTLING, []
        self._taken_at = self._vehicle.telemetry.navigation
        if self._vehicle.telemetry.firmware is PLANE:
            self._climb()
        else:
            self._send(rate_request(self._system, _TARGET, _TARGET_RATE))

    def left(self, now: float, is_resumed: bool) -> None:
        """A detour ends, in whatever way."""
        if self._vehicle.telemetry.firmware is not PLANE:
            self._send(rate_request(self._system, _TARGET, 0))
        self._reminders = [now + each for each in _REMINDERS if is_resumed]
        self._item = self._vehicle.telemetry.item

    def has_other_target(self) -> bool:
        """Whether somebody has said "go to here" during the detour, which changes no mode."""
        state = self._vehicle.telemetry
        time, target = state.target
        if time < self._settled:
            return False
        if (own := self._taken_at) is None or state.firmware is not PLANE:
            return True
        # Plane always has a place to circle, which is where GUIDED began.
        began = own.source.lat / DEGREE, own.source.lon / DEGREE
        offset = rough_offset(began, (target[0] / DEGREE, target[1] / DEGREE))
        return abs(offset) > abs(own.velocity) * TIMEOUT + _SAME_PLACE

    def restore_speed(self, now: float) -> None:
        """AUTO resumes at its usual speed, whatever an item or the operator had set."""
        if not self._reminders or now < self._reminders[0]:
            return
        del self._reminders[0]
        vehicle, state = self._vehicle, self._vehicle.telemetry
        if vehicle.leg and state.item == self._item and vehicle.speed != vehicle.usual_speed:
            kind = mavlink.SPEED_TYPE_GROUNDSPEED
            if state.firmware is PLANE:
                kind = mavlink.SPEED_TYPE_AIRSPEED
            change = mavlink.MAV_CMD_DO_CHANGE_SPEED
            self._send(command(self._system, change, kind, vehicle.speed, -1))

    def _climb(self) -> None:
        """GUIDED holds the present height, but a mission may be climbing over rising ground."""
        own, waypoint = self._vehicle.telemetry.navigation, self._vehicle.waypoint
        if own is None or waypoint is None:
            return
        here, item = own.source, waypoint.item
        height = (here.alt if item.frame in _ABOVE_SEA else here.relative_alt) / 1e3
        if item.altitude > height + _CLIMB:
            self._send(
                mavlink.MAVLink_command_int_message(
                    self._system, mavlink.MAV_COMP_ID_AUTOPILOT1, item.frame,
                    mavlink.MAV_CMD_DO_REPOSITION, 0, 0, -1, 0, 0, 0,
                    here.lat, here.lon, item.altitude,
                )
            )  # fmt: skip
