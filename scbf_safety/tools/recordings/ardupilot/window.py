"""Read a file of any size forward, through a small buffer."""

import gzip
import io
import re
import zlib
from pathlib import Path

_PIECE = 2**16
_GZIP = b"\x1f\x8b"
_LONGEST_MARK = 16  # bytes that a mark may reach into the next piece


class ByteWindow:
    """A context manager that reads a file. A gzip file is decompressed as it is read.

    Attributes:
        skipped: how many bytes were passed over as damaged.
        is_cut: whether the gzip stream was truncated or damaged.
    """

    def __init__(self, path: Path) -> None:
        self.skipped, self.is_cut = 0, False
        self._file = path.open("rb")
        is_packed = self._file.peek(len(_GZIP)).startswith(_GZIP)
        self._source: io.BufferedIOBase = self._file
        if is_packed:
            self._source = gzip.GzipFile(fileobj=self._file)
        self._data, self._at = b"", 0

    def __enter__(self) -> "ByteWindow":
        return self

    def __exit__(self, *_error: object) -> None:
        self._file.close()

    def peek(self, size: int) -> bytes:
        """The next `size` bytes, or fewer at the end."""
        while len(self._data) - self._at < size and self._read_on():
            pass
        return self._data[self._at : self._at + size]

    def advance(self, size: int) -> None:
        """Move past bytes that were peeked at."""
        self._at += size

    def skip_to(self, mark: re.Pattern[bytes]) -> None:
        """Skip at least one byte, and go on to the next match of `mark` or to the end."""
        self._skip(1)
        while not (found := mark.search(self._data, self._at)):
            self._skip(max(len(self._data) - self._at - _LONGEST_MARK, 0))
            if not self._read_on():
                self._skip(len(self._data) - self._at)
                return
        self._skip(found.start() - self._at)

    def _skip(self, size: int) -> None:
        self.skipped += size
        self._at += size

    def _read_on(self) -> bool:
        try:
            piece = b"" if self.is_cut else self._source.read1(_PIECE)
        except (EOFError, zlib.error, gzip.BadGzipFile):
            piece, self.is_cut = b"", True
        self._data, self._at = self._data[self._at :] + piece, 0
        return bool(piece)
