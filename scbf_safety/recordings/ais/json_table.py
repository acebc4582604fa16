"""Records in JSON, seen as a table."""

from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from scbf_safety.errors import InputError
from scbf_safety.files.records import Record, read_records
from scbf_safety.files.tables import Table, folded

HEADER_RECORDS = 2_000  # the columns are the keys that occur in so many
MAX_COLUMNS = 1_000


def json_table(path: Path) -> Table:
    """A damaged record is a row without cells."""
    keys: dict[str, str] = {}
    for record in filter(None, islice(_records(path), HEADER_RECORDS)):
        keys.update((folded(key), key) for key in record)
        if len(keys) > MAX_COLUMNS:
            raise InputError(f"{path} has more than the limit of {MAX_COLUMNS:,} different keys")
    return Table(list(keys.values()), _rows(path, list(keys)), "record")


def _rows(path: Path, columns: list[str]) -> Iterator[tuple[int, list[str]]]:
    for number, record in enumerate(_records(path), 1):
        if record is None:
            yield number, []
        else:
            cells = {folded(key): str(value) for key, value in record.items() if value is not None}
            yield number, [cells.get(column, "").strip() for column in columns]


def _records(path: Path) -> Iterator[Record | None]:
    for record in read_records(path, _has_position):
        if record and "MessageType" in record and "time_utc" in record:
            # aisstream adds a vessel's last known place to every message, whatever its age.
            is_position = "Latitude" in record or "Position" in str(record["MessageType"])
            if "Latitude" in record or not is_position:
                record.update(latitude=None, longitude=None)
            record.pop("Timestamp", None)  # only the second within the minute
        yield record


def _has_position(record: Record) -> bool:
    return any(folded(key) in ("latitude", "lat") for key in record)
