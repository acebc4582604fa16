"""Bytes to text: compression, byte-order marks, UTF-16, legacy code pages and line ends."""

import codecs
import gzip
import io
import zipfile
import zlib
from collections.abc import Generator, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any, TextIO

from scbf_safety.errors import InputError

MAX_LINE_CHARACTERS = 100_000
MAX_BLANK_LINES = 2**20  # in a row: all that a spreadsheet can have

# UTF-32 comes first, as its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_STRAY_BYTES = "scbf_safety.windows-1252"
_END_OF_FILE_MARK = "\x1a"


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    """Decode non-UTF-8 bytes as Windows-1252. They occur only in names, so an error is harmless."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_STRAY_BYTES, _as_windows_1252)


def read_text(path: Path, max_characters: int) -> str:
    """A whole file, with every line ending in `\\n`. A longer one is refused unread."""
    with _open_text(path) as stream:
        text = stream.read(max_characters + 1)
    if len(text) > max_characters:
        raise InputError(f"{path} is larger than the limit of {max_characters:,} characters")
    return text.lstrip("\ufeff").rstrip(_END_OF_FILE_MARK)


def read_lines(path: Path) -> Iterator[str]:
    """A file's lines, one in memory at a time."""
    written = 0  # the last line that was not blank
    with _open_text(path) as stream:
        for number, line in enumerate(iter(lambda: stream.readline(MAX_LINE_CHARACTERS), ""), 1):
            if len(line) == MAX_LINE_CHARACTERS:
                raise InputError(
                    f"{path}, line {number}: longer than the limit of "
                    f"{MAX_LINE_CHARACTERS:,} characters"
                )
            if not line.isspace():
                written = number
            elif number - written > MAX_BLANK_LINES:
                raise InputError(
                    f"{path}, line {written + 1}: more than the limit of "
                    f"{MAX_BLANK_LINES:,} blank lines in a row"
                )
            # Files joined with `cat` carry byte-order marks in the middle too.
            yield line.strip("\ufeff\0" + _END_OF_FILE_MARK)


def read_pieces(path: Path, size: int) -> Generator[str, None, None]:
    """A file's text, `size` characters at a time."""
    with _open_text(path) as stream:
        yield from iter(lambda: stream.read(size), "")


@contextmanager
def _open_text(path: Path) -> Iterator[TextIO]:
    try:
        with ExitStack() as stack:
            data = _decompressed(path, stack)
            encoding = _encoding(path, data.peek(512)[:512])
            errors = _STRAY_BYTES if encoding == "utf-8" else "replace"
            yield stack.enter_context(io.TextIOWrapper(data, encoding, errors))
    except (OSError, EOFError, zlib.error, zipfile.BadZipFile) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot read {path}: {cause}") from error


def _decompressed(path: Path, stack: ExitStack) -> Any:
    file = stack.enter_context(open(path, "rb"))  # noqa: SIM115 (the stack closes it)
    magic = file.peek(4)[:4]
    if magic.startswith(b"\x1f\x8b"):
        return stack.enter_context(gzip.GzipFile(fileobj=file))
    if magic == b"PK\x03\x04":
        return stack.enter_context(_only_member(path, stack.enter_context(zipfile.ZipFile(file))))
    return file


def _only_member(path: Path, archive: zipfile.ZipFile) -> IO[bytes]:
    names = [name for name in archive.namelist() if not name.startswith("__MACOSX/")]
    names = [name for name in names if not name.endswith("/")]
    if "[Content_Types].xml" in names or "mimetype" in names:
        raise InputError(f"{path} is an office document; save it as CSV")
    if drawings := [name for name in names if name.casefold().endswith(".kml")]:
        # A KMZ, with its icons. Further KML files are reached by links from doc.kml.
        names = ["doc.kml"] if "doc.kml" in drawings else drawings
    if len(names) != 1:
        raise InputError(f"{path} holds {len(names)} files; unpack it and name one")
    try:
        return archive.open(names[0])
    except (RuntimeError, NotImplementedError) as error:  # a password, or a rare compression
        raise InputError(f"cannot unpack {path}: {error}") from error


def _encoding(path: Path, head: bytes) -> str:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    if b"\0" not in head:
        return "utf-8"
    # Without a mark, UTF-16 shows itself by the zero half of each Latin letter.
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if min(even, odd) == 0 and max(even, odd) > len(head) / 4:
        return "utf-16-be" if even else "utf-16-le"
    if any(0 < byte < ord("\t") for byte in head) or even + odd > len(head) / 10:
        raise InputError(f"{path} is not a text file")
    return "utf-8"  # with a stray zero, as a logger leaves after a power cut
