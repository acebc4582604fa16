"""The settings that a running filter publishes on `~/settings`, so that a bag is complete."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from scbf_safety.model.events import ControlChange

SETTINGS = "settings"  # the last part of the topic's name, and the name in its message


class Description(NamedTuple):
    """A filter's identity and settings. They are published as the `new` of a `ControlChange`.

    Attributes:
        node: the filter's full name.
        started: when it was configured, which distinguishes one run of a node from the next.
        parameters: all that are in force, by dotted name.
        topics: the full name of each topic after remaps, by its configured one.
    """

    node: str
    started: float
    parameters: dict[str, Any]
    topics: dict[str, str]

    def as_change(self, time: float) -> ControlChange:
        """Wrap it in a `ControlChange`, for `change_fields`."""
        return ControlChange(time, SETTINGS, None, self._asdict())


def description_in(change: ControlChange) -> Description | None:
    """The description that a change carries, or None if it is another change or is malformed."""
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
