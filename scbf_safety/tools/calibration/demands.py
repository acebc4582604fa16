"""Extracts the commanded turn rates from the messages of an ArduPilot log."""

import math

from scbf_safety.autopilot.dialect import Message, mavlink
from scbf_safety.autopilot.firmware import PLANE, ROVER, SUB
from scbf_safety.autopilot.telemetry import Telemetry

_GRAVITY = 9.80665  # m/s²
_STEEPEST = math.radians(80)  # of bank; no level turn is flown beyond it
_FLYING = 3.0  # m/s of airspeed, below which a bank angle does not imply a turn
_FASTEST = 100.0  # rad/s; a larger value is corrupt
_TARGETS = ("SET_POSITION_TARGET_LOCAL_NED", "SET_POSITION_TARGET_GLOBAL_INT")
# In other modes the sticks move the rudder or the ailerons, and the logged demand is stale.
_CONTROLLED = {
    ROVER: "ACRO STEERING LOITER FOLLOW SIMPLE DOCK CIRCLE AUTO RTL SMART_RTL GUIDED",
    PLANE: "CIRCLE FLY_BY_WIRE_A FLY_BY_WIRE_B CRUISE AUTO RTL LOITER AVOID_ADSB GUIDED",
    SUB: "STABILIZE ACRO ALT_HOLD AUTO GUIDED CIRCLE POSHOLD",
}


def set_point(state: Telemetry, message: Message) -> float | None:
    """The turn rate that a set-point commands, in rad/s to port. None if it is not obeyed."""
    kind = message.get_type()
    if not (state.in_guided and state.is_armed and state.navigation):
        return None
    if state.firmware is PLANE:
        if kind != "SET_ATTITUDE_TARGET" or message.type_mask & 1:  # Plane's own use of that bit
            return None
        w, x, y, z = message.q
        return _of_bank(state, math.atan2(2 * (w * x + y * z), w * w - x * x - y * y + z * z))
    mask = message.type_mask if kind in _TARGETS else -1
    if mask & mavlink.POSITION_TARGET_TYPEMASK_YAW_RATE_IGNORE:
        return None
    if not mask & mavlink.POSITION_TARGET_TYPEMASK_X_IGNORE:
        return None
    if mask & mavlink.POSITION_TARGET_TYPEMASK_YAW_IGNORE:
        return _to_port(message.yaw_rate)
    # For Sub, the mavlink node sends a target heading whose offset gives the turn's direction.
    if message.get_srcComponent() != mavlink.MAV_COMP_ID_OBSTACLE_AVOIDANCE:
        return None
    lead = message.yaw - math.radians(state.navigation.source.hdg / 100)
    return _to_port(math.copysign(message.yaw_rate, (lead + math.pi) % math.tau - math.pi))


def own_demand(state: Telemetry, message: Message) -> float | None:
    """The turn rate that the autopilot asked of its own steering, in rad/s to port, or None."""
    kind, firmware = message.get_type(), state.firmware
    if firmware is ROVER and kind == "PID_TUNING" and message.axis == mavlink.PID_TUNING_STEER:
        rate = _to_port(math.radians(message.desired))
    elif firmware is PLANE and kind == "NAV_CONTROLLER_OUTPUT":
        rate = _of_bank(state, math.radians(message.nav_roll))
    elif firmware is SUB and kind == "ATTITUDE_TARGET":
        rate = _to_port(message.body_yaw_rate)
    else:
        return None
    is_controlled = firmware.mode_name(state.mode) in _CONTROLLED[firmware].split()
    return rate if state.is_armed and is_controlled else None


def _of_bank(state: Telemetry, bank: float) -> float | None:
    """A coordinated turn: turn rate = g · tan(bank) / airspeed."""
    if not (state.airspeed > _FLYING and abs(bank) < _STEEPEST):
        return None
    return _to_port(_GRAVITY * math.tan(bank) / state.airspeed)


def _to_port(clockwise: float) -> float | None:
    return -clockwise if abs(clockwise) < _FASTEST else None
