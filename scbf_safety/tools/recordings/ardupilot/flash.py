"""Convert the records of a .BIN into one autopilot's MAVLink messages."""

import math
from collections.abc import Iterator

from scbf_safety.autopilot.dialect import Message, mavlink
from scbf_safety.tools.recordings.ardupilot.dataflash import FlashRecord, read_dataflash
from scbf_safety.tools.recordings.ardupilot.flash_motion import MOTION_FIELDS, FlashMotion
from scbf_safety.tools.recordings.ardupilot.flash_orders import ORDER_FIELDS, FlashOrders
from scbf_safety.tools.recordings.ardupilot.telling import told
from scbf_safety.tools.recordings.ardupilot.window import ByteWindow

FLASH_SYSTEM = 1  # a placeholder for the system id, which the log gives only later as a parameter

_DEMAND_FIELDS = {"STER": "DesTurnRate", "GUIP": "Type pX", "ATT": "DesRoll DesYaw"}
_FIELDS = {"GPS": "GWk GMS", **MOTION_FIELDS, **ORDER_FIELDS, **_DEMAND_FIELDS}
_GPS_EPOCH = 315_964_800 - 18  # s of Unix time, less the leap seconds that held from 2017 on
_WEEK = 7 * 86_400
_TURN_RATE_AND_SPEED = 2  # the type of one of Rover's targets in GUIDED
_ONLY_YAW_RATE = (
    ~mavlink.POSITION_TARGET_TYPEMASK_YAW_RATE_IGNORE
)  # a bit that is set says "ignore"


def read_flash(window: ByteWindow) -> Iterator[tuple[float, float, Message]]:
    """Yield (seconds since boot, UTC, message). UTC is valid only after the first GPS time."""
    motion, orders, booted = FlashMotion(), FlashOrders(), 0.0
    last: dict[str, FlashRecord] = {}
    for record in read_dataflash(window, _FIELDS):
        if record.name == "GPS" and record.values[0]:
            week, milliseconds = record.values
            booted = _GPS_EPOCH + week * _WEEK + milliseconds / 1e3 - record.time
        if record.name in _DEMAND_FIELDS:
            messages, last[record.name] = _demands(record, last.get(record.name)), record
        else:
            messages = (orders if record.name in ORDER_FIELDS else motion).messages(record)
        for message in messages:
            header = message.get_header()
            header.srcSystem, header.srcComponent = FLASH_SYSTEM, mavlink.MAV_COMP_ID_AUTOPILOT1
            yield record.time, booted + record.time, message


def _demands(record: FlashRecord, before: FlashRecord | None) -> Iterator[Message]:
    match record.name, record.values:
        case "STER", (rate,):
            yield told("PID_TUNING", axis=mavlink.PID_TUNING_STEER, desired=rate)
        case "ATT", (roll, yaw):
            yield told("NAV_CONTROLLER_OUTPUT", nav_roll=roll)
            # RATE.YDes is not the demand: it also holds what corrects the heading.
            if before and (elapsed := record.time - before.time) > 0:
                turned = math.radians(math.remainder(yaw - before.values[1], 360))
                yield told("ATTITUDE_TARGET", body_yaw_rate=turned / elapsed)
        case "GUIP", (kind, rate) if kind == _TURN_RATE_AND_SPEED:
            yield told(
                "SET_POSITION_TARGET_LOCAL_NED", target_system=FLASH_SYSTEM,
                type_mask=_ONLY_YAW_RATE, yaw_rate=math.radians(rate / 100),
            )  # fmt: skip
