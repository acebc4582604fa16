"""Reads delimited text as spreadsheets save it, and escapes cells against formula injection."""

import csv
import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, islice

from scbf_safety.files.text import MAX_LINE_CHARACTERS

MAX_TITLE_LINES = 100
MAX_COLUMNS = 1_000
MAX_ROW_LINES = 20  # most lines that one row may span, through line breaks in quoted cells
_DELIMITERS = ",;\t|"
_GROUPED = re.compile(r"\D?[1-9]\d{0,2}([,.' \u00a0\u202f])\d{3}(\1\d{3})*((?!\1)[,.]\d+)?")

_Numbered = Iterator[tuple[int, str]]
_Ahead = deque[tuple[int, str]]


@dataclass(frozen=True)
class TextTable:
    """Column names as they are written, and the rows below, each with its number."""

    header: list[str]
    rows: Iterator[tuple[int, list[str]]]
    row_name: str = "line"  # what the numbers count


def find_table(lines: Iterable[str], is_header: Callable[[list[str]], bool]) -> TextTable | None:
    """The table that starts at the first line which `is_header` under some delimiter.

    Titles above it, blank rows and repeats of the header are passed over.
    """
    numbered = enumerate(lines, 1)
    ahead: _Ahead = deque()
    for _, line in islice(_in_turn(ahead, numbered), MAX_TITLE_LINES):
        for delimiter in _DELIMITERS:
            header, more = _row(line, delimiter, ahead, numbered, None)
            if len(header) <= MAX_COLUMNS and is_header(header):
                rest = chain(islice(ahead, more, None), numbered)
                return TextTable(header, _rows(rest, delimiter, header))
    return None


def ungrouped(cell: str, decimal_mark: str) -> str:
    """A number with its thousands separators removed. Any other cell is returned unchanged."""
    grouped = _GROUPED.fullmatch(cell) if len(cell) >= len("1,000") else None
    if grouped is None or (grouped[1] == decimal_mark and cell.count(decimal_mark) == 1):
        return cell
    return cell.replace(grouped[1], "")


def text_cell(text: str) -> str:
    """`text`, led by an apostrophe if a spreadsheet would run it as a formula."""
    return f"'{text}" if text.lstrip()[:1] in tuple("=+-@") or text[:1] in ("\t", "\r") else text


def _in_turn(ahead: _Ahead, numbered: _Numbered) -> _Numbered:
    """The lines that were looked ahead at, then the others."""
    while each := ahead.popleft() if ahead else next(numbered, None):
        yield each


def _rows(
    numbered: _Numbered, delimiter: str, header: list[str]
) -> Iterator[tuple[int, list[str]]]:
    ahead: _Ahead = deque()
    for line_number, line in _in_turn(ahead, numbered):
        cells, more = _row(line, delimiter, ahead, numbered, len(header))
        for _ in range(more):
            ahead.popleft()
        if any(cells) and cells != header:
            yield line_number, cells


def _row(
    line: str, delimiter: str, ahead: _Ahead, numbered: _Numbered, width: int | None
) -> tuple[list[str], int]:
    """The cells of the row that starts on a line, and how many further lines it takes.

    A stray quote in one name must not swallow the rows after it. So lines are joined only if
    that makes a well-formed row, and none of the later ones looks like a row of its own.
    """
    if '"' not in line:
        return list(map(str.strip, line.split(delimiter))), 0
    cells = _cells([line], delimiter, strict=False)
    if line.count('"') % 2 and (width is None or len(cells) <= width):
        ahead.extend(islice(numbered, MAX_ROW_LINES - 1 - len(ahead)))
        lines = [line]
        for _, following in ahead:
            if width and min(each.count(delimiter) for each in (line, following)) >= width - 1:
                break
            lines.append(following)
            if sum(map(len, lines)) > MAX_LINE_CHARACTERS:
                break
            with suppress(csv.Error):
                joined = _cells(lines, delimiter, strict=True)
                if joined != cells and width in (None, len(joined)):
                    return joined, len(lines) - 1
                break
    return cells, 0


def _cells(lines: list[str], delimiter: str, strict: bool) -> list[str]:
    texts = (line.replace("\0", "").rstrip("\n") + "\n" for line in lines)
    rows = csv.reader(texts, delimiter=delimiter, skipinitialspace=True, strict=strict)
    return [cell.strip() for cell in next(rows)]
