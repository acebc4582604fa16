"""Scan an MCAP file without its index, even a half-written chunk (https://mcap.dev/spec)."""

import struct
from collections.abc import Iterator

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

MAGIC = b"\x89MCAP0\r\n"

_FOOTER, _SCHEMA, _CHANNEL, _MESSAGE, _CHUNK = 2, 3, 4, 5, 6
_RECORD = struct.Struct("<BQ")  # opcode, size
_MESSAGE_HEAD = struct.Struct("<H4xQ8x")  # channel, log time


def scan_mcap(file: Cursor, wanted: Wanted, counts: Counts) -> Iterator[Raw]:
    """The wanted messages, in file order. Damage is raised after all that could be read."""
    records, damage = _Records(wanted, counts), None
    file.skip(len(MAGIC))
    while True:
        opcode, size = _RECORD.unpack(file.take(_RECORD.size))
        if opcode == _FOOTER:
            break
        if opcode == _CHUNK:
            record, found = Cursor(file, size), list[Raw]()
            try:
                records.read_chunk(record, found)
            except DamageError as error:
                damage = error  # the next chunk stands on its own
            yield from found
            record.skip(record.left)
        elif message := records.read(opcode, size, file):
            yield message
    if damage:
        raise damage


class _Records:
    def __init__(self, wanted: Wanted, counts: Counts) -> None:
        self._wanted, self._counts = wanted, counts
        self._schemas: dict[int, str] = {}
        self._channels: dict[int, Channel] = {}

    def read_chunk(self, record: Cursor, found: list[Raw]) -> None:
        record.skip(16)  # its first and last time
        size, crc, compression = record.number(8), record.number(4), record.text()
        packed = Cursor(record, record.number(8))
        chunk = Cursor(decompressed(packed, compression), size, checksum=bool(crc))
        counted = self._counts.copy()
        while chunk.left:
            opcode, size = _RECORD.unpack(chunk.take(_RECORD.size))
            if message := self.read(opcode, size, chunk):
                found.append(message)
        if crc and chunk.crc != crc:
            found.clear()
            self._counts &= counted
            raise DamageError("a chunk fails its checksum")

    def read(self, opcode: int, size: int, source: Cursor) -> Raw | None:
        if opcode == _MESSAGE:
            number, received = _MESSAGE_HEAD.unpack(source.take(_MESSAGE_HEAD.size))
            size -= _MESSAGE_HEAD.size
            channel, message = self._channels.get(number), None
            if channel and self._wanted(channel):
                message = Raw(channel, received, source.take(size))
            else:
                source.skip(size)
            if channel:
                self._counts[channel] += 1
            return message
        if opcode == 0:  # a file system pads with zeros what a power cut left unwritten
            raise DamageError("it ends early")
        record = Cursor(source, size)
        if opcode == _SCHEMA:
            number = record.number(2)
            self._schemas[number] = ros2_name(record.text())
        elif opcode == _CHANNEL:
            number, schema, topic = record.number(2), record.number(2), record.text()
            self._channels[number] = Channel(topic, self._schemas.get(schema, "?"), record.text())
        record.skip(record.left)
        return None
