"""Connects one autopilot to the filter.

The filter always gets a nominal command: a planner's if there is one, and otherwise a prediction of
what the autopilot will do. The filtered command is forwarded only in GUIDED, and only for a planner
or during a detour. The vehicle is then "in command".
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

_HEARTBEAT = 1.0  # s between our heartbeats, from which autopilots and routers learn our address


class Bulletin(NamedTuple):
    """The filter's inputs for one new position.

    `nominal` and `route` are None while a planner provides its own.
    """

    odometry: Odometry
    in_command: bool
    nominal: Twist | None
    route: list[complex] | None


class AutopilotBridge:
    """Turns one autopilot's messages into filter inputs, and filtered commands into set-points.

    Pass in every received message, and call `advance` at least once in each period. The bridge
    sends set-points, changes between AUTO and GUIDED, requests for data, and status texts. It never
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
        """Whether the filter's commands are being forwarded to the autopilot."""
        # A planner may steer only if the pilot selected GUIDED, not if a detour left it there.
        is_planned = self._has_planner and not (self.protection.broken_off or self._has_yielded)
        is_steered = is_planned or self.protection.on_detour
        return is_steered and self._state.in_guided and self._state.is_armed

    def hear(self, now: float, message: Message) -> None:
        """Process a MAVLink message that has this vehicle's system id."""
        state, mode, was_alive = self._state, self._state.mode, self._state.is_alive(now)
        if not was_alive:  # abort a detour after a link outage, even if `advance` is late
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
        """Process a message on the nominal topic, which may be one that we published."""
        self._has_planner |= self.verdicts.hear_nominal(now, twist)

    def hear_command(self, now: float, twist: Twist) -> None:
        """Process a filtered command, and forward it if the vehicle is in command."""
        if all(map(math.isfinite, twist)):
            self.verdicts.hear_command(now, twist)
            if self.protects:
                self.protection.update(now)  # a set-point then directly follows a GUIDED request
            is_heeded = self.in_command or self.protection.is_entering(now)
            if is_heeded and self._state.is_alive(now):
                for message in self._setpoints.of(now, twist):
                    self._send(message)
                    if self.in_command:
                        self._targets.note_setpoint(now)

    def advance(self, now: float) -> Bulletin | None:
        """Update the mission protection, and send the requests and notices that are due.

        Returns the filter's inputs if a new position has arrived, and otherwise None.
        """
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
        """Why a conflict would not start a detour now, or empty if it would."""
        return self.protection.hindrance(now) if self.protects else "protect_mission is off"

    def _yield_to_pilot(self, now: float) -> None:
        if self.protection.on_detour:
            self.protection.break_off(now, PILOTS_TARGET)
        else:
            self._has_yielded = True
            self.notices.say(f"planner stopped: {PILOTS_TARGET}", True)

    def _bulletin(self, now: float, odometry: Odometry) -> Bulletin:
        self.vehicle.advance(now, self.protection.on_detour)
        # In GUIDED we do not replace a lost planner's commands, so that `on_planner_loss` applies.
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
