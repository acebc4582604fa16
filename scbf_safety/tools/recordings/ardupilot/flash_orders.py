"""Convert a .BIN's records of mode, parameters, mission and fence into MAVLink messages."""

import re
from collections.abc import Iterator

from scbf_safety.autopilot.dialect import Message, mavlink
from scbf_safety.tools.recordings.ardupilot.dataflash import FlashRecord
from scbf_safety.tools.recordings.ardupilot.telling import list_of, told

_ITEM = "CTot CNum CId Prm1 Prm2 Prm3 Prm4 Lat Lng Alt Frame"
ORDER_FIELDS = {
    "MSG": "Message$",
    "PARM": "Name$ Value",
    "MODE": "Mode",
    "ARM": "ArmState",
    "EV": "Id",
    "ORGN": "Type Lat Lng",
    "CMD": _ITEM,
    "FNCE": "Tot Seq Type Lat Lng Count Radius",
}
_ITEM_FIELDS = ("seq", "command", "param1", "param2", "param3", "param4", "x", "y", "z", "frame")
_BY_BANNER = {
    "ArduRover": mavlink.MAV_TYPE_GROUND_ROVER,
    "ArduPlane": mavlink.MAV_TYPE_FIXED_WING,
    "ArduSub": mavlink.MAV_TYPE_SUBMARINE,
}
_FENCE_EVENTS = {41: True, 42: False}  # whether the fence is on afterwards
_STARTS = re.compile(r"Mission: (\d+) ")
_HOME = 1  # the type of an origin
_FENCE_COMMANDS = {
    98: mavlink.MAV_CMD_NAV_FENCE_POLYGON_VERTEX_INCLUSION,
    97: mavlink.MAV_CMD_NAV_FENCE_POLYGON_VERTEX_EXCLUSION,
    **dict.fromkeys((94, 92), mavlink.MAV_CMD_NAV_FENCE_CIRCLE_INCLUSION),
    **dict.fromkeys((96, 93), mavlink.MAV_CMD_NAV_FENCE_CIRCLE_EXCLUSION),
}
_MISSION, _FENCE = mavlink.MAV_MISSION_TYPE_MISSION, mavlink.MAV_MISSION_TYPE_FENCE
_LONGEST_LIST = 2**16  # items, as MAVLink counts them


class FlashOrders:
    """Converts those records. The vehicle counts as armed at first, unless LOG_DISARMED is set."""

    def __init__(self) -> None:
        self._type, self._mode = mavlink.MAV_TYPE_GENERIC, -1
        self._is_armed: bool | None = None
        self._logs_disarmed = self._has_fence = self._fence_acts = False
        self._navigating: set[int] = set()  # the items that move the vehicle

    def messages(self, record: FlashRecord) -> Iterator[Message]:
        """Yield the MAVLink messages that correspond to one record."""
        before = self._heartbeat(), self._has_fence and self._fence_acts
        match record.name, record.values:
            case "MSG", ("New fence",):
                yield from list_of(_FENCE, 0)
            case "MSG", (text,):
                self._type = _BY_BANNER.get(text.partition(" ")[0], self._type)
                yield told("STATUSTEXT", text=text)
                if (start := _STARTS.match(text)) and int(start[1]) in self._navigating:
                    yield told("MISSION_CURRENT", seq=int(start[1]))
            case "PARM", (name, value):
                self._set(name, bool(value))
                yield told("PARAM_VALUE", param_id=name, param_value=value)
            case "MODE", (mode,):
                self._mode = mode
            case "ARM", (state,):
                self._is_armed = bool(state)
            case "EV", (event,):
                self._has_fence = _FENCE_EVENTS.get(event, self._has_fence)
            case "ORGN", (kind, latitude, longitude) if kind == _HOME:
                yield told("HOME_POSITION", latitude=latitude, longitude=longitude)
            case "CMD", (int(count), *values) if count < _LONGEST_LIST:
                item = told("MISSION_ITEM_INT", **dict(zip(_ITEM_FIELDS, values, strict=True)))
                yield from self._item(count, item)
            case "FNCE", (int(count), seq, kind, x, y, corners, radius) if count < _LONGEST_LIST:
                yield from () if seq else list_of(_FENCE, count)
                yield told(
                    "MISSION_ITEM_INT", seq=seq, command=_FENCE_COMMANDS.get(kind, 0), x=x, y=y,
                    param1=corners or radius, mission_type=_FENCE,
                )  # fmt: skip
        if (heartbeat := self._heartbeat()) != before[0]:
            yield told("HEARTBEAT", autopilot=mavlink.MAV_AUTOPILOT_ARDUPILOTMEGA, **heartbeat)
        if (is_fenced := self._has_fence and self._fence_acts) != before[1]:
            fence = mavlink.MAV_SYS_STATUS_GEOFENCE * is_fenced
            yield told(
                "SYS_STATUS",
                onboard_control_sensors_enabled=fence,
                onboard_control_sensors_health=fence,
            )

    def _heartbeat(self) -> dict[str, int]:
        is_armed = not self._logs_disarmed if self._is_armed is None else self._is_armed
        flags = mavlink.MAV_MODE_FLAG_SAFETY_ARMED * is_armed
        return {"type": self._type, "custom_mode": self._mode, "base_mode": flags}

    def _set(self, name: str, is_on: bool) -> None:
        match name:
            case "LOG_DISARMED":
                self._logs_disarmed = is_on
            case "FENCE_ENABLE":
                self._has_fence = is_on
            case "FENCE_ACTION":
                self._fence_acts = is_on

    def _item(self, count: int, item: Message) -> Iterator[Message]:
        """Yield a mission item. Item 0 starts a new mission, since the log lists each one whole."""
        if item.seq == 0:
            self._navigating.clear()
            yield from list_of(_MISSION, count)
        if item.command <= mavlink.MAV_CMD_NAV_LAST:
            self._navigating.add(item.seq)
        yield item
