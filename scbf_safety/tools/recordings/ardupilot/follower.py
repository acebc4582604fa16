"""Follow one vehicle through a log. Unlike a live link, a log cannot be asked for missing data."""

from scbf_safety.autopilot.dialect import DEGREE, Message, mavlink
from scbf_safety.autopilot.geofence import Geofence, geofence_of
from scbf_safety.autopilot.items import MissionItem
from scbf_safety.autopilot.vehicle import ArduPilotVehicle
from scbf_safety.files.projection import LocalPlane
from scbf_safety.settings.config import Settings
from scbf_safety.tools.recordings.ardupilot.log import is_autopilot
from scbf_safety.tools.recordings.ardupilot.survey import SurveyedSystem, median_of, seems_fixed
from scbf_safety.tools.recordings.ardupilot.uploads import Upload


class LoggedVehicle:
    """Pass it every message of the log. `vehicle` then has the state that the node would have."""

    def __init__(self, agent: str, system: int, known: SurveyedSystem, settings: Settings) -> None:
        assert known.firmware
        assert settings.fleet.geo_origin
        self.agent, self.system, self.known, self.firmware = agent, system, known, known.firmware
        self.plane = LocalPlane(*settings.fleet.geo_origin)
        self.vehicle = vehicle = ArduPilotVehicle(agent, settings, self.plane)
        self._state = vehicle.telemetry
        usual_speed = {self.firmware.speed: median_of(known.speeds) / self.firmware.unit}
        self._state.parameters |= usual_speed | known.parameters
        self._state.item, self._state.has_position = known.first_item or 0, False
        self._uploads = [
            (Upload(mavlink.MAV_MISSION_TYPE_MISSION), vehicle.items),
            (Upload(mavlink.MAV_MISSION_TYPE_FENCE), vehicle.fence),
        ]
        self._home: MissionItem | None = None
        self._ended: tuple[int, int] | None = None  # the mode and the item at the mission's end

    def hear(self, now: float, message: Message) -> bool:
        """Process one message. Returns True if it gave this vehicle a new position."""
        state, before = self._state, self._state.navigation
        if getattr(message, "target_system", None) == self.system and not is_autopilot(message):
            for upload, _ in self._uploads:
                upload.hear_station(message)
        elif message.get_srcSystem() == self.system:
            if self.is_own(message):
                self._hear_autopilot(message)
            self.vehicle.hear(now, message)
        return state.navigation is not before

    def advance(self, now: float) -> None:
        """Update the progress of the mission. Call this before reading the vehicle's intent."""
        state = self._state
        if self._ended == (state.mode, state.item):
            state.mission_state = mavlink.MISSION_STATE_COMPLETE
        elif self._ended:
            self._ended, state.mission_state = None, mavlink.MISSION_STATE_UNKNOWN
        self.vehicle.advance(now)

    def is_own(self, message: Message) -> bool:
        """Whether this vehicle's autopilot sent it."""
        return message.get_srcSystem() == self.system and is_autopilot(message)

    @property
    def is_under_way(self) -> bool:
        """Whether it has had a position, and is armed if it ever is in this log."""
        is_armed = self._state.is_armed or not self.known.was_armed
        return is_armed and self._state.navigation is not None

    @property
    def lacks_item(self) -> bool:
        """Whether it is on a mission, at an item that the log does not hold."""
        state = self._state
        is_over = state.mission_state == mavlink.MISSION_STATE_COMPLETE
        is_known = state.item > 0 and state.item in self.vehicle.items.items
        return state.is_armed and state.in_auto and not (is_over or is_known)

    @property
    def could_be_steered(self) -> bool:
        """Whether the `mavlink` node could have steered now. It would download a missing item."""
        is_guided = self._state.is_armed and self._state.in_guided
        return is_guided or self.lacks_item or self.vehicle.leg is not None

    def fence(self) -> Geofence | None:
        """The vehicle's fence, or None while the log has not given all of it."""
        if self._home:  # a ground station sends a home of its own, which the autopilot ignores
            self.vehicle.items.items[0] = self._home
        return geofence_of(self.vehicle)

    def _hear_autopilot(self, message: Message) -> None:
        for upload, items in self._uploads:
            for each in upload.accepted(message):
                items.hear(each)
        match message.get_type():
            case "GLOBAL_POSITION_INT" if not self.known.tells_health:
                self._state.has_position = seems_fixed(message)
            case "HOME_POSITION":
                place = message.latitude / DEGREE, message.longitude / DEGREE
                self._home = MissionItem(mavlink.MAV_CMD_NAV_WAYPOINT, 0, (0.0,), place, 0.0)
            # MAVLink 1 and a .BIN report the end of the mission only as text.
            case "STATUSTEXT" if message.text.lower().startswith("mission complete"):
                self._ended = self._state.mode, self._state.item
