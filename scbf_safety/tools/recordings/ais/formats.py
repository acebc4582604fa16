"""Which reader a file of tracks gets, by its content."""

from functools import partial
from itertools import islice
from pathlib import Path

from scbf_safety.errors import InputError
from scbf_safety.files.names import listed
from scbf_safety.files.text import read_lines
from scbf_safety.inputs.nmea.ais import SENTENCE
from scbf_safety.tools.files.records import holds_records
from scbf_safety.tools.files.tables import MAX_COLUMNS, MAX_TITLE_LINES, TextTable, find_table
from scbf_safety.tools.recordings.ais.columns import REQUIRED, Columns, Mapped
from scbf_safety.tools.recordings.ais.json_table import json_table
from scbf_safety.tools.recordings.ais.nmea import NmeaReader
from scbf_safety.tools.recordings.ais.table import TableReader

_MOST_NAMED = 40  # columns in a message


def reader_of(
    path: Path, date_order: str | None, mapped: Mapped, names: dict[str, str]
) -> TableReader | NmeaReader:
    """The reader, or an `InputError` that lists the columns that the file does have."""
    if path.exists() and not path.is_file():
        raise InputError(f"{path} is not a regular file")  # a pipe cannot be read twice
    is_json = holds_records(path)
    keys = json_table(path, mapped).header if is_json else []
    if keys and not (columns := Columns(keys, mapped)).missing:
        return TableReader(path, partial(json_table, path, mapped), columns, date_order, names)
    try:
        if table := _delimited(path, mapped):
            again = partial(_under, table.header, path)
            return TableReader(path, again, Columns(table.header, mapped), date_order, names)
        if any(map(SENTENCE.search, islice(read_lines(path), 10 * MAX_TITLE_LINES))):
            return NmeaReader(path, date_order, names)
    except InputError:
        if not is_json:  # JSON may well have a line that is too long for these two
            raise
    if is_json and not keys:
        raise InputError(f"{path} looks like JSON, but holds no record that is well-formed")
    raise _refusal(path, Columns(keys or _likely_header(path, mapped), mapped))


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
