"""Scans the sqlite3 storage of rosbag2, without ever opening the file for writing."""

import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from scbf_safety.errors import InputError
from scbf_safety.tools.recordings.bags.message_types import ros2_name
from scbf_safety.tools.recordings.bags.salvage.sqlite_pages import page_layout, surviving_rows
from scbf_safety.tools.recordings.bags.scanning import Channel, Counts, DamageError, Raw, Wanted

MAGIC = b"SQLite format 3\0"


def scan_sqlite(path: Path, wanted: Wanted, counts: Counts, scratch: Path) -> Iterator[Raw]:
    """The wanted messages, in file order. Damage is raised after all that could be read."""
    last = 0
    try:
        # SQLite would silently read the missing end of a page as zeros.
        if path.stat().st_size % page_layout(path)[0]:
            raise DamageError("it ends early")
        with closing(_connect(path, scratch)) as database:
            channels = _channels(path, database)
            kept = ",".join(str(number) for number, each in channels.items() if wanted(each))
            rows = database.execute(
                f"SELECT id, topic_id, timestamp, CASE WHEN topic_id IN ({kept}) THEN data END "
                "FROM messages ORDER BY id"
            )
            for last, *row in rows:  # noqa: B007 (the salvage goes on from the last id)
                yield from _message(channels, wanted, counts, *row)
    except (DamageError, sqlite3.DatabaseError, UnicodeDecodeError) as error:
        yield from _salvage(path, wanted, counts, last)
        raise DamageError(error) from error


def _connect(path: Path, scratch: Path) -> sqlite3.Connection:
    log = path.with_name(f"{path.name}-wal")
    if log.is_file() and log.stat().st_size:
        # A recorder that was killed leaves its last messages there. Reading them changes files.
        copy = Path(shutil.copyfile(path, scratch / "unfinished.db3"))
        shutil.copyfile(log, scratch / "unfinished.db3-wal")
        return sqlite3.connect(copy)
    return sqlite3.connect(f"{path.resolve().as_uri()}?immutable=1", uri=True)


def _channels(path: Path, database: sqlite3.Connection) -> dict[int, Channel]:
    tables = database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")
    if not {"topics", "messages"} <= {name for (name,) in tables}:
        raise InputError(f"{path} is an SQLite database, but not a bag")
    rows = database.execute("SELECT rowid, name, type, serialization_format FROM topics")
    return {number: _channel(*names) for number, *names in rows}


def _channel(topic: object, kind: object, encoding: object) -> Channel:
    return Channel(str(topic), ros2_name(str(kind)), str(encoding))


def _message(
    channels: dict[int, Channel],
    wanted: Wanted,
    counts: Counts,
    number: int,
    received: object,
    data: object,
) -> Iterator[Raw]:
    if channel := channels.get(number):
        counts[channel] += 1
        if wanted(channel) and isinstance(received, int) and isinstance(data, bytes):
            yield Raw(channel, received, data)


def _salvage(path: Path, wanted: Wanted, counts: Counts, after: int) -> Iterator[Raw]:
    """Yield the messages of a damaged file. Topics and messages are told apart by column types."""
    channels = {
        number: _channel(*row[1:4])
        for number, row in surviving_rows(path)
        if len(row) >= 4 and row[0] is None and row[3] == "cdr"
    }
    for number, row in surviving_rows(path):
        if number > after and len(row) == 4 and isinstance(row[1], int):
            yield from _message(channels, wanted, counts, *row[1:])
