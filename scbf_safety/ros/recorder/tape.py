"""Writes the recorder's bags, without overwriting an old one or filling the disk."""

import itertools
import os
import shutil
import time
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml
from rosbags.rosbag2 import WriterError

from scbf_safety.files.bag_writing import PARAMETERS_FILE, BagWriter

RESERVE = 200 * 2**20  # bytes that are left free, since a full disk stops logs and databases


class Tape:
    """Writes to a new bag under `folder`, named by its start in UTC, once `open` has succeeded.

    Any method may raise `OSError`. `close` the bag then: what was synced of it stays readable.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._writer: BagWriter | None = None

    @property
    def bag(self) -> Path | None:
        """The path of the bag that is being written, or None."""
        return self._writer.path if self._writer else None

    def open(self) -> None:
        """Begin a bag."""
        self.folder.mkdir(parents=True, exist_ok=True)
        self._check_room(2 * RESERVE)  # or a nearly full disk would get many tiny bags
        start = time.strftime("%Y-%m-%d_%H-%M-%SZ", time.gmtime())
        for name in itertools.chain([start], (f"{start}_{k}" for k in itertools.count(2))):
            with suppress(WriterError):  # it exists: a clock was set back, or it is another's
                writer = BagWriter(self.folder / name)
                writer.open()
                self._writer = writer
                return

    def add(self, topic: str, kind: str, nanoseconds: int, data: bytes, latched: bool) -> None:
        """Write a serialised message."""
        if self._writer:
            self._writer.add(topic, kind, nanoseconds, data, latched)

    def describe(self, parameters: Mapping[str, Any]) -> None:
        """Save the filter's initial parameters in the bag's folder, for people and for replays."""
        if self.bag and not (path := self.bag / PARAMETERS_FILE).exists():
            document = {"/**": {"ros__parameters": dict(parameters)}}
            text = yaml.safe_dump(document, sort_keys=False, default_flow_style=None)
            draft = path.with_suffix(".part")
            with draft.open("w", encoding="utf-8") as file:
                file.write(f"# The filter's parameters when this recording began.\n{text}")
                file.flush()
                os.fsync(file.fileno())  # after a power cut, an empty one would stop the replay
            draft.replace(path)

    def sync(self) -> None:
        """Flush the bag to disk. Raises `OSError` if too little space is left."""
        if self._writer:
            self._writer.sync()
            self._check_room(RESERVE)

    def close(self) -> None:
        """End the bag with its index, or without it if the disk refuses."""
        writer, self._writer = self._writer, None
        if writer:
            with suppress(OSError):
                writer.__exit__(None, None, None)

    def _check_room(self, least: int) -> None:
        if (free := shutil.disk_usage(self.folder).free) < least:
            raise OSError(f"only {free / 2**20:,.0f} MB are free")
