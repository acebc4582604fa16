"""Follow a ground station's upload of a mission or a fence to the vehicle."""

from collections.abc import Iterator

from scbf_safety.autopilot.dialect import Message, mavlink
from scbf_safety.tools.recordings.ardupilot.telling import list_of

_GO_THERE = 2  # from this value of `current` on, an item is a target for GUIDED


class Upload:
    """Collects the upload of one kind of list, which takes effect once the autopilot accepts it."""

    def __init__(self, kind: int) -> None:
        self._kind = kind
        self._sent: list[Message] = []
        self._is_taken = False

    def hear_station(self, message: Message) -> None:
        """Process a ground station's message to the vehicle."""
        if getattr(message, "mission_type", None) != self._kind:
            return
        match message.get_type():
            case "MISSION_COUNT" | "MISSION_CLEAR_ALL":
                count = getattr(message, "count", 0)
                self._sent, self._is_taken = [*list_of(self._kind, count)], not count
            case "MISSION_WRITE_PARTIAL_LIST":
                self._sent = []
            case "MISSION_ITEM" | "MISSION_ITEM_INT" if message.current < _GO_THERE:
                self._sent.append(message)

    def accepted(self, message: Message) -> Iterator[Message]:
        """Process an autopilot's message. If that accepts an upload, yield the uploaded list."""
        if getattr(message, "mission_type", None) != self._kind:
            return
        kind = message.get_type()
        self._is_taken |= kind in ("MISSION_REQUEST", "MISSION_REQUEST_INT")
        # An item that was sent twice is refused, and the upload goes on.
        if kind == "MISSION_ACK" and message.type != mavlink.MAV_MISSION_INVALID_SEQUENCE:
            if self._is_taken and message.type == mavlink.MAV_MISSION_ACCEPTED:
                # A log of one direction shows only that the old list is gone.
                yield from self._sent or list_of(self._kind, 1)
            self._sent, self._is_taken = [], False
