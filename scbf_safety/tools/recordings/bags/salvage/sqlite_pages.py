"""Rows from a damaged SQLite file, page by page (https://sqlite.org/fileformat2.html).

SQLite finds rows through a tree whose upper pages may lie anywhere in the file. Where the end is
cut off, it often cannot reach even the first row, although nearly all are there.
"""

import struct
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO

from scbf_safety.tools.recordings.bags.scanning import MAX_RECORD_BYTES

_TABLE_LEAF = 0x0D
_INTEGER_BYTES = {1: 1, 2: 2, 3: 3, 4: 4, 5: 6, 6: 8}
_CONSTANTS = {0: None, 8: 0, 9: 1}


def page_layout(path: Path) -> tuple[int, int]:
    """The size of a page, and how much of it holds data."""
    with path.open("rb") as file:
        size, reserved = struct.unpack(">16xH2xB", file.read(21).ljust(21, b"\0"))
    size = 65536 if size == 1 else max(size, 512)
    return size, size - reserved


def surviving_rows(path: Path) -> Iterator[tuple[int, list[Any]]]:
    """The id and the values of every whole row, of any table."""
    size, usable = page_layout(path)
    with path.open("rb") as file:
        for start in range(size, path.stat().st_size, size):  # the first page holds the schema
            file.seek(start)
            page = file.read(size)
            if len(page) == size and page[0] == _TABLE_LEAF:
                yield from _rows_of(page, file, usable)


def _rows_of(page: bytes, file: BinaryIO, usable: int) -> Iterator[tuple[int, list[Any]]]:
    for cell in range(int.from_bytes(page[3:5], "big")):
        try:
            (position,) = struct.unpack_from(">H", page, 8 + 2 * cell)
            length, position = _varint(page, position)
            number, position = _varint(page, position)
            yield number, _values(_payload(page, position, length, file, usable))
        except (IndexError, ValueError, struct.error):
            continue  # part of this row is gone


def _payload(page: bytes, position: int, length: int, file: BinaryIO, usable: int) -> bytes:
    """A row's bytes: those on its page, then those on a chain of overflow pages."""
    if length <= usable - 35:
        return page[position : position + length]
    if length > MAX_RECORD_BYTES:
        raise ValueError("too long")
    least = (usable - 12) * 32 // 255 - 23
    local = least + (length - least) % (usable - 4)
    local = local if local <= usable - 35 else least
    payload = bytearray(page[position : position + local])
    (following,) = struct.unpack_from(">I", page, position + local)
    while len(payload) < length:
        file.seek(max(following - 1, 0) * len(page))
        overflow = file.read(usable)
        if not following or len(overflow) < usable:
            raise ValueError("cut off")
        (following,) = struct.unpack_from(">I", overflow)
        payload += overflow[4:]
    return bytes(payload[:length])


def _values(payload: bytes) -> list[Any]:
    start, position = _varint(payload, 0)
    header_end, values = start, list[Any]()
    while position < header_end:
        code, position = _varint(payload, position)
        length = (code - 12) // 2 if code >= 12 else 8 if code == 7 else _INTEGER_BYTES.get(code, 0)
        data, start = payload[start : start + length], start + length
        if code in _INTEGER_BYTES:
            values.append(int.from_bytes(data, "big", signed=True))
        elif code >= 12:
            values.append(data.decode(errors="replace") if code % 2 else data)
        else:
            values.append(_CONSTANTS.get(code))  # a bag holds no floats
    if start != len(payload):
        raise ValueError("not a row")
    return values


def _varint(data: bytes, position: int) -> tuple[int, int]:
    value = 0
    for index in range(position, position + 8):
        value = value << 7 | data[index] & 0x7F
        if data[index] < 0x80:
            return value, index + 1
    return value << 8 | data[position + 8], position + 9
