"""Preserves the mission's speed and climb, which a change between AUTO and GUIDED would lose."""

from collections.abc import Callable

from scbf_safety.autopilot.dialect import Message, command, mavlink
from scbf_safety.autopilot.firmware import PLANE
from scbf_safety.autopilot.vehicle import ArduPilotVehicle

_CLIMB = 3.0  # m by which a waypoint must be higher, for an aircraft to climb during a detour
_ABOVE_SEA = (mavlink.MAV_FRAME_GLOBAL, mavlink.MAV_FRAME_GLOBAL_INT)
# Seconds after the return to AUTO at which the speed is sent. AUTO needs a moment to start, and one
# message may be lost.
_REMINDERS = 0.3, 1.3


class Handover:
    """Sends the mission's height at the start of a detour, and its speed at the end."""

    def __init__(
        self, system: int, vehicle: ArduPilotVehicle, send: Callable[[Message], None]
    ) -> None:
        self._system, self._vehicle, self._send = system, vehicle, send
        self._reminders: list[float] = []
        self._item = 0

    def taken(self) -> None:
        """Call when a detour starts. A plane is told to climb if its waypoint is higher."""
        self._reminders = []
        if self._vehicle.telemetry.firmware is PLANE:
            self._climb()

    def resumed(self, now: float) -> None:
        """Call when a detour has ended in AUTO. Schedules the messages of `restore_speed`."""
        self._reminders = [now + each for each in _REMINDERS]
        self._item = self._vehicle.telemetry.item

    def restore_speed(self, now: float) -> None:
        """Send the mission's speed if that is due, since AUTO resumes at its default speed."""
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
        """Command the waypoint's height if that is greater.

        GUIDED would hold the present height, but the mission may be climbing over rising ground.
        """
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
