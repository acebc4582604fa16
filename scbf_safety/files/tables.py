"""Delimited text as spreadsheets save it, and cells that stay text when one opens them."""

import csv
import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice

MAX_TITLE_LINES = 100
_DELIMITERS = ",;\t|"


@dataclass(frozen=True)
class Table:
    """Column names as `folded` gives them, and the rows below with their line numbers."""

    columns: list[str]
    rows: Iterator[tuple[int, list[str]]]


def find_table(lines: Iterable[str], is_header: Callable[[list[str]], bool]) -> Table | None:
    """The table that starts at the first line which `is_header` under some delimiter.

    Titles above it, blank rows and repeats of the header are passed over.
    """
    numbered = enumerate(lines, 1)
    for _, line in islice(numbered, MAX_TITLE_LINES):
        for delimiter in _DELIMITERS:
            columns = [folded(cell) for cell in _cells(line, delimiter)]
            if is_header(columns):
                return Table(columns, _rows(numbered, delimiter, line))
    return None


@lru_cache(maxsize=1024)
def folded(name: str) -> str:
    """A column's name without case, punctuation or spaces: `# Timestamp` is `timestamp`."""
    return re.sub(r"[\W_]+", "", name.casefold())


def number(cell: str) -> float:
    """A cell's value with a decimal point or comma; NaN if it has none."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).replace("\N{MINUS SIGN}", "-")
    try:
        value = float(cell.replace(",", "."))
    except ValueError:
        return math.nan
    return value if math.isfinite(value) else math.nan


def text_cell(text: str) -> str:
    """`text`, led by an apostrophe if a spreadsheet would run it as a formula."""
    return f"'{text}" if text.lstrip()[:1] in tuple("=+-@") or text[:1] in ("\t", "\r") else text


def _rows(
    numbered: Iterator[tuple[int, str]], delimiter: str, header: str
) -> Iterator[tuple[int, list[str]]]:
    for line_number, line in numbered:
        cells = _cells(line, delimiter)
        if any(cells) and line != header:
            yield line_number, cells


def _cells(line: str, delimiter: str) -> list[str]:
    # Line by line, so that a stray quote in one name cannot swallow the rows after it.
    cells = line.split(delimiter)
    if '"' in line:
        text = line.replace("\0", "")
        cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
    return [cell.strip() for cell in cells]
