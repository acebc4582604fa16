"""Detect whether a file is one of ArduPilot's logs, and which kind."""

from pathlib import Path
from typing import Literal

from scbf_safety.errors import InputError
from scbf_safety.tools.recordings.ardupilot.window import ByteWindow
from scbf_safety.tools.recordings.bags.formats import MAGICS

LogKind = Literal["tlog", "bin"]

_BY_SUFFIX: dict[str, LogKind] = {".tlog": "tlog", ".bin": "bin"}
_FIRST_FORMAT = b"\xa3\x95\x80\x80\x59FMT"  # the record that describes its own kind
_HEAD = 32  # bytes: more than any of these marks
_OTHERS = {
    b"FMT,": "is a log that was converted to text; name the .BIN that it came from",
    b"ULog": "is a log of PX4, and only ArduPilot's are read",
    b"PK\x03\x04": "is a zip archive; unpack it and name what it holds",
    b"version https://": "is a Git LFS pointer; fetch the file with `git lfs pull`",
}


def log_kind(path: Path) -> LogKind | None:
    """The kind of log, by its first bytes or else its suffix. None if the file may be a bag."""
    if not path.is_file():
        return None
    with ByteWindow(path) as window:
        head = window.peek(_HEAD)
    if head.startswith(MAGICS):
        return None
    if head.startswith(_FIRST_FORMAT):
        return "bin"
    for mark, cause in _OTHERS.items():
        if head.startswith(mark):
            raise InputError(f"{path} {cause}")
    return _BY_SUFFIX.get(Path(path.name.lower().removesuffix(".gz")).suffix)
