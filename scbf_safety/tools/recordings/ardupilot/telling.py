"""Construct the MAVLink messages that a log implies but does not contain."""

from collections.abc import Iterator
from typing import Any

from scbf_safety.autopilot.dialect import Message, mavlink


def told(kind: str, **fields: Any) -> Message:
    """Construct a message, with all other fields zero. It is never packed, so any number fits."""
    definition = getattr(mavlink, f"MAVLink_{kind.lower()}_message")
    texts = {name: x.encode("ascii", "replace") for name, x in fields.items() if isinstance(x, str)}
    return definition(**(dict.fromkeys(definition.fieldnames, 0) | fields | texts))


def list_of(kind: int, count: int) -> Iterator[Message]:
    """Yield the messages that clear a mission or a fence, and start a new one of `count` items."""
    for each in (0, count):
        yield told("MISSION_COUNT", count=each, mission_type=kind)
