"""Between one autopilot and the filter.

The filter always has a nominal command to judge: a planner's if there is one, and otherwise what
the autopilot is about to do. Its answer reaches the vehicle only in GUIDED, and only if it answers
a planner, or the vehicle is on a detour. That is what "in command" means.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from scbf_safety.autopilot.briefing import Briefing
from scbf_safety.autopilot.dialect import Message, mavlink
from scbf_safety.autopilot.enquiries import Enquiries
from scbf_safety.autopilot.notices import Notices
from scbf_safety.autopilot.protection import MissionProtection
from scbf_safety.autopilot.setpoints import Setpoints
from scbf_safety.autopilot.targets import PILOTS_TARGET, TargetWatch
from scbf_safety.autopilot.vehicle import ArduPilotVehicle
from scbf_safety.autopilot.verdicts import FilterVerdicts
from scbf_safety.files.projection import LocalPlane
from scbf_safety.model.reports import Odometry, Twist
from scbf_safety.settings.config import Settings

_HEARTBEAT = 1.0  # s. Autopilots and routers learn from it where we are.


class Bulletin(NamedTuple):
    """For the filter, with each new position. With a planner there is no `nominal` or `route`."""

    odometry: Odometry
    in_command: bool
    nominal: Twist | None
    route: list[complex] | None


class AutopilotBridge:
    """Give it all that arrives, and call `advance` at least once in each of the filter's periods.

    It sends set-points, changes between AUTO and GUIDED, questions and lines of text. It never
    arms or disarms, and writes no parameter, mission or fence.
    """

    def __init__(
        self, agent: str, settings: Settings, plane: LocalPlane, send: Callable[[Message], None]
    ) -> None:
        self.agent, self.system, self._send = agent, settings.autopilot.system_of(agent), send
        self.protects, self._timeout = settings.autopilot.protects(agent), settings.source_timeout
        self.vehicle, self.verdicts = ArduPilotVehicle(agent, settings, plane), FilterVerdicts()
        self._state = state = self.vehicle.telemetry
        self.notices = Notices(send)
        self.enquiries = Enquiries(self.system, settings.filter.period, state)
        self.protection = MissionProtection(
            self.system, self.vehicle, self.verdicts, send, self.notices.say
        )
        self._briefing = Briefing(
            self.notices, self.vehicle, self.verdicts, self.protection if self.protects else None
        )
        self._setpoints = Setpoints(self.system, state)
        self._targets = TargetWatch(self.system, state, send)
        self._has_planner = self._has_yielded = False  # since the mode last changed
        self._beat, self._told = -math.inf, state.navigation

    @property
    def in_command(self) -> bool:
        """Whether the filter's commands are passed on."""
        # A planner gets only a GUIDED that somebody else has selected.
        is_planned = self._has_planner and not (self.protection.broken_off or self._has_yielded)
        is_steered = is_planned or self.protection.on_detour
        return is_steered and self._state.in_guided and self._state.is_armed

    def hear(self, now: float, message: Message) -> None:
        """Take a message with the vehicle's system id."""
        state, mode, was_alive = self._state, self._state.mode, self._state.is_alive(now)
        if not was_alive:  # a detour must not outlive a gap, however late `advance` is called
            self.protection.update(now)
        self.vehicle.hear(now, message)
        if message.get_srcComponent() != mavlink.MAV_COMP_ID_AUTOPILOT1:
            return
        self.enquiries.hear(message)
        if state.mode != mode:
            self._has_planner = self._has_yielded = False
            self.protection.mode_changed(now)
        elif _answers_our_change_of_mode(message):
            self.protection.switch.take_answer(now, message.result)
        if not self.in_command:
            self._targets.stop()
        elif self._targets.has_other_target() and not self.protection.is_leaving(now):
            self._yield_to_pilot(now)

    def hear_nominal(self, now: float, twist: Twist) -> None:
        """Take any message on the nominal topic, our own too."""
        self._has_planner |= self.verdicts.hear_nominal(now, twist)

    def hear_command(self, now: float, twist: Twist) -> None:
        """Take the filter's command."""
        if all(map(math.isfinite, twist)):
            self.verdicts.hear_command(now, twist)
            if self.protects:
                self.protection.update(now)  # so that a set-point follows right behind a request
            is_heeded = self.in_command or self.protection.is_entering(now)
            if is_heeded and self._state.is_alive(now):
                for message in self._setpoints.of(now, twist):
                    self._send(message)
                    if self.in_command:
                        self._targets.note_setpoint(now)

    def advance(self, now: float) -> Bulletin | None:
        """Act on what was heard. Returns news for the filter, if there is a new position."""
        state, bulletin = self._state, None
        if state.navigation and state.navigation is not self._told:
            self._told = state.navigation
            self._setpoints.learn(state.navigation)
            bulletin = self._bulletin(now, state.navigation.odometry)
        if self.protects:
            self.protection.update(now)
        for message in self._questions(now):
            self._send(message)
        if state.is_alive(now):
            self._briefing.keep_up(now, self.hindrance(now), self._has_planner and self.in_command)
        return bulletin

    def hindrance(self, now: float) -> str:
        """Why the filter would not act on a conflict, if the vehicle is not in its command."""
        return self.protection.hindrance(now) if self.protects else "protect_mission is off"

    def _yield_to_pilot(self, now: float) -> None:
        if self.protection.on_detour:
            self.protection.break_off(now, PILOTS_TARGET)
        else:
            self._has_yielded = True
            self.notices.say(f"planner stopped: {PILOTS_TARGET}", True)

    def _bulletin(self, now: float, odometry: Odometry) -> Bulletin:
        self.vehicle.advance(now, self.protection.on_detour)
        # In GUIDED a lost planner stays the planner, so that `on_planner_loss` holds.
        is_planned = self._has_planner and self._state.in_guided
        if is_planned or now - self.verdicts.planned <= self._timeout:
            return Bulletin(odometry, self.in_command, None, None)
        self.verdicts.propose(nominal := self.vehicle.nominal())
        return Bulletin(odometry, self.in_command, nominal, self.vehicle.route())

    def _questions(self, now: float) -> Iterator[Message]:
        if now - self._beat >= _HEARTBEAT:
            self._beat = now
            kind, active = mavlink.MAV_TYPE_ONBOARD_CONTROLLER, mavlink.MAV_STATE_ACTIVE
            yield mavlink.MAVLink_heartbeat_message(
                kind, mavlink.MAV_AUTOPILOT_INVALID, 0, 0, active, 3
            )
        state = self._state
        if state.is_alive(now) and state.firmware:
            yield from self.enquiries.questions(now, state.firmware)
            yield from self.vehicle.items.questions(now, self.system, state.item)
            if state.has_fence:
                yield from self.vehicle.fence.questions(now, self.system)


def _answers_our_change_of_mode(message: Message) -> bool:
    return bool(
        message.get_type() == "COMMAND_ACK"
        and message.command == mavlink.MAV_CMD_DO_SET_MODE
        and message.target_component == mavlink.MAV_COMP_ID_OBSTACLE_AVOIDANCE
    )
