"""Choose the reader for a file of tracks by the file's content."""

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import islice
from pathlib import Path

from scbf_safety.errors import InputError
from scbf_safety.files.names import listed
from scbf_safety.files.text import MAX_LINE_CHARACTERS, read_lines
from scbf_safety.inputs.nmea.sentence import AIS, SENTENCE, has_checksum, kind_of
from scbf_safety.tools.files.records import holds_records
from scbf_safety.tools.files.tables import MAX_COLUMNS, MAX_TITLE_LINES, TextTable, find_table
from scbf_safety.tools.recordings.ais.columns import REQUIRED, Columns, Mapped
from scbf_safety.tools.recordings.ais.json_table import json_table
from scbf_safety.tools.recordings.ais.nmea import NmeaReader
from scbf_safety.tools.recordings.ais.table import TableReader

_MOST_NAMED = 40  # columns in a message
_LONGEST_PREAMBLE = 100_000  # lines before the first sentence, so that a large table fails soon


def reader_of(
    path: Path, date_order: str | None, mapped: Mapped, names: dict[str, str]
) -> TableReader | NmeaReader:
    """The reader, or an `InputError` that lists the columns that the file does have."""
    if path.exists() and not path.is_file():
        raise InputError(f"{path} is not a regular file")  # a pipe cannot be read twice
    try:
        table, columns = _table_in(path, mapped)
    except InputError:
        if lines := _nmea_lines(path):
            return NmeaReader(path, lines, date_order, names)
        raise
    return TableReader(path, table, columns, date_order, names)


def _table_in(path: Path, mapped: Mapped) -> tuple[Callable[[], TextTable], Columns]:
    is_json = holds_records(path)
    keys = json_table(path, mapped).header if is_json else []
    if keys and not (columns := Columns(keys, mapped)).missing:
        return partial(json_table, path, mapped), columns
    try:
        if table := _delimited(path, mapped):
            return partial(_under, table.header, path), Columns(table.header, mapped)
    except InputError:
        if not is_json:  # JSON may well have a line that is too long for a table
            raise
    if is_json and not keys:
        raise InputError(f"{path} looks like JSON, but holds no record that is well-formed")
    raise _refusal(path, Columns(keys or _likely_header(path, mapped), mapped))


def _nmea_lines(path: Path) -> Callable[[], Iterator[str]] | None:
    """A function that opens the file's lines if it is an NMEA log, or else None."""
    lines, is_log = read_lines(path), False
    try:
        if not (is_log := _holds_sentences(lines)):
            return None
        deque(lines, maxlen=0)
    except InputError:
        # Noise from a serial line, or zeros from a power cut, make a log invalid as text.
        with suppress(OSError):
            if _holds_sentences(_raw_lines(path)):
                return partial(_raw_lines, path)
        if not is_log:
            return None
    return partial(read_lines, path)


def _holds_sentences(lines: Iterator[str]) -> bool:
    found = (each for line in islice(lines, _LONGEST_PREAMBLE) for each in SENTENCE.finditer(line))
    return any(has_checksum(each) or kind_of(each["address"]) in AIS for each in found)


def _raw_lines(path: Path) -> Iterator[str]:
    with path.open(encoding="latin-1") as file:
        yield from iter(partial(file.readline, MAX_LINE_CHARACTERS), "")


def _delimited(path: Path, mapped: Mapped) -> TextTable | None:
    return find_table(read_lines(path), lambda header: not Columns(header, mapped).missing)


def _under(header: list[str], path: Path) -> TextTable:
    if (table := find_table(read_lines(path), lambda found: found == header)) is None:
        raise InputError(f"{path} changed while it was read")
    return table


def _likely_header(path: Path, mapped: Mapped) -> list[str]:
    """The line with the most known names, or else the first with enough cells."""
    headers: list[list[str]] = []

    def collect(header: list[str]) -> bool:
        if not any("{" in name for name in header):  # YAML has commas too
            headers.append(header)
        return False

    find_table(read_lines(path), collect)

    def rank(header: list[str]) -> tuple[int, bool]:
        return len(Columns(header, mapped).index), sum(map(bool, header)) >= len(REQUIRED)

    best = max(headers, key=rank, default=[])
    return best if rank(best) >= (0, True) and len(best) > 1 else []


def _refusal(path: Path, columns: Columns) -> InputError:
    if not columns.header:
        return InputError(
            f"{path} is not AIS or ADS-B: it has neither NMEA sentences, nor JSON records, nor a "
            f"header of up to {MAX_COLUMNS:,} columns in its first {MAX_TITLE_LINES} lines that "
            "names an id, time, latitude and longitude"
        )
    missing = [
        f"{quantity} ({columns.mapped[quantity][0]})" if quantity in columns.mapped else quantity
        for quantity in columns.missing
    ]
    options = " ".join(f"--column {quantity}=NAME" for quantity in columns.missing)
    return InputError(
        f"{path} has no column for {', '.join(missing)}. "
        f"It has {listed(filter(None, columns.header), _MOST_NAMED)}. "
        f"Say which is which with {options} (in a scenario: ais.columns)"
    )
