"""JSON as a stream of flat records: an array, JSON Lines, or a table as pandas writes it."""

import json
import re
from collections.abc import Iterator
from contextlib import closing
from itertools import zip_longest
from pathlib import Path
from typing import Any, Protocol

from scbf_safety.errors import InputError
from scbf_safety.files.documents import MAX_DEPTH, MAX_JSON_CHARACTERS, too_deep
from scbf_safety.files.text import read_pieces

Record = dict[str, Any]  # no value is a list or an object

_PIECE = 2**17  # characters; an object of up to this size is decoded in one go
_FIRST_RECORD = re.compile(r'^[ \t]*(\[\s*){0,2}\{\s*"', re.MULTILINE)
_BETWEEN_RECORDS = re.compile(r"[\s,\[\]\ufeff\0\x1a\x1e]*")
_BETWEEN_MEMBERS = re.compile(r"[\s,:]*")
_LIST_OF_OBJECTS = re.compile(r"\[\s*\{")
_NEXT_RECORD = re.compile(r"(\n|\}\s{0,99},)\s{0,99}(?=\{)")


class Meaning(Protocol):
    """Tells the reader how to recognise the records that the caller wants."""

    def is_whole(self, record: Record) -> bool:
        """Whether an object has all the fields of such a record."""

    def is_shared(self, key: str) -> bool:
        """Whether a member also applies to the objects in a list beside it."""


def holds_records(path: Path) -> bool:
    """Whether a JSON object starts near the top of a file."""
    with closing(read_pieces(path, _PIECE)) as pieces:
        return bool(_FIRST_RECORD.search(next(pieces, "").lstrip("\ufeff")))


def read_records(path: Path, meaning: Meaning) -> Iterator[Record | None]:
    """Yield each record, or None for a damaged one. Nested objects are flattened.

    An object that contains a list of objects yields those objects instead of itself. The exception
    is an object that is a complete record while the listed objects are not.
    """
    with closing(read_pieces(path, _PIECE)) as pieces:
        try:
            yield from _TextWindow(path, pieces, meaning).records()
        except RecursionError as error:
            raise too_deep(path) from error


