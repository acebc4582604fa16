"""What a step has to tell beyond its commands: changes by the operator, and interventions."""

from typing import Any, NamedTuple


class ControlChange(NamedTuple):
    """One use of a control, or one change of a parameter. JSON can hold both values."""

    time: float
    name: str
    old: Any
    new: Any


class Intervention(NamedTuple):
    """The start or the end of a time in which the filter changes an agent's commands.

    Attributes:
        active: true at the start, and false at the end.
        cause, name: the other body's id or "<zone>", and its ship's name where that is known.
        closest_distance, closest_time: the closest approach had nothing been done, as it was
            foreseen at the start, m and s after it. NaN if there is none.
        limit: the least distance allowed, m.
        action: what is being done.
        duration, passed: the time since the start, s, and the least distance in that time, m.
        text: all this in one line.
    """

    time: float
    agent: str
    active: bool
    cause: str
    name: str
    closest_distance: float
    closest_time: float
    limit: float
    action: str
    duration: float
    passed: float
    text: str
