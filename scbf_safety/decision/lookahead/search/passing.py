"""The conventional passing sides, which `passing: starboard` prefers where they are safe."""

import math

from scbf_safety.decision.lookahead.check.conflicts import CLOSE
from scbf_safety.decision.lookahead.check.encounter import GRAZING, are_neighbours
from scbf_safety.decision.lookahead.predict.lane import offset_of
from scbf_safety.decision.lookahead.records import Scene
from scbf_safety.kernels.geometry import bearing, norm, time_of_closest, unit, wrap
from scbf_safety.kernels.jit import kernel
from scbf_safety.kernels.records import Body

APPARENT_TURN = math.radians(20)  # the least alteration that another vessel will notice
_HEAD_ON = math.radians(15)  # off the reciprocal course, within which a meeting is head-on
_ABAFT = math.radians(112.5)  # off a vessel's bow, beyond which one is overtaking it
_AT_REST = 0.1  # of the agent's speed: a slower vessel has no meaningful course
_CLOSING = 0.99  # of the present distance: a larger miss distance means that they are parting
_PORT_TURN = 0.01  # rad: a smaller alteration to port counts as standing on


@kernel
def keeps_own_lane(scene: Scene, i: int, j: int, limit: float) -> bool:
    """Whether body j is a neighbour whose lane has already settled the side on which it passes."""
    lane = scene.states[i].lane
    is_beside = abs(offset_of(lane, scene.bodies[j].position)) > GRAZING * limit
    return lane.known and is_beside and are_neighbours(scene, i, j)


@kernel
def breaks_convention(
    own: Body, other: Body, course: float, turn: float, side: float, limit: float
) -> bool:
    """Whether a plan that turns by `turn` and passes on `side` goes against the convention.

    The meeting is classed by the wanted course, so that the detour itself does not change it.
    """
    offset, closing = other.position - own.position, other.velocity - own.speed * unit(course)
    miss_distance = norm(offset + closing * time_of_closest(offset, closing, math.inf))
    no_risk = miss_distance > min(CLOSE * limit, _CLOSING * norm(offset))
    if no_risk or other.speed < _AT_REST * own.speed:
        return False
    seen, seen_by_other = wrap(bearing(offset) - course), bearing(-offset / other.velocity)
    if max(abs(seen), abs(seen_by_other)) > _ABAFT:
        return False  # Either side will do for overtaking.
    head_on = abs(wrap(bearing(other.velocity) - course - math.pi)) < _HEAD_ON
    if head_on or seen < 0:
        # Port to port, and astern of a vessel from starboard, the other's bearing draws left.
        return side < 0
    return turn > _PORT_TURN
