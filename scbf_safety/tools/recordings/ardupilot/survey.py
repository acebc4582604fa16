"""A first pass over a log, which collects what replay must know before the first position."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field

from scbf_safety.autopilot.dialect import DEGREE, Message, mavlink
from scbf_safety.autopilot.firmware import Firmware, firmware_of
from scbf_safety.errors import InputError
from scbf_safety.files.projection import on_earth
from scbf_safety.tools.recordings.ardupilot.log import AutopilotLog, is_autopilot
from scbf_safety.tools.sim.places import dated

_REACHED = re.compile(r"Reached (?:waypoint|command) #(\d+)")
_RECKONED = 0.1  # degrees from 0° N, 0° E: further than dead reckoning gets without a fix
_UNDER_WAY = 0.1  # m/s; an estimate of a vehicle at rest shows less


@dataclass
class SurveyedSystem:
    """What a whole log says about one autopilot.

    Attributes:
        parameters: the first value of each. A ground station may ask for them late.
        first_item: the mission item in progress at the start, if only its end is logged.
        began: the UTC of the replay's time zero, or NaN.
        tells_health: whether the autopilot ever reports the validity of its position.
        intervals, speeds: histograms of the time between positions, and of the speed in AUTO.
    """

    firmware: Firmware | None = None
    first_fix: tuple[float, float] | None = None
    parameters: dict[str, float] = field(default_factory=dict)
    first_item: int | None = None
    began: float = math.nan
    tells_health: bool = False
    was_armed: bool = False
    intervals: Counter[float] = field(default_factory=Counter)
    speeds: Counter[float] = field(default_factory=Counter)
    _located: float = math.nan
    _in_auto: bool = False
    _is_sure: bool = False

    def hear(self, now: float, clock: float, message: Message) -> None:
        """Process a message that the autopilot itself sent."""
        if math.isnan(self.began) and dated(clock):
            self.began = clock - now
        match message.get_type():
            case "HEARTBEAT" if firmware := firmware_of(message):
                self.firmware, self._in_auto = firmware, message.custom_mode == firmware.auto
                self.was_armed |= bool(message.base_mode & mavlink.MAV_MODE_FLAG_SAFETY_ARMED)
            case "EKF_STATUS_REPORT":
                self.first_fix = self.first_fix if self.tells_health else None
                self.tells_health = True
                self._is_sure = bool(message.flags & mavlink.EKF_POS_HORIZ_ABS)
            case "PARAM_VALUE" if math.isfinite(message.param_value):
                self.parameters.setdefault(message.param_id, message.param_value)
            case "MISSION_CURRENT" if self.first_item is None:
                self.first_item = 0
            case "STATUSTEXT" if self.first_item is None and (hit := _REACHED.match(message.text)):
                self.first_item = int(hit[1])
            case "GLOBAL_POSITION_INT" if (
                self._is_sure if self.tells_health else seems_fixed(message)
            ):
                place = message.lat / DEGREE, message.lon / DEGREE
                if any(place) and on_earth(*place):
                    self.first_fix = self.first_fix or place
                if now > self._located:
                    self.intervals[round(now - self._located, 2)] += 1
                self._located, speed = now, math.hypot(message.vx, message.vy) / 100
                if self._in_auto and speed > _UNDER_WAY:
                    self.speeds[float(f"{speed:.2g}")] += 1


def survey(log: AutopilotLog, tick: Callable[[], object]) -> dict[int, SurveyedSystem]:
    """The vehicles that have a position, by system id. There is at least one."""
    systems: dict[int, SurveyedSystem] = defaultdict(SurveyedSystem)
    for now, clock, message in log.entries(tick):
        if is_autopilot(message):
            systems[message.get_srcSystem()].hear(now, clock, message)
    if not systems:
        raise InputError(
            f"{log.path} is empty or not a .{log.kind}: it has no message from an autopilot"
        )
    damage = ", unless that lay in its damaged part" * bool(log.warnings)
    if not (vehicles := {k: each for k, each in systems.items() if each.firmware}):
        raise InputError(
            f"{log.path} does not name ArduPilot's Rover, Plane or Sub as its vehicle{damage}"
        )
    if not (located := {k: each for k, each in sorted(vehicles.items()) if each.first_fix}):
        holder = "GLOBAL_POSITION_INT" if log.kind == "tlog" else "POS with XKF1"
        raise InputError(
            f"{log.path} has no position{damage}: there was no fix, or {holder} was not logged"
        )
    return located


def seems_fixed(position: Message) -> bool:
    """Whether a position seems to come from a fix. Without one, it stays near 0° N, 0° E."""
    return bool(max(abs(position.lat), abs(position.lon)) > _RECKONED * DEGREE)


def median_of(counts: Counter[float]) -> float:
    """The median of a histogram, or zero if it is empty."""
    left = counts.total() / 2
    for value in sorted(counts):
        if (left := left - counts[value]) <= 0:
            return value
    return 0.0
