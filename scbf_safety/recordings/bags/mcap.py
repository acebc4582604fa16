"""Scans an MCAP file. The format is specified at https://mcap.dev/spec."""

from collections.abc import Iterator

from scbf_safety.recordings.bags.message_types import ros2_name
from scbf_safety.recordings.bags.scanning import (
    Channel,
    Counts,
    Cursor,
    DamageError,
    Raw,
    decompressed,
)

MAGIC = b"\x89MCAP0\r\n"

_FOOTER, _SCHEMA, _CHANNEL, _MESSAGE, _CHUNK = 2, 3, 4, 5, 6


def scan_mcap(file: Cursor, counts: Counts) -> Iterator[Raw]:
    """The wanted messages, in file order. Damage is raised after all that could be read."""
    records, damage = _Records(counts), None
    file.skip(len(MAGIC))
    while (opcode := file.number(1)) != _FOOTER:
        record = Cursor(file, file.number(8))
        if opcode == _CHUNK:
            found: list[Raw] = []
            try:
                records.read_chunk(record, found)
            except DamageError as error:
                damage = error  # the next chunk stands on its own
            yield from found
        elif message := records.read(opcode, record):
            yield message
        record.skip(record.left)
    if damage:
        raise damage


class _Records:
    def __init__(self, counts: Counts) -> None:
        self._counts = counts
        self._schemas: dict[int, str] = {}
        self._channels: dict[int, Channel] = {}

    def read_chunk(self, record: Cursor, found: list[Raw]) -> None:
        record.skip(16)  # its first and last time
        size, crc, compression = record.number(8), record.number(4), record.text()
        packed = Cursor(record, record.number(8))
        chunk = Cursor(decompressed(packed, compression), size, checksum=bool(crc))
        while chunk.left:
            opcode = chunk.number(1)
            inner = Cursor(chunk, chunk.number(8))
            if message := self.read(opcode, inner):
                found.append(message)
            inner.skip(inner.left)
        if crc and chunk.crc != crc:
            found.clear()
            raise DamageError("a chunk fails its checksum")

    def read(self, opcode: int, record: Cursor) -> Raw | None:
        if opcode == _MESSAGE:
            head = record.take(22)  # channel, sequence, log time, publish time
            if channel := self._channels.get(int.from_bytes(head[:2], "little")):
                self._counts[channel] += 1
                if channel.wanted:
                    received = int.from_bytes(head[6:14], "little")
                    return Raw(channel, received, record.take(record.left))
        elif opcode == _SCHEMA:
            number = record.number(2)
            self._schemas[number] = ros2_name(record.text())
        elif opcode == _CHANNEL:
            number, schema, topic = record.number(2), record.number(2), record.text()
            self._channels[number] = Channel(topic, self._schemas.get(schema, "?"), record.text())
        elif opcode == 0:  # a file system pads with zeros what a power cut left unwritten
            raise DamageError("it ends early")
        return None
