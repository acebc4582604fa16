"""What a step can come to."""

from enum import IntEnum


class Status(IntEnum):
    """In rising order of concern. A step's status is the highest among its agents."""

    NOMINAL = 0
    """The nominal command passed, cut to the limits at most."""
    FILTERED = 1
    """The command was changed to keep separation or to keep to the zones."""
    OUT_OF_TIME = 2
    """The time budget ran out before a new plan was found, and the committed one was kept."""
    NO_SAFE_COMMAND = 3
    """No command satisfies everything. This one violates least."""
    ZONE_CONFLICT = 4
    """Only leaving the zones would keep separation. The zones are kept."""
    OUTSIDE_ZONE = 5
    """The agent is outside the open water or within its margin, and is being led back."""
    SEPARATION_LOST = 6
    """The agent is already inside a safety radius."""
