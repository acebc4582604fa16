"""What a step has to tell beyond its commands: changes by the operator, and interventions."""

import re
from typing import Any, NamedTuple

LIDAR_ID = "<lidar>"
_LONGEST_NAME = 40  # characters: twice what AIS has room for
_DISC = re.compile(r"lidar\d+_\d+(#\d+)?")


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
        action: what is being done, or at the end all that was done.
        duration: for how long the commands have been changed, s.
        passed: the least distance since the start, m.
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


def body_of(body: str) -> str:
    """What a reader takes for one body: the many discs of a lidar's outlines count as one."""
    return LIDAR_ID if _DISC.fullmatch(body) else body


def printable(text: str) -> str:
    """Users' text on one line, with nothing in it that could steer a terminal."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def plain_name(name: str) -> str:
    """A ship's name, fit for one line. Anybody with a transponder may have chosen it."""
    return printable(name.strip()[:_LONGEST_NAME])


def figure(value: float) -> str:
    """A distance or a time for a sentence: two or three digits, and no exponent."""
    digits = 0 if abs(value) >= 100 else 1 if abs(value) >= 1 else 2
    text = f"{value:,.{digits}f}"
    return text.rstrip("0").rstrip(".") if digits else text
