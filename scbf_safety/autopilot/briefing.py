"""Decides which status lines the operator sees at the ground station."""

from scbf_safety.autopilot.notices import Notices
from scbf_safety.autopilot.protection import MissionProtection
from scbf_safety.autopilot.telemetry import TIMEOUT
from scbf_safety.autopilot.vehicle import ArduPilotVehicle
from scbf_safety.autopilot.verdicts import FilterVerdicts

_SETTLED = 1.5  # s for which a state must last before it is announced
_URGENT = 0.5  # s: the same for a conflict
_PROTECTED = "mission protected"


class Briefing:
    """Announces conflicts, lost feeds and the state of the mission protection.

    `protection` is None if `protect_mission` is off.
    """

    def __init__(
        self, notices: Notices, vehicle: ArduPilotVehicle, verdicts: FilterVerdicts,
        protection: MissionProtection | None,
    ) -> None:  # fmt: skip
        self._notices, self._vehicle = notices, vehicle
        self._verdicts, self._protection = verdicts, protection

    def keep_up(self, now: float, hindrance: str, is_planned: bool) -> None:
        """Announce what has changed.

        `is_planned` is whether a planner's filtered commands are being forwarded.
        """
        notices, armed = self._notices, self._vehicle.telemetry.is_armed
        silent = self._verdicts.silent_feed
        blind = f"may miss traffic: no data on {silent}" if silent and armed else ""
        notices.keep_told(now, "feed", blind, True, _SETTLED)
        notices.keep_told(
            now, "conflict", self._conflict(now, hindrance, is_planned), True, _URGENT
        )
        if not self._protection:
            return
        standing = f"not protected: {hindrance}" if hindrance else "" if blind else _PROTECTED
        if self._protection.on_detour:  # a detour sends its own notices
            notices.take_as_told("protection", "" if blind else _PROTECTED)
        else:
            standing *= armed and self._vehicle.telemetry.in_auto
            notices.keep_told(now, "protection", standing, bool(hindrance), _SETTLED)
        if self._vehicle.items.is_whole:
            notices.keep_told(now, "items", self._unfollowed(), False, _SETTLED)
        notices.keep_told(now, "waypoint", self._waypoint(), True, _SETTLED)

    def _conflict(self, now: float, hindrance: str, is_planned: bool) -> str:
        state, verdicts, protection = self._vehicle.telemetry, self._verdicts, self._protection
        if not (state.is_armed and now - verdicts.objected <= TIMEOUT and verdicts.cause):
            return ""
        if is_planned:
            return f"avoiding {verdicts.cause}"
        # A detour sends its own notices, so do not warn during one or just before one starts.
        if protection and protection.on_detour:
            return ""
        if protection and state.in_auto and not (hindrance or protection.switch.trouble):
            return ""
        return f"NOT avoiding {verdicts.cause}"

    def _unfollowed(self) -> str:
        """The line that lists unprotected items. A STATUSTEXT fits about two, and the log all."""
        items = self._vehicle.mission.unfollowed if self._vehicle.mission else {}
        return "unprotected items: " * bool(items) + ", ".join(f"{k} {x}" for k, x in items.items())

    def _waypoint(self) -> str:
        leg, number = self._vehicle.leg, self._vehicle.telemetry.item
        if self._vehicle.is_blocked:
            return f"cannot reach item {number}; select the next"
        return f"missed item {number}, going back to it" if leg and leg.is_missed else ""
