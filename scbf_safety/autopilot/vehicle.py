"""Combines one vehicle's telemetry and mission, to predict what its autopilot will do next."""

import cmath
import math

from scbf_safety.autopilot.contacts import Contacts
from scbf_safety.autopilot.dialect import Message, mavlink
from scbf_safety.autopilot.firmware import PLANE, ROVER
from scbf_safety.autopilot.items import ItemList
from scbf_safety.autopilot.legs import MissionLeg
from scbf_safety.autopilot.mission import Mission, MissionWaypoint
from scbf_safety.autopilot.pace import Pace
from scbf_safety.autopilot.telemetry import Navigation, Telemetry
from scbf_safety.files.projection import LocalPlane
from scbf_safety.inputs.frames import named_frame
from scbf_safety.model.reports import Twist, planar_twist
from scbf_safety.settings.config import Settings

_WAITING = 0.5  # of the usual speed: a vehicle that is slower near its waypoint is waiting there
_CIRCLING = 4 * math.tau  # rad. No single detour takes as long as turning this far.
_FULL_THROTTLE = 0.95  # of the maximum; above it, the speed is saturated and not the set one


class ArduPilotVehicle:
    """A model of one vehicle and its progress along its mission.

    Pass in every message with its system id, and call `advance` after each new position.

    Attributes:
        leg: the current leg. None outside a mission, and on an item that cannot be protected.
        why_no_leg: a short reason if `leg` is None.
        is_blocked: whether detours have long kept the vehicle from getting nearer to its waypoint.
    """

    def __init__(self, agent: str, settings: Settings, plane: LocalPlane) -> None:
        self._agent, self._settings, self._plane = agent, settings, plane
        self._limits = settings.filter.limits_of(agent)
        self.frame = named_frame(settings) or "map"
        self.telemetry, self.contacts = Telemetry(plane, self.frame), Contacts(plane, settings)
        self.items = ItemList(mavlink.MAV_MISSION_TYPE_MISSION)
        self.fence = ItemList(mavlink.MAV_MISSION_TYPE_FENCE)
        self.pace = Pace()
        self.mission: Mission | None = None
        self.leg: MissionLeg | None = None
        self.why_no_leg = "no position yet"
        self._version = self._number = -1
        self._on_detour = self._is_waiting = self.is_blocked = False
        self._nearest, self._stalled = math.inf, math.inf  # m from the waypoint, and since when

    def hear(self, now: float, message: Message) -> None:
        """Process a message.

        Traffic is accepted from any component, and all else only from the autopilot.
        """
        self.contacts.hear(now, message)
        if message.get_srcComponent() == mavlink.MAV_COMP_ID_AUTOPILOT1:
            self.telemetry.hear(now, message)
            self.items.hear(message)
            self.fence.hear(message)

    @property
    def waypoint(self) -> MissionWaypoint | None:
        """The current mission item, if it is a waypoint that can be protected."""
        return self.mission.waypoints.get(self.telemetry.item) if self.mission else None

    @property
    def usual_speed(self) -> float:
        """The default speed at which AUTO starts or resumes, m/s. Zero while it is unknown."""
        firmware, known = self.telemetry.firmware, self.telemetry.parameters
        return known.get(firmware.speed, 0.0) * firmware.unit if firmware else 0.0

    @property
    def speed(self) -> float:
        """The mission's speed, m/s. During a detour, Rover is limited to its `usual_speed`."""
        if not self._on_detour:
            return self.pace.speed
        most = self.usual_speed if self.telemetry.firmware is ROVER else self.pace.speed
        return min(self.pace.speed, most, self._limits.max_speed)

    def advance(self, now: float, on_detour: bool = False) -> None:
        """Update the current leg and speed.

        During a detour the mission is paused, and its leg remains valid.
        """
        own, firmware = self.telemetry.navigation, self.telemetry.firmware
        if firmware and self._version != self.items.version:
            self.mission = Mission(self.items.items, firmware, self._plane)
            self._version = self.items.version
        has_resumed, self._on_detour = self._on_detour and not on_detour, on_detour
        if own is None:
            return
        self._is_waiting = self._waits(own)
        self.why_no_leg, waypoint = self._why_no_leg(), self.waypoint
        if self.why_no_leg or waypoint is None or self.mission is None:
            self.leg, self.is_blocked = None, False
            self.pace.pause()
            if not (self.telemetry.in_auto or on_detour):
                self.pace.plan(0.0)  # a change of mode loses the operator's own speed
            return
        if has_resumed or not self.leg or self.leg.end != waypoint.position:
            is_next = self._number >= 0 and self.mission.after(self._number) == self.telemetry.item
            goes_on = is_next and not (on_detour or has_resumed)
            start = self.leg.end if self.leg and goes_on else own.position
            is_same = self.leg is not None and self.leg.end == waypoint.position
            was_missed = is_same and self.leg is not None and self.leg.is_missed
            self._nearest = self._nearest if is_same else math.inf
            self.leg = MissionLeg(start, waypoint.position, self._agent, self._settings)
            self.leg.is_missed = was_missed
        self._number = self.telemetry.item
        self.pace.plan(waypoint.speed or self.usual_speed)
        self._watch_progress(now, abs(waypoint.position - own.position))
        if on_detour:
            self.leg.follow_detour(own, [*self.mission.route_from(self._number), None][1])
        full = _FULL_THROTTLE * self.telemetry.parameters.get("MOT_THR_MAX", 100)
        speed, is_flat_out = self._speed_made(own), self.telemetry.throttle >= full
        is_unmeasured = self.telemetry.firmware is PLANE and not self.telemetry.has_airspeed
        if on_detour or is_flat_out or is_unmeasured or speed < self._limits.low_speed / 2:
            self.pace.pause()
        else:
            self.pace.observe(now, speed)

    def nominal(self) -> Twist:
        """The command that follows the mission. Without a leg, it is straight ahead."""
        own = self.telemetry.navigation
        assert own is not None
        if self.leg:
            return self.leg.nominal(own, self.speed)
        speed = self._speed_made(own)
        is_under_way = self.telemetry.is_armed and speed >= self._limits.low_speed / 2
        return planar_twist(speed if is_under_way and not self._is_waiting else 0.0, 0.0)

    def route(self) -> list[complex]:
        """The points of the current leg and the following ones. Empty without a leg.

        The route ends at a missed waypoint, or else a conflict beyond it would cause the same miss
        again. The first point is repeated, which tells the filter that this is a mission. The
        mission's last point is repeated too, if the vehicle stops there.
        """
        if not (self.leg and self.mission):
            return []
        onward = [] if self.leg.is_missed else self.mission.route_from(self._number)[1:]
        if (waypoint := self.mission.waypoints[self._number]).stops and waypoint.is_last:
            onward = [self.leg.end]
        return [self.leg.start, self.leg.start, self.leg.end, *onward]

    def _waits(self, own: Navigation) -> bool:
        """Whether the vehicle has slowed for a stop at its waypoint, and is still near it."""
        if not (self.telemetry.in_auto and (waypoint := self.waypoint) and waypoint.stops):
            return False
        is_near = abs(waypoint.position - own.position) * self._limits.turn_rate <= self.usual_speed
        return is_near and (self._is_waiting or abs(own.velocity) < _WAITING * self.usual_speed)

    def _watch_progress(self, now: float, distance: float) -> None:
        if distance < self._nearest - self._limits.low_speed / self._limits.turn_rate:
            self._nearest, self._stalled = distance, math.inf
        elif self._on_detour:
            self._stalled = min(self._stalled, now)
        self.is_blocked = (now - self._stalled) * self._limits.turn_rate > _CIRCLING

    def _speed_made(self, own: Navigation) -> float:
        """The speed that the autopilot controls: airspeed for Plane, else forward ground speed."""
        if self.telemetry.firmware is PLANE and self.telemetry.airspeed >= 0:
            return self.telemetry.airspeed
        return (own.velocity * cmath.rect(1.0, -own.heading)).real

    def _why_no_leg(self) -> str:
        state, number = self.telemetry, self.telemetry.item
        if not (state.firmware and self.mission):
            return "no heartbeat yet"
        if not (state.in_auto or self._on_detour):
            return f"the mode is {state.firmware.mode_name(state.mode)}"
        if not state.is_armed:
            return "the vehicle is not armed"
        if number in self.mission.unfollowed:
            return f"item {number} is {self.mission.unfollowed[number]}"
        if state.mission_state == mavlink.MISSION_STATE_COMPLETE:
            return "the mission is over"
        if self.waypoint is None:
            return f"item {number} is not known"
        if not self.usual_speed > 0:
            return f"{state.firmware.speed} is unknown or 0"
        if state.firmware is PLANE and state.is_at_rest:
            return "the plane is not flying"
        return f"the vehicle stops at item {number}" if self._is_waiting else ""
