"""A bag of any format as one stream of messages in the order of their arrival."""

import io
import sqlite3
import struct
import tempfile
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from rosbags.serde import SerdeError

from scbf_safety.errors import InputError
from scbf_safety.model.units import NANOSECONDS
from scbf_safety.tools.recordings.bags.formats import Source, sources_of
from scbf_safety.tools.recordings.bags.indexed import DeclinedError
from scbf_safety.tools.recordings.bags.locating import storage_files
from scbf_safety.tools.recordings.bags.message_types import INPUT_TYPES, ros1_types, ros2_types
from scbf_safety.tools.recordings.bags.scanning import (
    MAX_RECORD_BYTES,
    ZSTD_MAGIC,
    Channel,
    Counts,
    Cursor,
    DamageError,
    Wanted,
    decompressed,
)

_LATEST = 2**31 * NANOSECONDS  # ROS time ends here, so a later one is a damaged number
_NOT_A_MESSAGE = (SerdeError, DamageError, struct.error, ValueError, IndexError, AssertionError)


class Bag:
    """The messages that the filter could use, copied once into a sorted scratch table.

    Attributes:
        counts: the number of messages of every topic, used or not.
        warnings: sentences on what was missing or damaged.
        undecodable: by topic, the messages that `messages` has had to leave out.
    """

    def __init__(self, path: Path, table: sqlite3.Connection, wanted: Wanted) -> None:
        self.path = path
        self.counts: Counts = Counter()
        self.warnings: list[str] = []
        self.undecodable: Counter[str] = Counter()
        self._table, self._wanted = table, wanted
        self._numbers: dict[Channel, int] = {}
        table.execute("PRAGMA journal_mode = OFF")
        table.execute("CREATE TABLE messages (channel INTEGER, received INTEGER, data BLOB)")
        table.execute("CREATE INDEX by_time ON messages (received, channel)")
        table.execute("CREATE INDEX by_channel ON messages (channel, received)")

    @property
    def channels(self) -> list[Channel]:
        """The topics that hold a message of a type that the filter reads."""
        return sorted(self._numbers)

    def load(self, file: Path, scratch: Path, tick: Callable[[], object]) -> None:
        """Add what is readable of one storage file."""

        def rows(source: Source) -> Iterator[tuple[int, int, bytes]]:
            before = self.counts.total()
            try:
                for channel, received, data in source(self.counts):
                    if 0 <= received < _LATEST:
                        yield self._numbers.setdefault(channel, len(self._numbers)), received, data
                        tick()
            except DamageError:
                self.warnings.append(
                    f"Warning: {file.name} is truncated or damaged; "
                    f"{self.counts.total() - before:,} of its messages were readable."
                )

        (last,) = self._table.execute("SELECT max(rowid) FROM messages").fetchone()
        numbers = self._numbers
        for source in sources_of(file, scratch, self._is_wanted):
            self._numbers = numbers.copy()
            try:
                self._table.executemany("INSERT INTO messages VALUES (?, ?, ?)", rows(source))
                return
            except DeclinedError:
                self._table.execute("DELETE FROM messages WHERE rowid > ?", (last or 0,))

    def messages(self, channels: Collection[Channel]) -> Iterator[tuple[Channel, float, Any]]:
        """Topic, arrival time in seconds and message; those of one instant in file order."""
        by_number = {self._numbers[channel]: channel for channel in channels}
        rows = self._table.execute(
            "SELECT channel, received, data FROM messages INDEXED BY by_time "
            f"WHERE channel IN ({','.join(map(str, by_number))}) ORDER BY received, rowid"
        )
        for number, received, data in rows:
            channel = by_number[number]
            if (message := _decoded(channel, data)) is None:
                self.undecodable[channel.topic] += 1
            else:
                yield channel, received / NANOSECONDS, message

    def sample(self, channel: Channel, count: int) -> Iterator[tuple[float, Any]]:
        """About `count` messages of one topic, evenly spread, the first and last among them."""
        total, query = self.counts[channel], "SELECT data FROM messages WHERE rowid = ?"
        stride = max(total // count, 1)
        rows = self._table.execute(
            "SELECT rowid, received FROM messages WHERE channel = ? ORDER BY received, rowid",
            (self._numbers[channel],),
        )
        for index, (row, received) in enumerate(rows):
            if index % stride == 0 or index == total - 1:
                (data,) = self._table.execute(query, (row,)).fetchone()
                if (message := _decoded(channel, data)) is not None:
                    yield received / NANOSECONDS, message

    def contents(self, most: int = 12) -> str:
        """A list of the bag's topics for an error message, with the usable ones first."""
        ordered = sorted(self.counts, key=lambda channel: (not self._is_wanted(channel), channel))
        listed = [f"{each.topic} ({each.kind}, {self.counts[each]:,})" for each in ordered[:most]]
        more = f" and {len(ordered) - most} more" if len(ordered) > most else ""
        return " ".join([f"it holds {', '.join(listed) or 'no messages'}{more}.", *self.warnings])

    def _is_wanted(self, channel: Channel) -> bool:
        return self._wanted(channel) and channel.encoding in ("cdr", "ros1")


@contextmanager
def open_bag(
    path: Path,
    tick: Callable[[], object] = lambda: None,
    also: Wanted = lambda _: False,
    types: Collection[str] = INPUT_TYPES,
) -> Iterator[Bag]:
    """Read a bag, calling `tick` for each message kept. The bag itself is left as it is.

    Topics of these `types` are kept, and those that `also` picks.
    """
    with (
        tempfile.TemporaryDirectory(prefix="scbf-replay-") as scratch,
        closing(sqlite3.connect(Path(scratch, "messages.sqlite"))) as table,
    ):
        try:
            bag = Bag(path, table, lambda channel: channel.kind in types or also(channel))
            for file in storage_files(path, bag.warnings):
                bag.load(file, Path(scratch), tick)
        except sqlite3.OperationalError as error:
            raise InputError(f"cannot use the scratch folder {scratch}: {error}") from error
        yield bag


def _decoded(channel: Channel, data: bytes) -> Any:
    try:
        if channel.encoding == "ros1":
            return ros1_types().deserialize_ros1(data, channel.kind)
        if data.startswith(ZSTD_MAGIC):  # rosbag2's compression mode "message"
            source = Cursor(decompressed(io.BytesIO(data), "zstd"), MAX_RECORD_BYTES)
            data = b"".join(iter(lambda: source.read(2**16), b""))
        return ros2_types().deserialize_cdr(data, channel.kind)
    except _NOT_A_MESSAGE:
        return None
