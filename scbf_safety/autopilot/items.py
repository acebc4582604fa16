"""A copy of the autopilot's mission or fence.

ArduPilot tells nobody that a list was changed. So the copy is read over and over, an item at a
time, and one difference makes all of it suspect.
"""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

from scbf_safety.autopilot.dialect import DEGREE, Message, mavlink

_ANSWER = 0.5  # s to wait for one before asking again
_RECOUNT = 1.0  # s between two questions about the length
_RECHECK = 0.2  # s between two items, while nothing is suspect
_AHEAD = 4  # items from the present one, which get every other check


class MissionItem(NamedTuple):
    """`place` is a latitude and a longitude."""

    command: int
    frame: int
    parameters: tuple[float, ...]
    place: tuple[float, float]
    altitude: float


class ItemList:
    """It hears every answer on the link, whoever asked.

    Attributes:
        items: by number. A suspect one stands until it has been read again.
        version: rises with each change.
    """

    def __init__(self, kind: int) -> None:
        self._kind = kind
        self.items: dict[int, MissionItem] = {}
        self.count: int | None = None
        self.version = 0
        self._suspect: set[int] = set()
        self._awaited: int | None = None
        self._asked = self._counted = -math.inf
        self._turns = itertools.count()

    @property
    def is_whole(self) -> bool:
        """Whether every item has been read since the last change."""
        return self.count is not None and not self._suspect

    def hear(self, message: Message) -> None:
        """Take one message, of any kind."""
        if getattr(message, "mission_type", None) != self._kind:
            return
        kind = message.get_type()
        if kind == "MISSION_COUNT" and message.count != self.count:
            self.count, self.version = message.count, self.version + 1
            self.items = {k: item for k, item in self.items.items() if k < message.count}
            self._suspect = set(range(message.count))
        elif kind in ("MISSION_ITEM_INT", "MISSION_ITEM") and message.seq < (self.count or 0):
            self._take(message.seq, _item(message, DEGREE if kind == "MISSION_ITEM_INT" else 1))

    def questions(self, now: float, system: int, present: int = 0) -> Iterator[Message]:
        """What to ask now. Reading starts at the `present` item, which matters most."""
        autopilot = system, mavlink.MAV_COMP_ID_AUTOPILOT1
        if now - self._counted >= _RECOUNT:
            self._counted = now
            yield mavlink.MAVLink_mission_request_list_message(*autopilot, self._kind)
        wait = _ANSWER if self._awaited is not None else _RECHECK * self.is_whole
        if not self.count or now - self._asked < wait:
            return
        if self._suspect:
            number = min(self._suspect, key=lambda each: (each < present, each))
        else:
            turn, is_near = divmod(next(self._turns), 2)
            number = (present + turn % _AHEAD if is_near else turn) % self.count
        self._asked, self._awaited = now, number
        yield mavlink.MAVLink_mission_request_int_message(*autopilot, number, self._kind)

    def _take(self, number: int, item: MissionItem) -> None:
        before, self.items[number] = self.items.get(number), item
        # A mission's first item is the home, which follows the vehicle until that is armed.
        is_home = number == 0 and self._kind == mavlink.MAV_MISSION_TYPE_MISSION
        if item != before and not is_home:
            self.version += 1
            if number not in self._suspect:
                self._suspect = set(range(self.count or 0))
        self._suspect.discard(number)
        if number == self._awaited:
            self._awaited = None


def _item(message: Message, degree: float) -> MissionItem:
    """NaN stands for a default in MAVLink, and would differ from itself at every reading."""
    numbers = [message.param1, message.param2, message.param3, message.param4]
    numbers += [message.x / degree, message.y / degree, message.z]
    *parameters, latitude, longitude, altitude = (x if math.isfinite(x) else 0.0 for x in numbers)
    place = latitude, longitude
    return MissionItem(message.command, message.frame, tuple(parameters), place, altitude)
