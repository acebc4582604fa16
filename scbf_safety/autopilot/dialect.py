"""ArduPilot's dialect of MAVLink 2. Only the `mavlink` node and the log readers import it."""

from typing import Any

from scbf_safety.dependencies import require_extra

require_extra("pymavlink", "MAVLink")

from pymavlink.dialects.v20 import ardupilotmega as mavlink  # noqa: E402

Message = Any  # pymavlink has a class for each kind, with the fields of its definition
DEGREE = 1e7  # MAVLink's integer latitudes and longitudes count this many to a degree


def name_in(enumeration: str, value: int) -> str:
    """What a ground station calls a mode or a command, such as AUTO or NAV_LAND."""
    entry = mavlink.enums[enumeration].get(value)
    return str(entry.name).removeprefix(f"{enumeration}_") if entry else f"number {value}"


def command(system: int, number: int, *parameters: float) -> Message:
    """A COMMAND_LONG for a system's autopilot."""
    padded = (*parameters, *[0.0] * (7 - len(parameters)))
    autopilot = mavlink.MAV_COMP_ID_AUTOPILOT1
    return mavlink.MAVLink_command_long_message(system, autopilot, number, 0, *padded)
