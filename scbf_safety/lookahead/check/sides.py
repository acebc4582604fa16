"""The side on which a detour passes each body. Changing it halfway costs room, and misleads."""

import math

from scbf_safety.kernels.geometry import norm
from scbf_safety.kernels.jit import Record, Table, kernel
from scbf_safety.lookahead import scales
from scbf_safety.lookahead.check.conflicts import room_between
from scbf_safety.lookahead.check.encounter import could_be_within, meet
from scbf_safety.lookahead.records import Scene

_BEATS = 12.0


@kernel
def close_side(scene: Scene, i: int, path: Record, j: int) -> float:
    """The sign of the side on which agent i's path will clear body j closely, or else zero."""
    room = room_between(scene, i, j, 0.0)
    horizon = _BEATS * scales.beat(scene.pilots[i], room.limit)
    close = min(2 * room.limit, 0.95 * norm(scene.bodies[j].position - scene.bodies[i].position))
    if not could_be_within(path, scene.paths[j], close, horizon):
        return 0.0
    encounter = meet(path, scene.paths[j], room, horizon)
    clears = 0.9 * room.limit < encounter.distance < close
    return math.copysign(1.0, encounter.side) if clears else 0.0


@kernel
def changes_side(scene: Scene, i: int, path: Record, near: Table) -> bool:
    """Whether a path passes somebody on the other side than agent i's committed path does."""
    for j in near:
        side = close_side(scene, i, scene.paths[i], j)
        if side != 0:
            room = room_between(scene, i, j, 0.0)
            horizon = _BEATS * scales.beat(scene.pilots[i], room.limit)
            if side * meet(path, scene.paths[j], room, horizon).side < 0:
                return True
    return False
