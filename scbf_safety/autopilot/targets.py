"""Detects a pilot's "Go to here" during GUIDED, which causes no change of mode."""

import math
from collections.abc import Callable

from scbf_safety.autopilot.dialect import DEGREE, Message, mavlink
from scbf_safety.autopilot.enquiries import rate_request
from scbf_safety.autopilot.firmware import PLANE
from scbf_safety.autopilot.telemetry import TIMEOUT, Telemetry
from scbf_safety.files.projection import rough_offset

PILOTS_TARGET = "the pilot set a target"
_TARGET = mavlink.MAVLINK_MSG_ID_POSITION_TARGET_GLOBAL_INT
# Rover and Sub report a target only until our next set-point replaces it, hence the high rate.
_RATE = 40.0  # Hz
# In s. Targets count only from this long after our first set-point to this long after our last.
_SETTLING = TIMEOUT / 2
_SAME_PLACE = 30.0  # m of tolerance, on top of the distance flown while a message is delayed


class TargetWatch:
    """Monitors the autopilot's position target while set-points are being sent."""

    def __init__(self, system: int, telemetry: Telemetry, send: Callable[[Message], None]) -> None:
        self._system, self._state, self._send = system, telemetry, send
        self._first = self._last = -math.inf
        self._places: list[tuple[int, int]] = []  # where a plane may have been circling already
        self._reach, self._is_asking = 0.0, False

    def note_setpoint(self, now: float) -> None:
        """Call for each set-point that is sent in GUIDED."""
        own, state = self._state.navigation, self._state
        if now - self._last > _SETTLING and own:
            self._first, self._places = now, [state.target[1], (own.source.lat, own.source.lon)]
            self._reach = abs(own.velocity) * TIMEOUT + _SAME_PLACE
            if state.firmware is not PLANE:
                self._is_asking = True
                self._send(rate_request(self._system, _TARGET, _RATE))
        self._last = now

    def stop(self) -> None:
        """Stop monitoring. Call it while the vehicle is not in command."""
        self._first = self._last = -math.inf
        if self._is_asking:
            self._is_asking = False
            self._send(rate_request(self._system, _TARGET, 0))

    def has_other_target(self) -> bool:
        """Whether somebody else has given the autopilot a position target while we steer."""
        time, target = self._state.target
        if not self._first + _SETTLING < time <= self._last + _SETTLING:
            return False
        if self._state.firmware is not PLANE:
            return True
        offsets = (rough_offset(_degrees(each), _degrees(target)) for each in self._places)
        return min(map(abs, offsets)) > self._reach


def _degrees(place: tuple[int, int]) -> tuple[float, float]:
    return place[0] / DEGREE, place[1] / DEGREE
