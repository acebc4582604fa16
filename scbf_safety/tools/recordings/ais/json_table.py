"""Present JSON records as a table."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import islice
from pathlib import Path

from scbf_safety.errors import InputError
from scbf_safety.files.names import folded
from scbf_safety.tools.files.records import Record, read_records
from scbf_safety.tools.files.tables import MAX_COLUMNS, TextTable
from scbf_safety.tools.recordings.ais.columns import Columns, Mapped

HEADER_RECORDS = 2_000  # the columns are the keys that occur in this many first records
_PLACE = {"latitude", "longitude", "position", "height", "age"}
_MOTION = _PLACE | {"speed", "course", "heading", "climb"}


def json_table(path: Path, mapped: Mapped) -> TextTable:
    """The file's records as a table. A damaged record becomes a row without cells."""
    keys: dict[str, str] = {}
    for record in filter(None, islice(_records(path, mapped), HEADER_RECORDS)):
        keys.update((folded(key), key) for key in record)
        if len(keys) > MAX_COLUMNS:
            raise InputError(f"{path} has more than the limit of {MAX_COLUMNS:,} different keys")
    return TextTable(list(keys.values()), _rows(_records(path, mapped), list(keys)), "record")


def _rows(records: Iterator[Record | None], columns: list[str]) -> Iterator[tuple[int, list[str]]]:
    for number, record in enumerate(records, 1):
        if record is None:
            yield number, []
        else:
            cells = {folded(key): str(value) for key, value in record.items() if value is not None}
            yield number, [cells.get(column, "").strip() for column in columns]


def _records(path: Path, mapped: Mapped) -> Iterator[Record | None]:
    for record in read_records(path, _Reports(mapped)):
        if record and "MessageType" in record and "time_utc" in record:
            # aisstream adds a vessel's last known place to every message, whatever its age.
            is_position = "Latitude" in record or "Position" in str(record["MessageType"])
            if "Latitude" in record or not is_position:
                record.update(latitude=None, longitude=None)
            record.pop("Timestamp", None)  # only the second within the minute
        yield record


class _Reports:
    """Tells `read_records` which records are complete, and which keys nested records inherit.

    A flight's id applies to each point of its track, but the height of its airport does not.
    """

    def __init__(self, mapped: Mapped) -> None:
        self._quantities = lru_cache(MAX_COLUMNS)(lambda keys: Columns(keys, mapped).index.keys())

    def is_whole(self, record: Record) -> bool:
        return bool(self._quantities(tuple(record)) >= {"time", "latitude"})

    def is_shared(self, key: str) -> bool:
        return _MOTION.isdisjoint(self._quantities(("icao24", key)))
