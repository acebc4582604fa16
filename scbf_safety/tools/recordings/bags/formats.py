"""Choose the readers for a storage file by its first bytes."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path

from scbf_safety.errors import InputError
from scbf_safety.tools.recordings.bags import sqlite
from scbf_safety.tools.recordings.bags.indexed import mcap_messages, read_indexed, ros1_messages
from scbf_safety.tools.recordings.bags.salvage import mcap, ros1
from scbf_safety.tools.recordings.bags.scanning import (
    ZSTD_MAGIC,
    Counts,
    Cursor,
    DamageError,
    Raw,
    Wanted,
    decompressed,
)

MAGICS = (mcap.MAGIC, ros1.MAGIC, sqlite.MAGIC, ZSTD_MAGIC)
# Gives a file's wanted messages, and counts all of them.
Source = Callable[[Counts], Iterator[Raw]]


def sources_of(path: Path, scratch: Path, wanted: Wanted) -> list[Source]:
    """The readers to try in turn for a file: first the library's, then the one that salvages."""
    plain = _unpacked(path, scratch) if _head(path).startswith(ZSTD_MAGIC) else path
    head = _head(plain)
    for magic, library, scanner in (
        (mcap.MAGIC, mcap_messages, mcap.scan_mcap),
        (ros1.MAGIC, ros1_messages, ros1.scan_ros1),
    ):
        if head.startswith(magic):
            return [
                partial(read_indexed, library, plain, wanted),
                partial(_scan, scanner, plain, wanted),
            ]
    if head.startswith(sqlite.MAGIC):
        return [partial(sqlite.scan_sqlite, plain, wanted, scratch=scratch)]
    if any(each.startswith(head) for each in (mcap.MAGIC, ros1.MAGIC, sqlite.MAGIC)):
        return [_nothing]
    if head.startswith(b"version https://"):
        raise InputError(f"{path} is a Git LFS pointer; fetch the bag with `git lfs pull`")
    raise InputError(f"{path} is not an MCAP, sqlite3 or ROS 1 (2.0) bag, nor a .tlog or .BIN")


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(len(sqlite.MAGIC))


def _scan(
    scanner: Callable[[Cursor, Wanted, Counts], Iterator[Raw]],
    path: Path,
    wanted: Wanted,
    counts: Counts,
) -> Iterator[Raw]:
    with path.open("rb") as file:
        yield from scanner(Cursor(file, path.stat().st_size), wanted, counts)


def _nothing(_: Counts) -> Iterator[Raw]:
    raise DamageError("it ends early")  # empty, as the last file of a split bag may be


def _unpacked(path: Path, scratch: Path) -> Path:
    """Decompress a zstd file into `scratch`. Truncation is reported later, by the scanner."""
    target = scratch / "unpacked"
    with path.open("rb") as file, target.open("wb") as sink, suppress(DamageError):
        source = Cursor(decompressed(Cursor(file, path.stat().st_size), "zstd"), 2**62)
        while piece := source.read(2**16):
            sink.write(piece)
    return target
