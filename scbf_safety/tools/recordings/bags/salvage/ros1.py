"""Scan a ROS 1 bag of format 2.0 without its index, including a chunk that was never closed."""

from collections.abc import Iterator

from scbf_safety.model.units import NANOSECONDS
from scbf_safety.tools.recordings.bags.message_types import ros2_name
from scbf_safety.tools.recordings.bags.scanning import (
    Channel,
    Counts,
    Cursor,
    DamageError,
    Raw,
    Wanted,
    decompressed,
)

MAGIC = b"#ROSBAG V2.0\n"

_MESSAGE, _BAG_HEADER, _CHUNK, _CHUNK_INFO, _CONNECTION = 2, 3, 5, 6, 7


def scan_ros1(file: Cursor, wanted: Wanted, counts: Counts) -> Iterator[Raw]:
    """The wanted messages, in file order. Damage is raised after all that could be read."""
    file.skip(len(MAGIC))
    channels: dict[int, Channel] = {}
    promised, indexed, damage = None, 0, None
    while file.left:
        header = _Fields(file.sized())
        opcode, size = header.number("op"), file.number(4)
        if opcode == _BAG_HEADER and header.number("index_pos"):
            promised = header.number("chunk_count")
        indexed += opcode == _CHUNK_INFO
        # The sizes of a chunk are filled in when it is closed, so one left open runs to the end.
        record = Cursor(file, file.left if opcode == _CHUNK and not size else size)
        if opcode == _CHUNK:
            try:
                stream = decompressed(record, header.text("compression"))
                chunk = Cursor(stream, header.number("size") or 2**62)
                yield from _chunk(chunk, channels, wanted, counts)
            except DamageError as error:
                damage = error
        record.skip(record.left)
    if damage or indexed != promised:
        raise damage or DamageError("it has no complete index")


def _chunk(
    chunk: Cursor, channels: dict[int, Channel], wanted: Wanted, counts: Counts
) -> Iterator[Raw]:
    while chunk.left:
        header = _Fields(chunk.sized())
        opcode = header.number("op")
        if opcode == _CONNECTION:
            kind = ros2_name(_Fields(chunk.sized()).text("type"))
            channels[header.number("conn")] = Channel(header.text("topic"), kind, "ros1")
            continue
        if opcode == _MESSAGE and (channel := channels.get(header.number("conn"))):
            counts[channel] += 1
            if wanted(channel):
                nanoseconds, seconds = divmod(header.number("time"), 2**32)
                yield Raw(channel, seconds * NANOSECONDS + nanoseconds, chunk.sized())
                continue
        chunk.skip(chunk.number(4))


class _Fields:
    """A record's header: `name=value` entries, each after its length."""

    def __init__(self, data: bytes) -> None:
        self._values: dict[bytes, bytes] = {}
        end = 0
        while end < len(data):
            start = end + 4
            end = start + int.from_bytes(data[end:start], "little")
            name, _, value = data[start:end].partition(b"=")
            self._values[name] = value

    def number(self, name: str) -> int:
        return int.from_bytes(self._value(name), "little")

    def text(self, name: str) -> str:
        return self._value(name).decode(errors="replace")

    def _value(self, name: str) -> bytes:
        if name.encode() not in self._values:
            raise DamageError(f"a record has no {name}")
        return self._values[name.encode()]
