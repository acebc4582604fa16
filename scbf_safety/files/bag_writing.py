"""Writes standard MCAP bags without needing ROS."""

import os
from functools import cache
from pathlib import Path
from typing import Any

from rosbags import interfaces
from rosbags.rosbag2 import CompressionFormat, CompressionMode, StoragePlugin, Writer
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

PARAMETERS_FILE = "parameters.yaml"

_NEVER = interfaces.QosTime(0, 0)
_LATCHED = interfaces.Qos(
    interfaces.QosHistory.KEEP_LAST, 100, interfaces.QosReliability.RELIABLE,
    interfaces.QosDurability.TRANSIENT_LOCAL, _NEVER, _NEVER, interfaces.QosLiveliness.AUTOMATIC,
    _NEVER, False,
)  # fmt: skip


@cache
def ros2_types() -> Any:
    """The common ROS 2 types, whose layout is the same in every distribution, and ours."""
    store = get_typestore(Stores.ROS2_JAZZY)
    package = Path(__file__).resolve().parents[1]
    installed = package / "definitions"
    definitions = {}
    for file in (installed if installed.is_dir() else package.parent / "msg").glob("*.msg"):
        name = f"scbf_safety/msg/{file.stem}"
        definitions.update(get_types_from_msg(file.read_text(encoding="utf-8"), name))
    store.register(definitions)
    return store


class BagWriter(Writer):
    """A bag in `folder`, which `open` makes and which must not exist."""

    def __init__(self, folder: Path) -> None:
        # Version 9 writes QoS in a form that came after Humble.
        super().__init__(folder, version=8, storage_plugin=StoragePlugin.MCAP)
        self.set_compression(CompressionMode.STORAGE, CompressionFormat.ZSTD)
        self._by_topic: dict[tuple[str, str], Any] = {}

    def add(self, topic: str, kind: str, nanoseconds: int, data: bytes, latched: bool) -> None:
        """Write a serialised message. A player publishes a `latched` topic as latched."""
        if (topic, kind) not in self._by_topic:
            self._by_topic[topic, kind] = self.add_connection(
                topic, kind, typestore=ros2_types(), offered_qos_profiles=[_LATCHED] * latched
            )
        self.write(self._by_topic[topic, kind], nanoseconds, data)

    def sync(self) -> None:
        """Flush to the disk. The library buffers up to a megabyte, which can be minutes of data."""
        storage: Any = self.storage
        if storage.chunk.msgs:
            storage.close_chunk()
            storage.bio.flush()
            os.fsync(storage.bio.fileno())
