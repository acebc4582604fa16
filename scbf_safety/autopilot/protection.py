"""Decides when to switch from AUTO to a detour in GUIDED, and when to switch back.

        the filter changes a command          no more changes, and back on the leg
    AUTO ──────────────────────────▶ detour ────────────────────────────────▶ AUTO
                                       │ anything else happens
                                       ▼
                        the autopilot is left as it is

An aborted detour is never resumed, since the pilot may have acted meanwhile.
"""

import math
from collections.abc import Callable

from scbf_safety.autopilot.dialect import Message
from scbf_safety.autopilot.handover import Handover
from scbf_safety.autopilot.modes import ModeSwitch
from scbf_safety.autopilot.telemetry import TIMEOUT
from scbf_safety.autopilot.vehicle import ArduPilotVehicle
from scbf_safety.autopilot.verdicts import FilterVerdicts

_CLEAR = 3.0  # s for which the filter must change no command before a conflict counts as over
_LONGEST_CLEAR = 24.0  # s. That wait doubles, up to this, each time that it proves too short.
_TOO_SOON = 10.0  # s. A wait was too short if the next detour starts within this time.
_AT_WAYPOINT = 1.0  # s: a shorter first wait near the waypoint, so that it is not overshot
_FRESH = 1.0  # s: the mode is changed only if the last heartbeat and command are this recent
# s. When a link is cut, the position can time out just before the heartbeat does. The link is then
# the cause if the last heartbeat is older than two of its usual intervals.
_MISSED_HEARTBEAT = 2.0


