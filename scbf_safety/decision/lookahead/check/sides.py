"""The side on which a detour passes each body.

Changing sides halfway uses up room and misleads the other vessel, so the look-ahead avoids it.
"""

import math

from scbf_safety.decision.lookahead import scales
from scbf_safety.decision.lookahead.check.conflicts import CLOSE
from scbf_safety.decision.lookahead.check.encounter import (
    closest_approach,
    could_be_within,
    spacing_between,
)
from scbf_safety.decision.lookahead.records import Path, Scene
from scbf_safety.kernels.geometry import norm
from scbf_safety.kernels.jit import kernel
from scbf_safety.kernels.tables import Integers

_HORIZON = 12.0  # time scales: longer than the longest hold, so that the pass itself is seen
_STILL_CLOSING = 0.95  # of the present distance: a larger miss distance means the pass is over
_NEARLY_CLEAR = 0.9  # limits: if the miss distance is less than this, the side is not worth keeping


@kernel
def committed_side(scene: Scene, i: int, j: int) -> float:
    """The sign of the side on which agent i's path will pass close by body j, or else zero."""
    path, spacing = scene.paths[i], spacing_between(scene, i, j, 0.0)
    horizon = _HORIZON * scales.time_scale(scene.states[i].sizes, spacing.limit)
    distance = norm(scene.bodies[j].position - scene.bodies[i].position)
    close = min(CLOSE * spacing.limit, _STILL_CLOSING * distance)
    if not could_be_within(path, scene.paths[j], close, horizon):
        return 0.0
    encounter = closest_approach(path, scene.paths[j], spacing, horizon)
    passes = _NEARLY_CLEAR * spacing.limit < encounter.miss_distance < close
    return math.copysign(1.0, encounter.side) if passes else 0.0


@kernel
def changes_side(scene: Scene, i: int, path: Path, near: Integers) -> bool:
    """Whether `path` passes some body on the opposite side to agent i's committed path."""
    for j in near:
        side = committed_side(scene, i, j)
        if side != 0:
            spacing = spacing_between(scene, i, j, 0.0)
            horizon = _HORIZON * scales.time_scale(scene.states[i].sizes, spacing.limit)
            if side * closest_approach(path, scene.paths[j], spacing, horizon).side < 0:
                return True
    return False
