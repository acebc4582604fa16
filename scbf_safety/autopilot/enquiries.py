"""Requests the message rates and reads the parameters that the bridge needs.

No parameter is written.
"""

import math
from collections import Counter
from collections.abc import Iterator

from scbf_safety.autopilot.dialect import Message, command, mavlink
from scbf_safety.autopilot.firmware import PLANE, ROVER, Firmware
from scbf_safety.autopilot.telemetry import Telemetry

_FASTEST = 25.0  # Hz: half of Rover's main loop
_STATE = {
    mavlink.MAVLINK_MSG_ID_HEARTBEAT: 4.0,  # so that a lost heartbeat hides a new mode only briefly
    mavlink.MAVLINK_MSG_ID_MISSION_CURRENT: 4.0,
    mavlink.MAVLINK_MSG_ID_VFR_HUD: 4.0,
    mavlink.MAVLINK_MSG_ID_SYS_STATUS: 1.0,
    mavlink.MAVLINK_MSG_ID_EKF_STATUS_REPORT: 2.0,
}
_PLANE_STATE = {mavlink.MAVLINK_MSG_ID_POSITION_TARGET_GLOBAL_INT: 4.0}
_TRAFFIC_RATE = 20.0  # Hz. Each message holds one craft, and none is sent without any.
_LOOK = 3.0  # s over which a message rate is measured
_IN_VAIN = 2  # unsuccessful requests for the position rate before a fault is reported
_ENOUGH = 0.6  # share of the requested rate that is accepted, to allow for a lossy radio
_PARAMETER_INTERVALS = 0.5, 0.1  # s between parameter reads: normally, and at the start
_PARAMETERS = ("MIS_RESTART", "FENCE_TYPE", "FENCE_RADIUS", "FENCE_OPTIONS")


class Enquiries:
    """Measures the message rates, and requests them again if they drop.

    A reboot, or a ground station on the same port, resets the rates.

    Attributes:
        shortfall: the actual and the requested rate of positions as text, if the requests had no
            effect. Otherwise empty.
    """

    def __init__(self, system: int, period: float, telemetry: Telemetry) -> None:
        self._system, self._telemetry = system, telemetry
        self._rate = min(1 / period, _FASTEST)
        self._counts: Counter[int] = Counter()
        self._looked = self._read = -math.inf
        self._slow_looks, self._turn = 0, 0
        self.shortfall = ""

    def hear(self, message: Message) -> None:
        """Count a message from the autopilot."""
        self._counts[message.get_msgId()] += 1

    def questions(self, now: float, firmware: Firmware) -> Iterator[Message]:
        """The requests that are due now."""
        if now - self._looked >= _LOOK:
            yield from self._rates(now, firmware)
        names = (firmware.speed, *_PARAMETERS, *["MOT_THR_MAX"] * (firmware is ROVER))
        is_first = self._turn < 3 * len(names) and not {*names} <= {*self._telemetry.parameters}
        if now - self._read >= _PARAMETER_INTERVALS[is_first]:
            self._read, name, self._turn = now, names[self._turn % len(names)], self._turn + 1
            autopilot = self._system, mavlink.MAV_COMP_ID_AUTOPILOT1
            yield mavlink.MAVLink_param_request_read_message(*autopilot, name.encode(), -1)

    def _rates(self, now: float, firmware: Firmware) -> Iterator[Message]:
        position = mavlink.MAVLINK_MSG_ID_GLOBAL_POSITION_INT
        wanted = {position: self._rate, mavlink.MAVLINK_MSG_ID_ATTITUDE: self._rate, **_STATE}
        wanted |= _PLANE_STATE if firmware is PLANE else {}
        elapsed, self._looked = now - self._looked, now
        slow = {k for k, rate in wanted.items() if self._counts[k] / elapsed < _ENOUGH * rate}
        was_slow = self._slow_looks > 0
        is_running = self._telemetry.has_position and elapsed < 2 * _LOOK
        self._slow_looks = (self._slow_looks * bool(is_running) + 1) * (position in slow)
        self.shortfall = ""
        if self._slow_looks > _IN_VAIN:
            self.shortfall = f"{self._counts[position] / elapsed:.1f} Hz, not {self._rate:.3g} Hz"
        # There may be no traffic, so its rate cannot be measured. Request it whenever the position
        # rate is requested, and once more afterwards.
        if firmware.traffic and (position in slow or was_slow):
            yield rate_request(self._system, firmware.traffic, _TRAFFIC_RATE)
        yield from (rate_request(self._system, kind, wanted[kind]) for kind in sorted(slow))
        self._counts.clear()


def rate_request(system: int, kind: int, rate: float) -> Message:
    """A command that sets the rate of a message on this link, in Hz, until the next reboot.

    A `rate` of zero restores the default.
    """
    interval = 1e6 / rate if rate else 0
    return command(system, mavlink.MAV_CMD_SET_MESSAGE_INTERVAL, kind, interval)
