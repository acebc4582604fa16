"""The events that a step reports: changes by the operator, and interventions."""

import re
from typing import Any, NamedTuple

LIDAR_ID = "<lidar>"
_LONGEST_NAME = 40  # characters: twice what AIS has room for
_DISC = re.compile(r"lidar\d+_\d+(#\d+)?")


class ControlChange(NamedTuple):
    """One use of an operator's control, or one change of a parameter, in `Step.changes`.

    A control that ends by itself, as a timed bypass does, gives a change too.

    | `name` | Values |
    |---|---|
    | `bypass` | False, True, or the duration of a timed bypass in seconds |
    | `AGENT.in_command` | True or False |
    | `ID.dismissed` | False or True |
    | `AGENT.alongside` | None, or a mapping of `body`, `distance` and `duration` |
    | A parameter, such as `keep_out.diver` | None if unset. A zone is a flat list of x and y. |

    Attributes:
        time: When the change was made, s.
        name: The control, or the parameter's dotted name.
        old: The value before the change. It can be written as JSON.
        new: The value after the change. It can be written as JSON.
    """

    time: float
    name: str
    old: Any
    new: Any


class Intervention(NamedTuple):
    """The start or the end of a time during which the filter changes an agent's commands.

    The fields are those of the ROS message `Intervention`, with `time` and `agent` in place of
    `header` and `id`.

    Attributes:
        time: The time of the step, s.
        agent: The id of the vehicle.
        active: True at the start, and False at the end.
        cause: The id of the other body, or `"<zone>"`. It is empty if there is no cause to name.
        name: The other body's name, such as a ship's name from AIS. It is empty if unknown.
        closest_distance: The distance at the closest point of approach without the intervention, as
            predicted at the start, m. It is NaN if there is none.
        closest_time: The time from the start to that closest point of approach, s, or NaN.
        limit: The smallest distance allowed to the cause, m.
        action: What the filter is doing, such as "turning to starboard". At the end, it lists
            everything that was done.
        duration: How long the commands have been changed, s.
        passed: The smallest distance to the cause since the start, m.
        text: All of this as one line for a log.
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
    """The id under which a body is shown to users: all lidar discs share `LIDAR_ID`."""
    return LIDAR_ID if _DISC.fullmatch(body) else body


def printable(text: str) -> str:
    """Escape line breaks and control characters, so that text is safe to print on one line."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def plain_name(name: str) -> str:
    """A ship's name, shortened and escaped: anybody with a transponder can choose it."""
    return printable(name.strip()[:_LONGEST_NAME])


def figure(value: float) -> str:
    """A distance or a time for a sentence: two or three digits, and no exponent."""
    digits = 0 if abs(value) >= 100 else 1 if abs(value) >= 1 else 2
    text = f"{value:,.{digits}f}"
    return text.rstrip("0").rstrip(".") if digits else text
