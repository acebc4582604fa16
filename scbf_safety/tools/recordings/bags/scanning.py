"""What the readers of the three storage formats share.

A `Cursor` goes front to back and needs no index, which a recorder writes last. So a bag that was
cut short gives all that is left of it, and a message of any size passes through a small buffer.
"""

import bz2
import sys
import zlib
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import lz4.frame

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

MAX_RECORD_BYTES = 16 * 2**20  # of a record that is kept; others may have any size
ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"

_PIECE = 2**16
_DECOMPRESSORS: dict[str, Any] = {"zstd": zstd.open, "lz4": lz4.frame.open, "bz2": bz2.open}


class DamageError(Exception):
    """The bytes from here on are missing or make no sense."""


class Channel(NamedTuple):
    """A topic with its type, under the ROS 2 name, and its encoding: `cdr` or `ros1`."""

    topic: str
    kind: str
    encoding: str


class Raw(NamedTuple):
    """A serialised message, and when the recorder received it, in ns."""

    channel: Channel
    received: int
    data: bytes


Counts = Counter[Channel]
Wanted = Callable[[Channel], bool]  # whether a topic's messages are kept, or only counted


class Cursor:
    """Reads forward through a file, or through the next `size` bytes of another cursor."""

    def __init__(self, source: Any, size: int, checksum: bool = False) -> None:
        self.left = size
        self.crc: int | None = 0 if checksum else None
        # Buffered readers drop what they have decompressed when they meet a cut-off end.
        self._read = getattr(source, "read1", source.read)
        self._piece, self._at = b"", 0

    def read(self, size: int) -> bytes:
        """Up to `size` bytes, as a file would give them."""
        if self._at == len(self._piece) and self.left:
            try:
                self._piece, self._at = self._read(min(self.left, _PIECE)), 0
            except (EOFError, OSError, RuntimeError, zstd.ZstdError) as error:
                raise DamageError(error) from error
            if self.crc is not None:
                self.crc = zlib.crc32(self._piece, self.crc)
        data = self._piece[self._at : self._at + size]
        self._at += len(data)
        self.left -= len(data)
        return data

    def take(self, size: int) -> bytes:
        """Exactly `size` bytes."""
        start, end = self._at, self._at + size
        if start <= end <= len(self._piece):
            self._at, self.left = end, self.left - size
            return self._piece[start:end]
        if size > MAX_RECORD_BYTES:
            raise DamageError(f"a record of {size} bytes")
        return b"".join(self._pieces(size))

    def number(self, size: int) -> int:
        """A little-endian unsigned integer."""
        return int.from_bytes(self.take(size), "little")

    def sized(self) -> bytes:
        """Bytes that follow their 32-bit length."""
        return self.take(self.number(4))

    def text(self) -> str:
        """Text that follows its 32-bit length."""
        return self.sized().decode(errors="replace")

    def skip(self, size: int) -> None:
        """Pass over exactly `size` bytes."""
        for _ in self._pieces(size):
            pass

    def _pieces(self, size: int) -> Iterator[bytes]:
        if not 0 <= size <= self.left:
            raise DamageError(f"a record of {size} bytes")
        while size:
            if not (data := self.read(size)):
                raise DamageError("it ends early")
            size -= len(data)
            yield data


def decompressed(source: Any, compression: str) -> Any:
    """`source` as a stream of its uncompressed bytes."""
    if compression in ("", "none"):
        return source
    if compression not in _DECOMPRESSORS:
        raise DamageError(f"unknown compression {compression[:20]!r}")
    return _DECOMPRESSORS[compression](source, "rb")
