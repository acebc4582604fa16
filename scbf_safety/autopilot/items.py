"""Keeps a copy of the autopilot's mission or fence.

ArduPilot does not announce changes to these lists. So the list is read continuously, one item at a
time. If one item has changed, all items are marked as suspect and read again.
"""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

from scbf_safety.autopilot.dialect import DEGREE, Message, mavlink

_ANSWER = 0.5  # s to wait for an item before requesting it again
_RECOUNT = 1.0  # s between requests for the number of items
_RECHECK = 0.2  # s between requests for items, while none is suspect
_AHEAD = 4  # every second request is for one of this many items, from the current one on


class MissionItem(NamedTuple):
    """One item of a mission or a fence. `place` is its latitude and longitude in degrees."""

    command: int
    frame: int
    parameters: tuple[float, ...]
    place: tuple[float, float]
    altitude: float


class ItemList:
    """The copy of one list. It also uses the replies to a ground station's requests.

    Attributes:
        items: the items by sequence number. A suspect item is kept until it has been read again.
        version: a counter that increases with each change.
    """

    def __init__(self, kind: int) -> None:
        self._kind = kind
        # A mission's item 0 is its home, even if the mission is empty. A fence has no such item.
        self._has_home = kind == mavlink.MAV_MISSION_TYPE_MISSION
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
        """Store the count or the item in a message about this list. Ignore any other message."""
        if getattr(message, "mission_type", None) != self._kind:
            return
        kind = message.get_type()
        least = int(self._has_home)  # the home is needed as the centre of the fence's circle
        if kind == "MISSION_COUNT" and (count := max(message.count, least)) != self.count:
            self.count, self.version = count, self.version + 1
            self.items = {k: item for k, item in self.items.items() if k < count}
            self._suspect = set(range(count))
        elif kind in ("MISSION_ITEM_INT", "MISSION_ITEM") and message.seq < (self.count or 0):
            self._take(message.seq, _item(message, DEGREE if kind == "MISSION_ITEM_INT" else 1))

    def questions(self, now: float, system: int, present: int = 0) -> Iterator[Message]:
        """The requests that are due now. The `present` item and those after it are read first."""
        autopilot = system, mavlink.MAV_COMP_ID_AUTOPILOT1
        if now - self._counted >= _RECOUNT:
            self._counted = now
            yield mavlink.MAVLink_mission_request_list_message(*autopilot, self._kind)
            # The home can move, and among many items its turn would come only after a long time.
            if self._has_home and (self.count or 0) > 1:
                yield mavlink.MAVLink_mission_request_int_message(*autopilot, 0, self._kind)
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
        is_home = self._has_home and number == 0  # it follows the vehicle until that is armed
        if item != before and not is_home:
            self.version += 1
            if number not in self._suspect:
                self._suspect = set(range(self.count or 0))
        self._suspect.discard(number)
        if number == self._awaited:
            self._awaited = None


def _item(message: Message, degree: float) -> MissionItem:
    """The item in a message.

    NaN, MAVLink's "default", becomes zero so that equal items compare equal.
    """
    numbers = [message.param1, message.param2, message.param3, message.param4]
    numbers += [message.x / degree, message.y / degree, message.z]
    *parameters, latitude, longitude, altitude = (x if math.isfinite(x) else 0.0 for x in numbers)
    place = latitude, longitude
    return MissionItem(message.command, message.frame, tuple(parameters), place, altitude)
