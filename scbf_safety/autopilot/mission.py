"""Sorts a mission's items into waypoints that can be protected, and items that cannot."""

from collections.abc import Mapping
from typing import NamedTuple

from scbf_safety.autopilot.dialect import mavlink, name_in
from scbf_safety.autopilot.firmware import PLANE, ROVER, Firmware
from scbf_safety.autopilot.items import MissionItem
from scbf_safety.files.projection import LocalPlane, on_earth

# Commands that start or end a stretch of the mission in which the vehicle does not simply move
# ahead, or which AUTO could not resume. Each maps to a test of the item's first parameter, which is
# true if the stretch starts.
_STRETCHES = {
    mavlink.MAV_CMD_DO_SET_REVERSE: bool,
    mavlink.MAV_CMD_DO_INVERTED_FLIGHT: bool,
    mavlink.MAV_CMD_DO_SET_RESUME_REPEAT_DIST: bool,
    mavlink.MAV_CMD_DO_VTOL_TRANSITION: lambda state: state == mavlink.MAV_VTOL_STATE_MC,
    mavlink.MAV_CMD_DO_LAND_START: lambda _: True,
}
_JUMPS = (mavlink.MAV_CMD_DO_JUMP, mavlink.MAV_CMD_DO_JUMP_TAG)
# ArduPilot's own navigation commands, which are numbered above NAV_LAST.
_LATER_NAVIGATION = (
    mavlink.MAV_CMD_NAV_SET_YAW_SPEED,
    mavlink.MAV_CMD_NAV_SCRIPT_TIME,
    mavlink.MAV_CMD_NAV_ATTITUDE_TIME,
)
_OVER_TERRAIN = (mavlink.MAV_FRAME_GLOBAL_TERRAIN_ALT, mavlink.MAV_FRAME_GLOBAL_TERRAIN_ALT_INT)
_FOR_EVER, _DEFAULT_SPEED = -1, -2
_ROUTE_POINTS = 30  # more than a look-ahead reaches, even along a curve of close waypoints


class MissionWaypoint(NamedTuple):
    """A waypoint to which the vehicle's path can be predicted.

    `speed` is the one that earlier items set, or None. `stops` is whether the vehicle comes to rest
    there.
    """

    position: complex
    speed: float | None
    stops: bool
    is_last: bool
    item: MissionItem


class Mission:
    """A mission, as far as its items have been read.

    Attributes:
        waypoints: the items that can be protected, by sequence number.
        unfollowed: a short description of each other navigation item, by sequence number.
    """

    def __init__(
        self, items: Mapping[int, MissionItem], firmware: Firmware, plane: LocalPlane
    ) -> None:
        self.waypoints: dict[int, MissionWaypoint] = {}
        self.unfollowed: dict[int, str] = {}
        self._items = dict(items)
        speed, stretches = None, dict[int, bool]()
        last = max((k for k, x in items.items() if _navigates(x) or x.command in _JUMPS), default=0)
        for number, item in sorted(items.items()):
            if item.command == mavlink.MAV_CMD_DO_CHANGE_SPEED:
                speed = _speed_after(item, speed, firmware)
            elif starts := _STRETCHES.get(item.command):
                stretches[item.command] = starts(item.parameters[0])
            elif number and _navigates(item):
                stretch = next((each for each, is_on in stretches.items() if is_on), None)
                if reason := _why_unfollowed(item, stretch, firmware):
                    self.unfollowed[number] = reason
                else:
                    stops = firmware is not PLANE and (item.parameters[0] > 0 or number == last)
                    position = plane.place(*item.place)[0]
                    self.waypoints[number] = MissionWaypoint(
                        position, speed, stops, number == last, item
                    )

    def route_from(self, number: int) -> list[complex]:
        """The positions of a waypoint and its successors, up to a stop or an uncertain item."""
        points = [self.waypoints[number].position]
        while len(points) < _ROUTE_POINTS and not self.waypoints[number].stops:
            if (following := self.after(number)) is None:
                break
            number = following
            points.append(self.waypoints[number].position)
        return points

    def after(self, number: int) -> int | None:
        """The number of the next waypoint, or None if there is none or it is uncertain.

        It is uncertain after a counted jump, since only the autopilot knows the count.
        """
        number += 1
        for _ in self._items:  # bounded, since jumps may form a loop
            if number in self.waypoints:
                return number
            if (item := self._items.get(number)) is None or number in self.unfollowed:
                break
            if item.command not in _JUMPS or not item.parameters[1]:
                number += 1
            elif item.command == mavlink.MAV_CMD_DO_JUMP and item.parameters[1] == _FOR_EVER:
                number = int(item.parameters[0])
            else:
                break
        return None


def _navigates(item: MissionItem) -> bool:
    return item.command <= mavlink.MAV_CMD_NAV_LAST or item.command in _LATER_NAVIGATION


def _why_unfollowed(item: MissionItem, stretch: int | None, firmware: Firmware) -> str:
    if item.command != mavlink.MAV_CMD_NAV_WAYPOINT:
        return name_in("MAV_CMD", item.command).removeprefix("NAV_")
    if stretch is not None:
        return f"after {name_in('MAV_CMD', stretch)}"
    if not (any(item.place) and on_earth(*item.place)):
        return "without a position"
    return "over terrain" if item.frame in _OVER_TERRAIN and firmware is not ROVER else ""


def _speed_after(item: MissionItem, speed: float | None, firmware: Firmware) -> float | None:
    kind, value = item.parameters[:2]
    if firmware is PLANE and kind != mavlink.SPEED_TYPE_AIRSPEED:
        return speed
    return value if value > 0 else None if value == _DEFAULT_SPEED else speed
