"""All that the mavlink node may ever send."""

from pymavlink.dialects.v20 import ardupilotmega as mavlink

SETPOINTS = {"SET_POSITION_TARGET_LOCAL_NED", "SET_ATTITUDE_TARGET"}
QUESTIONS = {"PARAM_REQUEST_READ", "MISSION_REQUEST_LIST", "MISSION_REQUEST_INT"}
STEERING = {
    mavlink.MAV_CMD_DO_SET_MODE,
    mavlink.MAV_CMD_DO_CHANGE_SPEED,
    mavlink.MAV_CMD_DO_REPOSITION,
    mavlink.MAV_CMD_GUIDED_CHANGE_SPEED,
}


def steers(message):
    return message.get_type() in SETPOINTS or getattr(message, "command", None) in STEERING


def check_manners(messages):
    """Nothing arms, disarms, or writes a parameter, a mission or a fence."""
    for message in messages:
        is_rate = getattr(message, "command", None) == mavlink.MAV_CMD_SET_MESSAGE_INTERVAL
        is_talk = message.get_type() in {*QUESTIONS, "HEARTBEAT", "STATUSTEXT"}
        assert steers(message) or is_rate or is_talk, message
