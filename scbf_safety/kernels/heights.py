"""Vertical separation: two bodies that stay apart in height or depth are not in conflict."""

import math

from scbf_safety.kernels.jit import kernel
from scbf_safety.kernels.records import Body


@kernel
def time_until_level(agent: Body, other: Body) -> float:
    """When two bodies are no longer vertically separated, s: zero if they are not now.

    They count as level from then on, since a climb may end at any height. An unknown height or an
    unset separation makes them level now.
    """
    gap = other.height - agent.height
    spare = abs(gap) - other.height_error - agent.vertical_separation
    if not spare >= 0:
        return 0.0
    closing = (agent.climb - other.climb) * math.copysign(1.0, gap)
    return spare / closing if closing > 0 else math.inf
