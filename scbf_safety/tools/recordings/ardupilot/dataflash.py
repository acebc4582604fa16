"""Read the records of an autopilot's own log, a .BIN, which defines its own record formats.

pymavlink's reader indexes the whole file first, and prints to the terminal where that is damaged.
"""

import math
import re
import struct
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from scbf_safety.tools.recordings.ardupilot.window import ByteWindow

_MARK = b"\xa3\x95"
_RECORD = re.compile(re.escape(_MARK))
_HEADER = len(_MARK) + 1  # with the number of the kind
_FORMAT, _FORMAT_LAYOUT = 128, struct.Struct("<BB4s16s64s")
# The log's letters for a field's type, where `struct` has another.
_LETTERS = str.maketrans(
    {"c": "h", "C": "H", "e": "i", "E": "I", "L": "i", "M": "B", "g": "e"}
    | {"n": "4s", "N": "16s", "Z": "64s", "a": "64s"}
)
_NUMBERS, _TEXTS = "bBhHiIqQfdgcCeELM", "nNZ"
_HUNDREDTHS = "cCeE"
_LONGEST_PAUSE = 2.0  # s between two records; a time that is further off may be damaged


class FlashRecord(NamedTuple):
    """`time` is in seconds since the boot. A latitude or longitude is in MAVLink's 1e-7°."""

    name: str
    time: float
    values: tuple[Any, ...]


class _RecordKind(NamedTuple):
    """One record format.

    Only a wanted one has a `layout`, and `columns` of (index, type letter).
    """

    size: int
    name: str = ""
    layout: struct.Struct | None = None
    columns: tuple[tuple[int, str], ...] = ()


def read_dataflash(window: ByteWindow, wanted: Mapping[str, str]) -> Iterator[FlashRecord]:
    """Yield the records whose names are keys of `wanted`, with the fields that it lists for each.

    Records have no checksum. One is accepted if the next begins where it ends, and if its time is
    near that of the last one read or the last one accepted.
    """
    kinds = {_FORMAT: _RecordKind(_HEADER + _FORMAT_LAYOUT.size)}
    read = believed = math.nan
    while head := window.peek(_HEADER):
        kind = kinds.get(head[-1]) if head.startswith(_MARK) else None
        data = window.peek(kind.size + len(_MARK)) if kind else b""
        if not kind or len(data) < kind.size or not _MARK.startswith(data[kind.size :]):
            window.skip_to(_RECORD)
            continue
        window.advance(kind.size)
        if head[-1] == _FORMAT:
            number, size, *texts = _FORMAT_LAYOUT.unpack_from(data, _HEADER)
            if number != _FORMAT and size >= _HEADER:
                name, letters, fields = map(_text, texts)
                kinds[number] = _described(size, name, letters, fields, wanted.get(name, ""))
        elif kind.layout:
            raw = kind.layout.unpack_from(data, _HEADER)
            before, read = read, raw[0] / 1e6
            if not min(abs(read - before), abs(read - believed)) > _LONGEST_PAUSE:
                believed = read
                values = tuple(_value(raw[place], letter) for place, letter in kind.columns)
                if all(isinstance(each, str) or math.isfinite(each) for each in values):
                    yield FlashRecord(kind.name, read, values)


def _described(size: int, name: str, letters: str, fields: str, wanted: str) -> _RecordKind:
    """Parse a format record. A format that lacks one of the `wanted` fields is skipped.

    A field in `wanted` that ends in $ is text.
    """
    try:
        layout = struct.Struct("<" + letters.translate(_LETTERS))
        places = [fields.split(",").index(each.rstrip("$")) for each in wanted.split()]
        columns = tuple((place, letters[place]) for place in places)
    except (struct.error, ValueError, IndexError):
        return _RecordKind(size)
    is_sound = all(each in f"{_NUMBERS}{_TEXTS}a" for each in letters) and all(
        letter in (_TEXTS if field.endswith("$") else _NUMBERS)
        for field, (_, letter) in zip(wanted.split(), columns, strict=True)
    )
    is_usable = columns and is_sound and letters[0] == "Q" and _HEADER + layout.size == size
    return _RecordKind(size, name, layout, columns) if is_usable else _RecordKind(size)


def _value(raw: Any, letter: str) -> Any:
    return _text(raw) if letter in _TEXTS else raw / 100 if letter in _HUNDREDTHS else raw


def _text(raw: bytes) -> str:
    return raw.partition(b"\0")[0].decode("ascii", "replace")
