"""The constants that differ between Rover, Plane and Sub. `setpoints.py` has their steering."""

from typing import NamedTuple

from scbf_safety.autopilot.dialect import Message, mavlink, name_in


class Firmware(NamedTuple):
    """One of ArduPilot's vehicle types.

    Attributes:
        auto, guided: the numbers of those modes.
        speed: the parameter that holds a mission's speed, until an item changes it.
        unit: the unit of that parameter, m/s.
        traffic: the id of the message in which this firmware forwards other craft, if any.
    """

    name: str
    auto: int
    guided: int
    speed: str
    unit: float
    traffic: int | None

    def mode_name(self, mode: int) -> str:
        """The name of a mode, as a ground station shows it."""
        return name_in(f"{self.name.upper()}_MODE", mode)


ROVER = Firmware("Rover", 10, 15, "WP_SPEED", 1.0, mavlink.MAVLINK_MSG_ID_AIS_VESSEL)
PLANE = Firmware("Plane", 10, 15, "AIRSPEED_CRUISE", 1.0, mavlink.MAVLINK_MSG_ID_ADSB_VEHICLE)
SUB = Firmware("Sub", 3, 4, "WPNAV_SPEED", 0.01, None)

_BY_TYPE = {
    mavlink.MAV_TYPE_GROUND_ROVER: ROVER,
    mavlink.MAV_TYPE_SURFACE_BOAT: ROVER,
    mavlink.MAV_TYPE_FIXED_WING: PLANE,
    mavlink.MAV_TYPE_SUBMARINE: SUB,
}


def firmware_of(heartbeat: Message) -> Firmware | None:
    """The firmware that sent a heartbeat, or None if it is not supported."""
    is_ardupilot = heartbeat.autopilot == mavlink.MAV_AUTOPILOT_ARDUPILOTMEGA
    return _BY_TYPE.get(heartbeat.type) if is_ardupilot else None
