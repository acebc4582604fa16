"""What the operator at the ground station is told of how things stand."""

from scbf_safety.autopilot.notices import Notices
from scbf_safety.autopilot.protection import MissionProtection
from scbf_safety.autopilot.telemetry import TIMEOUT
from scbf_safety.autopilot.vehicle import ArduPilotVehicle
from scbf_safety.autopilot.verdicts import FilterVerdicts

_SETTLED = 1.5  # s for which a state must last to be worth a line
_URGENT = 0.5  # s, likewise for a conflict
_PROTECTED = "mission protected"


class Briefing:
    """Without `protection`, the owner has asked for warnings alone."""

    def __init__(
        self, notices: Notices, vehicle: ArduPilotVehicle, verdicts: FilterVerdicts,
        protection: MissionProtection | None,
    ) -> None:  # fmt: skip
        self._notices, self._vehicle = notices, vehicle
        self._verdicts, self._protection = verdicts, protection

    def keep_up(self, now: float, hindrance: str, is_planned: bool) -> None:
        """`is_planned` is whether a planner's filtered commands are being passed on."""
        notices, armed = self._notices, self._vehicle.telemetry.is_armed
        silent = self._verdicts.silent_feed
        blind = f"traffic unseen: {silent} is silent" if silent and armed else ""
        notices.keep_told(now, "feed", blind, True, _SETTLED)
        notices.keep_told(
            now, "conflict", self._conflict(now, hindrance, is_planned), True, _URGENT
        )
        if not self._protection:
            return
        standing = f"not protected: {hindrance}" if hindrance else "" if blind else _PROTECTED
        if self._protection.on_detour:  # its own lines say enough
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
        # A detour has lines of its own, and one that is about to start needs none yet.
        if protection and protection.on_detour:
            return ""
        if protection and state.in_auto and not (hindrance or protection.switch.trouble):
            return ""
        return f"NOT avoiding {verdicts.cause}"

    def _unfollowed(self) -> str:
        """The ground station has room for about two of them, and the log for all."""
        items = self._vehicle.mission.unfollowed if self._vehicle.mission else {}
        return "cannot follow " * bool(items) + ", ".join(f"{k} {x}" for k, x in items.items())

    def _waypoint(self) -> str:
        leg, number = self._vehicle.leg, self._vehicle.telemetry.item
        if self._vehicle.is_blocked:
            return f"cannot reach item {number}; select the next"
        return f"missed item {number}, going back to it" if leg and leg.is_missed else ""
