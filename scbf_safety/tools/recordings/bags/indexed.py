"""Read intact MCAP and ROS 1 files through their indexes, with the `rosbags` library.

The library is given one chunk at a time, and only chunks with a wanted message. Otherwise it would
hold every chunk whose times overlap, and an entry for each message of a ROS 1 bag.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from contextlib import closing
from pathlib import Path
from typing import Any

from rosbags import rosbag1
from rosbags.rosbag1.reader import Header
from rosbags.rosbag2.storage_mcap import McapReader

from scbf_safety.tools.recordings.bags.message_types import ros2_name
from scbf_safety.tools.recordings.bags.scanning import Channel, Counts, Raw, Wanted

# The library unpacks a chunk whole. Recorders close one at about 1 MB, so a larger one holds a
# picture or a point cloud, which may have any size.
_MOST_CHUNK_BYTES = 2 * 2**20
_MOST_FILE_BYTES = 4 * 2**30  # the list of chunks takes about a thousandth of this in memory


class DeclinedError(Exception):
    """The library cannot read all of a file in bounded memory. Discard what it has yielded."""


def read_indexed(
    source: Callable[[Path, Wanted, Counts], Iterator[Raw]],
    path: Path,
    wanted: Wanted,
    counts: Counts,
) -> Iterator[Raw]:
    """Yield the messages of `mcap_messages` or `ros1_messages`, checking them against the index."""
    if path.stat().st_size > _MOST_FILE_BYTES:
        raise DeclinedError("the index is too large")
    promised: Counts = Counter()
    given = 0
    try:
        for message in source(path, wanted, promised):
            given += 1
            yield message
    except Exception as error:  # on garbled bytes it raises anything from KeyError to MemoryError
        raise DeclinedError(error) from error
    if not promised.total() or given != sum(n for each, n in promised.items() if wanted(each)):
        raise DeclinedError("the index does not list every message")
    counts += promised


class _McapReader(McapReader):
    def meta_scan(self) -> None:
        """Decline a file without an index, for which the library would unpack every chunk."""
        raise DeclinedError("it has no index")


def mcap_messages(path: Path, wanted: Wanted, counts: Counts) -> Iterator[Raw]:
    """The wanted messages of an MCAP file. `counts` receives the counts in its index."""
    reader: Any = _McapReader(path)
    reader.open()
    with closing(reader):
        channels = {
            each.id: Channel(each.topic, ros2_name(each.msgtype), each.ext.serialization_format)
            for each in reader.connections
        }
        kept = {each.id: each for each in reader.connections if wanted(channels[each.id])}
        for each in reader.connections:
            counts[channels[each.id]] += each.msgcount
        chunks = [each for each in reader.chunks if kept.keys() & each.channel_count.keys()]
        _check_sizes([each.uncompressed_size for each in chunks])
        for chunk in chunks:
            reader.chunks = [chunk]
            for connection, received, data in reader.messages(kept.values()):
                yield Raw(channels[connection.id], received, data)


class _Ros1Reader(rosbag1.Reader):
    def read_index_data(self, *_: Any) -> None:
        """Skip the indexes at opening. `turn_to` reads each chunk's index when it is needed."""

    def size_of(self, chunk: Any) -> int:
        """The size of a chunk after decompression, in bytes."""
        assert self.bio
        self.bio.seek(chunk.pos)
        return Header.read(self.bio).get_uint32("size")

    def turn_to(self, chunk: Any) -> None:
        """Make `messages` yield the messages of this one chunk."""
        assert self.bio
        self.bio.seek(self.chunks[chunk.pos].datapos + self.chunks[chunk.pos].datasize)
        self.indexes = defaultdict(list)
        for _ in chunk.connection_counts:
            super().read_index_data(chunk.pos, self.indexes)


def ros1_messages(path: Path, wanted: Wanted, counts: Counts) -> Iterator[Raw]:
    """The wanted messages of a ROS 1 bag. `counts` receives the counts in its index."""
    reader = _Ros1Reader(path)
    with reader:
        channels = {c.id: Channel(c.topic, c.msgtype, "ros1") for c in reader.connections}
        kept = {each.id: each for each in reader.connections if wanted(channels[each.id])}
        for chunk in reader.chunk_infos:
            for number, count in chunk.connection_counts.items():
                counts[channels[number]] += count
        chunks = [each for each in reader.chunk_infos if kept.keys() & each.connection_counts]
        _check_sizes([reader.size_of(each) for each in chunks])
        for chunk in chunks:
            reader.turn_to(chunk)
            for connection, received, data in reader.messages(kept.values()):
                yield Raw(channels[connection.id], received, data)


def _check_sizes(sizes: list[int]) -> None:
    if max(sizes, default=0) > _MOST_CHUNK_BYTES:
        raise DeclinedError("a chunk is too large")