class _TextWindow:
    """A window on the text, from which the standard decoder takes one value at a time."""

    def __init__(self, path: Path, pieces: Iterator[str], meaning: Meaning) -> None:
        self._path, self._pieces, self._meaning = path, pieces, meaning
        self._decode = json.JSONDecoder(strict=False).raw_decode
        self._text, self._at, self._dropped = next(pieces, "").lstrip("\ufeff"), 0, 0
        self._ended = False
        if first := _FIRST_RECORD.search(self._text):  # skip any title lines
            self._at = first.start()

    def records(self) -> Iterator[Record | None]:
        while self._pass(_BETWEEN_RECORDS):
            try:
                yield from self._object({}, 0)
            except InputError:
                raise
            except ValueError:
                yield None
                self._find_next_record()

    def _object(self, inherited: Record, depth: int) -> Iterator[Record]:
        if self._text[self._at] != "{":
            raise ValueError("not an object")
        if (value := self._value(_PIECE)) is None:
            yield from self._large_object(inherited, depth)
        else:
            yield from self._expanded(value[0], inherited, depth)

    def _large_object(self, inherited: Record, depth: int) -> Iterator[Record]:
        """Read an object too large to decode at once, by streaming its lists of objects."""
        if depth > MAX_DEPTH:
            raise too_deep(self._path)
        members: dict[str, Any] = {}
        room, streamed = MAX_JSON_CHARACTERS, False
        self._at += 1
        while self._pass(_BETWEEN_MEMBERS) not in ("}", ""):
            key, room = self._held_value(room)
            self._pass(_BETWEEN_MEMBERS)
            if _LIST_OF_OBJECTS.match(self._text, self._at):
                self._at, streamed = self._at + 1, True
                shared = self._shared(inherited | self._flattened(members, [], depth))
                while self._pass(_BETWEEN_MEMBERS) == "{":
                    yield from self._object(shared, depth + 1)
                self._take("]")
            else:
                members[str(key)], room = self._held_value(room)
        self._take("}")
        if not streamed:
            yield from self._expanded(members, inherited, depth)

    def _expanded(self, node: dict[str, Any], inherited: Record, depth: int) -> Iterator[Record]:
        children = _rows_of(node)
        if children is None:
            lists: list[list[Any]] = []
            inherited = inherited | self._flattened(node, lists, depth)
            is_whole = self._meaning.is_whole
            tracks = [each for each in lists if is_whole(self._flattened(each[0], [], depth))]
            if not lists or (not tracks and is_whole(inherited)):
                yield inherited
                return
            inherited = self._shared(inherited)
            children = (x for found in tracks or lists for x in found if isinstance(x, dict))
        for child in children:
            yield from self._expanded(child, inherited, depth + 1)

    def _shared(self, record: Record) -> Record:
        return {key: value for key, value in record.items() if self._meaning.is_shared(key)}

    def _flattened(self, node: dict[str, Any], lists: list[list[Any]], depth: int) -> Record:
        """Flatten nested objects; the outer wins a name clash. Lists of objects go to `lists`."""
        if depth >= MAX_DEPTH:
            raise too_deep(self._path)
        inner: Record = {}
        outer: Record = {}
        for key, value in node.items():
            if isinstance(value, dict):
                inner = self._flattened(value, lists, depth + 1) | inner
            elif not isinstance(value, list):
                outer[key] = value
            elif value and isinstance(value[0], dict):
                lists.append(value)
            elif key == "coordinates" and node.get("type") == "Point":  # GeoJSON
                outer.update(zip(("longitude", "latitude"), map(str, value), strict=False))
        return inner | outer if inner else outer

    def _value(self, most: int) -> tuple[Any] | None:
        """The next value, or None if it is longer than `most` characters."""
        size = _PIECE
        while True:
            self._fill(min(size, most))
            try:
                value, end = self._decode(self._text, self._at)
            except json.JSONDecodeError as error:
                cut_off = "Unterminated" in error.msg or error.pos > len(self._text) - 32
                if self._ended or not cut_off:
                    raise
            else:
                if end - self._at > most:
                    return None
                self._at = end
                return (value,)
            if size >= most:
                return None
            size *= 4

    def _held_value(self, room: int) -> tuple[Any, int]:
        start = self._dropped + self._at
        if (value := self._value(room)) is None:
            raise InputError(
                f"{self._path} has an object above the limit of {MAX_JSON_CHARACTERS:,} "
                "characters; save it as a list of records (in pandas: orient='records')"
            )
        return value[0], room - (self._dropped + self._at - start)

    def _pass(self, filler: re.Pattern[str]) -> str:
        """Skip any filler, and return the next character, or "" at the end of the file."""
        while True:
            self._fill(_PIECE)
            start = self._at
            self._at = found.end() if (found := filler.match(self._text, start)) else start
            if self._ended or self._at - start < _PIECE // 2:
                return self._text[self._at : self._at + 1]

    def _take(self, mark: str) -> None:
        if not self._text.startswith(mark, self._at):
            raise ValueError(f"no {mark}")
        self._at += 1

    def _find_next_record(self) -> None:
        while not (found := _NEXT_RECORD.search(self._text, self._at)) and not self._ended:
            self._at = max(self._at, len(self._text) - 256)  # a match may span two pieces
            self._fill(_PIECE)
        self._at = found.end() if found else len(self._text)

    def _fill(self, size: int) -> None:
        """Read on until `size` characters are buffered, or the file ends."""
        if self._ended or (ahead := len(self._text) - self._at) >= size:
            return
        parts = [self._text[self._at :]]
        while ahead < size and not self._ended:
            parts.append(next(self._pieces, ""))
            ahead, self._ended = ahead + len(parts[-1]), not parts[-1]
        self._text, self._at, self._dropped = "".join(parts), 0, self._dropped + self._at


def _rows_of(node: dict[str, Any]) -> Iterator[dict[str, Any]] | None:
    """The rows of a table that is stored by index, by column, or split from its header."""
    first = next(iter(node.values()), None)
    if not isinstance(first, dict | list):
        return None
    names, rows = node.get("columns"), node.get("data")
    if isinstance(names, list) and isinstance(rows, list):
        lists = (row for row in rows if isinstance(row, list))
        return (dict(zip(map(str, names), row, strict=False)) for row in lists)
    if _is_indexed(node) and all(isinstance(row, dict) for row in node.values()):
        return iter(node.values())
    if all(map(_is_indexed, node.values())):
        return ({name: column.get(index) for name, column in node.items()} for index in first)
    if all(map(_is_column, node.values())):
        return (dict(zip(node, row, strict=True)) for row in zip_longest(*node.values()))
    return None


def _is_indexed(node: Any) -> bool:
    return isinstance(node, dict) and bool(node) and all(map(str.isdecimal, node))


def _is_column(node: Any) -> bool:
    return isinstance(node, list) and bool(node) and not isinstance(node[0], dict | list)
