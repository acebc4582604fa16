"""What a running filter says of itself on `~/settings`, so that a bag needs no other file."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from scbf_safety.model.events import ControlChange

SETTINGS = "settings"  # the last part of the topic's name, and the name in its message


class Description(NamedTuple):
    """It travels as the new value of a `ControlChange`.

    Attributes:
        node: the filter's full name.
        started: when it was configured, which tells one life of a node from the next.
        parameters: all that are in force, by dotted name.
        topics: the full name of each topic after remaps, by its configured one.
    """

    node: str
    started: float
    parameters: dict[str, Any]
    topics: dict[str, str]

    def as_change(self, time: float) -> ControlChange:
        """For `change_fields`."""
        return ControlChange(time, SETTINGS, None, self._asdict())


def description_in(change: ControlChange) -> Description | None:
    """None for any other change, and for a damaged one."""
    match change.new:
        case {
            "node": str(node),
            "started": float(started),
            "parameters": dict(parameters),
            "topics": dict(topics),
        } if change.name == SETTINGS and _is_text(topics):
            return Description(node, started, parameters, topics)
    return None


def _is_text(topics: Mapping[str, Any]) -> bool:
    return all(isinstance(name, str) for name in topics.values())
