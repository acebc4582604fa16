"""Tell a bag that `Recorder` wrote, in any release, from a user's own, which must be kept."""

from pathlib import Path
from typing import Any

import yaml

from scbf_safety.files.bag_writing import PARAMETERS_FILE
from scbf_safety.tools.files.output import file_that
from scbf_safety.tools.files.signature import is_signed, signed

_SIGNATURE = "# Written by scbf_safety, which replaces this bag only if this file is unchanged: "
_COPYING = 5.0  # s by which a copy or a checkout may date one file of a bag after the others
_HEAD = 4096  # bytes that hold an MCAP file's header, with the library that wrote it


def parameters_text(parameters: dict[str, Any]) -> str:
    """The text of a ROS parameter file, with a checksum that reveals later edits by the user."""
    return signed(_dump({"/**": {"ros__parameters": parameters}}), _SIGNATURE)


def is_tuned(path: Path) -> bool:
    """Whether `Recorder` wrote a parameter file, and somebody has changed it since."""
    return path.read_bytes().startswith(_SIGNATURE.encode()) and not is_signed(path, _SIGNATURE)


def foreign_part(bag: Path) -> Path | None:
    """The first path in `bag` that `Recorder` did not write, or None if it wrote them all."""
    if bag.is_symlink() or not bag.is_dir():
        return bag
    expected = {
        f"{bag.name}.mcap": file_that(lambda path: b"rosbags" in _head(path)),
        "metadata.yaml": file_that(lambda path: b"rosbag2_bagfile_information" in _head(path)),
        PARAMETERS_FILE: file_that(_is_unchanged),
    }
    entries = sorted(bag.iterdir())
    for entry in entries:
        if entry.name not in expected or expected[entry.name](entry):
            return entry
    # Other programs write bags with the same library, but put no parameters beside them.
    return None if not entries or bag / PARAMETERS_FILE in entries else bag


def _is_unchanged(path: Path) -> bool:
    text = path.read_text(encoding="utf-8")
    if text.startswith(_SIGNATURE):
        return is_signed(path, _SIGNATURE)
    # 0.1.0 wrote no checksum. An edit shows in the file's time, or in its layout.
    others = [each.lstat().st_mtime for each in path.parent.iterdir() if each != path]
    if path.stat().st_mtime > max(others, default=0.0) + _COPYING:
        return False
    try:
        return text.startswith("/**:\n  ros__parameters:") and _dump(yaml.safe_load(text)) == text
    except yaml.YAMLError:
        return False


def _dump(document: Any) -> str:
    return yaml.safe_dump(document, sort_keys=False, default_flow_style=None)


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(_HEAD)