class MissionProtection:
    """The state machine of detours. `say(text, is_warning)` sends a line to the operator.

    Attributes:
        on_detour: whether the vehicle is in GUIDED at our request, and is being steered.
        broken_off: why the last detour was aborted, while the vehicle remains in GUIDED.
    """

    def __init__(
        self, system: int, vehicle: ArduPilotVehicle, verdicts: FilterVerdicts,
        send: Callable[[Message], None], say: Callable[[str, bool], None],
    ) -> None:  # fmt: skip
        self._vehicle, self._verdicts, self._say = vehicle, verdicts, say
        self.switch, self._handover = ModeSwitch(system, send), Handover(system, vehicle, send)
        self.on_detour, self.broken_off = False, ""
        self._announce_by = math.inf
        self._is_overruled, self._clear = False, _CLEAR
        self._resumed = self._stopped = self._had_leg = -math.inf

    def hindrance(self, now: float) -> str:
        """Why the mission is not protected at present, or empty if it is protected."""
        vehicle, verdicts, state = self._vehicle, self._verdicts, self._vehicle.telemetry
        restarts = state.parameters.get("MIS_RESTART")
        if reason := self._loss(now) or vehicle.why_no_leg:
            return reason
        if verdicts.is_bypassed:
            return "the filter is bypassed"
        if restarts != 0:  # going back to AUTO would start the mission anew
            return "MIS_RESTART is not 0" if restarts else "MIS_RESTART is not known"
        return "the pilot chose AUTO" if self._is_overruled else ""

    def is_entering(self, now: float) -> bool:
        """Whether our request for GUIDED is pending.

        Set-points must flow already, or the vehicle would stop or circle on entering GUIDED.
        """
        firmware = self._vehicle.telemetry.firmware
        is_asked = firmware is not None and self.switch.awaits(now, firmware.guided)
        return is_asked and self._vehicle.telemetry.in_auto

    def is_leaving(self, now: float) -> bool:
        """Whether our request for AUTO is pending.

        AUTO's target may be reported before the new mode is.
        """
        firmware = self._vehicle.telemetry.firmware
        return firmware is not None and self.switch.awaits(now, firmware.auto)

    def mode_changed(self, now: float) -> None:
        """Call when a heartbeat shows a new mode."""
        state, was_on_detour = self._vehicle.telemetry, self.on_detour
        is_own, self.broken_off = self.switch.is_own(now, state.mode), ""
        self.on_detour = is_own and state.in_guided
        # AUTO's target may have arrived before the new mode, and been mistaken for a pilot's.
        was_on_detour |= now - self._stopped <= _FRESH
        if was_on_detour or not (state.in_auto or state.in_guided):
            self._is_overruled = was_on_detour and state.in_auto and not is_own
        if self.on_detour:
            is_soon = now - self._resumed < _TOO_SOON
            self._clear = min(2 * self._clear, _LONGEST_CLEAR) if is_soon else _CLEAR
            self._had_leg = now
            self._handover.taken()
            self._announce_by = now + _FRESH
        elif was_on_detour:
            if state.in_auto:
                self._handover.resumed(now)
            if is_own:
                self._resumed = now
                self._say(f"clear, resuming at item {state.item}{self._own_speed()}", False)
            else:
                self._say("detour ended by a change of mode", True)

    def update(self, now: float) -> None:
        """Start, continue or end a detour, according to the latest state."""
        vehicle, verdicts, state = self._vehicle, self._verdicts, self._vehicle.telemetry
        if state.is_alive(now) and self.switch.restore(now, state.heard):
            return
        if self.on_detour:
            self._continue(now)
            return
        self._is_overruled &= now - verdicts.objected < _CLEAR
        self._handover.restore_speed(now)
        is_needed = verdicts.is_objecting and self._is_fresh(now)
        if is_needed and state.firmware and state.in_auto and not self.hindrance(now):
            self.switch.ask(now, state.heard, state.firmware.guided)
        elif not (vehicle.leg and now - verdicts.objected < _CLEAR):
            self.switch.trouble = ""

    def break_off(self, now: float, reason: str) -> None:
        """Abort the detour, without changing the autopilot's mode."""
        self.on_detour, self.broken_off, self._stopped = False, reason, now
        self._say(f"detour stopped: {reason}", True)

    def _continue(self, now: float) -> None:
        vehicle, state = self._vehicle, self._vehicle.telemetry
        # The filter names its cause only after it has sent the command.
        cause = self._verdicts.cause
        if self._announce_by < math.inf and (cause or now >= self._announce_by):
            self._announce_by = math.inf
            self._say(f"avoiding {cause or 'a conflict'}", True)
        if vehicle.leg:
            self._had_leg = now
        reason = self._loss(now)
        if now - self._had_leg > TIMEOUT:  # a changed mission takes a moment to read
            reason = reason or vehicle.why_no_leg
        if reason:
            self.break_off(now, reason)
        elif state.firmware and self._is_fresh(now) and self._is_over(now):
            self.switch.ask(now, state.heard, state.firmware.auto)

    def _is_over(self, now: float) -> bool:
        leg, own, speed = self._vehicle.leg, self._vehicle.telemetry.navigation, self._vehicle.speed
        if leg is None or own is None:
            return False
        is_hurried = leg.is_near_end(own, speed) and self._clear == _CLEAR
        wait = _AT_WAYPOINT if is_hurried else self._clear
        return now - self._verdicts.objected >= wait and leg.is_rejoined(own, speed)

    def _own_speed(self) -> str:
        """The mission's speed as text if it was only measured, for the operator to check."""
        pace = self._vehicle.pace
        return f" at {pace.speed:.1f} m/s" * (pace.speed != pace.planned)

    def _is_fresh(self, now: float) -> bool:
        return now - min(self._vehicle.telemetry.heard, self._verdicts.answered) <= _FRESH

    def _loss(self, now: float) -> str:
        """The fault that prevents both starting and continuing a detour, or empty."""
        state = self._vehicle.telemetry
        has_position = state.navigation and now - state.navigation.odometry.stamp <= TIMEOUT
        if now - state.heard > (TIMEOUT if has_position else _MISSED_HEARTBEAT):
            return "the link is lost"
        if state.in_failsafe:
            return "a failsafe is on"
        if not has_position:
            return "there is no position"
        if now - self._verdicts.planned <= TIMEOUT:
            return "a planner is running"
        return "the filter is silent" if now - self._verdicts.answered > TIMEOUT else ""
