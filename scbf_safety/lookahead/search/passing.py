"""The conventional way to pass, as a price on plans that do otherwise. Safety costs far more."""

import math

from scbf_safety.kernels.geometry import bearing, norm, time_of_closest, unit, wrap
from scbf_safety.kernels.jit import Record, kernel

WRONG_SIDE = 12.0  # scales of lost progress: more than a full round turn
CLEAR_TURN = math.radians(20)  # the least alteration that another vessel will notice
_HEAD_ON = math.radians(15)  # off the reciprocal course
_ABAFT = math.radians(112.5)  # beyond this from a vessel's bow, one is overtaking it


@kernel
def breach(
    own: Record, other: Record, course: float, turn: float, side: float, limit: float
) -> bool:
    """Whether a plan that turns by `turn` and passes on `side` goes against the convention.

    The meeting is classed by the wanted course, so that the detour itself does not change it.
    """
    offset, closing = other.position - own.position, other.velocity - own.speed * unit(course)
    miss = norm(offset + closing * time_of_closest(offset, closing, math.inf))
    if other.speed < 0.1 * own.speed or miss > min(2 * limit, 0.99 * norm(offset)):
        return False  # at anchor, or no risk
    seen, seen_by_other = wrap(bearing(offset) - course), bearing(-offset / other.velocity)
    if max(abs(seen), abs(seen_by_other)) > _ABAFT:
        return False  # either side will do for overtaking
    head_on = abs(wrap(bearing(other.velocity) - course - math.pi)) < _HEAD_ON
    if head_on or seen < 0:
        return side < 0  # port to port, and astern of a vessel from starboard, both draw left
    return turn > 0.01
