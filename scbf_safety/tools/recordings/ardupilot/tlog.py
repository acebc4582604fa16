"""Read a ground station's .tlog: MAVLink packets, each preceded by an eight-byte timestamp."""

import re
from collections.abc import Iterator

from scbf_safety.autopilot.dialect import Message, mavlink
from scbf_safety.tools.recordings.ardupilot.window import ByteWindow

_STAMP = 8  # bytes: microseconds since 1970, big-endian
_V1, _V2 = mavlink.PROTOCOL_MARKER_V1, mavlink.PROTOCOL_MARKER_V2
_FRAMING = {_V1: 8, _V2: 12}  # bytes of header and checksum
_SHORTEST = _STAMP + _FRAMING[_V1] + 1
_RECORD = re.compile(rb".{%d}[\xfd\xfe]" % _STAMP, re.DOTALL)
# Only these kinds are decoded, since decoding is most of the work and most messages are unused.
_WANTED = frozenset(
    getattr(mavlink, f"MAVLINK_MSG_ID_{name}")
    for name in (
        *("HEARTBEAT", "SYS_STATUS", "EKF_STATUS_REPORT", "PARAM_VALUE", "STATUSTEXT"),
        *("GLOBAL_POSITION_INT", "ATTITUDE", "VFR_HUD", "HOME_POSITION"),
        *("AIS_VESSEL", "ADSB_VEHICLE"),
        *("MISSION_CURRENT", "MISSION_COUNT", "MISSION_ITEM", "MISSION_ITEM_INT", "MISSION_ACK"),
        *("MISSION_REQUEST", "MISSION_REQUEST_INT", "MISSION_CLEAR_ALL"),
        "MISSION_WRITE_PARTIAL_LIST",
        *("SET_POSITION_TARGET_LOCAL_NED", "SET_POSITION_TARGET_GLOBAL_INT"),
        *("SET_ATTITUDE_TARGET", "NAV_CONTROLLER_OUTPUT", "PID_TUNING"),
    )
)


def read_tlog(window: ByteWindow) -> Iterator[tuple[float, Message]]:
    """Yield (ground station's time, message) for each wanted one. Signatures are not checked."""
    decoder, is_in_step = mavlink.MAVLink(None), False
    while head := window.peek(_SHORTEST + 1):
        size, kind = _announced(head[_STAMP:])
        record = window.peek(size + _STAMP + 1)
        # Only a valid checksum proves where a record begins. After one, unwanted records are
        # skipped unchecked, as long as each is followed by the start of another.
        leads_on = len(record) == size or (len(record) > size and record[-1] in _FRAMING)
        if size and is_in_step and leads_on and kind not in _WANTED:
            window.advance(size)
        elif size and (message := _decoded(decoder, record[_STAMP:size])) is not None:
            window.advance(size)
            is_in_step = True
            if kind in _WANTED:
                yield int.from_bytes(head[:_STAMP], "big") / 1e6, message
        else:
            window.skip_to(_RECORD)
            is_in_step = False


def _announced(header: bytes) -> tuple[int, int]:
    """The size of the whole record, which is zero if there is none, and the message's id."""
    if len(header) + _STAMP < _SHORTEST or header[0] not in _FRAMING:
        return 0, 0
    size = _STAMP + _FRAMING[header[0]] + header[1]
    if header[0] == _V1:
        return size, header[5]
    signature = mavlink.MAVLINK_SIGNATURE_BLOCK_LEN * (header[2] & mavlink.MAVLINK_IFLAG_SIGNED)
    return size + signature, int.from_bytes(header[7:10], "little")


def _decoded(decoder: Message, packet: bytes) -> Message | None:
    try:
        message = decoder.decode(bytearray(packet))
    except (mavlink.MAVError, ValueError):
        return None
    # pymavlink passes what it does not know without checking it.
    return message if message.get_msgId() in mavlink.mavlink_map else None
