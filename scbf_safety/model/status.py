"""The possible outcomes of a step for one agent."""

from enum import IntEnum


class Status(IntEnum):
    """The outcome of a step for one agent, in rising order of severity.

    The status of a whole step is the highest among its agents.
    """

    NOMINAL = 0
    """The nominal command passed unchanged, except for being clipped to the vehicle's limits."""
    FILTERED = 1
    """The command was changed to keep separation or to respect the zones, and all is clear."""
    OUT_OF_TIME = 2
    """The time budget ran out before a new plan was found, so the previous plan was kept."""
    NO_SAFE_COMMAND = 3
    """No plan is clear, or the paper's QP is infeasible. The least unsafe command is given.

    The shore does not cause this status while the guard assures the agent.
    """
    ZONE_CONFLICT = 4
    """Separation and the zones, with their margin, cannot both be kept.

    `zone_margin` is given up first, then separation, and the polygons last.
    """
    OUTSIDE_ZONE = 5
    """The agent is outside the allowed area or within `zone_margin`, and is being steered back."""
    SEPARATION_LOST = 6
    """The agent is already inside a safety radius."""
