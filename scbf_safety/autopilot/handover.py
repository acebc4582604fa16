"""What a change between AUTO and GUIDED would lose, and the messages that keep it."""

from collections.abc import Callable

from scbf_safety.autopilot.dialect import Message, command, mavlink
from scbf_safety.autopilot.firmware import PLANE
from scbf_safety.autopilot.vehicle import ArduPilotVehicle

_CLIMB = 3.0  # m by which a waypoint must be higher, for an aircraft to climb during a detour
_ABOVE_SEA = (mavlink.MAV_FRAME_GLOBAL, mavlink.MAV_FRAME_GLOBAL_INT)
_REMINDERS = 0.3, 1.3  # s after AUTO is back. It needs a moment to start, and one may be lost.


class Handover:
    """The mission's speed and height."""

    def __init__(
        self, system: int, vehicle: ArduPilotVehicle, send: Callable[[Message], None]
    ) -> None:
        self._system, self._vehicle, self._send = system, vehicle, send
        self._reminders: list[float] = []
        self._item = 0

    def taken(self) -> None:
        """A detour begins."""
        self._reminders = []
        if self._vehicle.telemetry.firmware is PLANE:
            self._climb()

    def resumed(self, now: float) -> None:
        """A detour has ended in AUTO."""
        self._reminders = [now + each for each in _REMINDERS]
        self._item = self._vehicle.telemetry.item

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
