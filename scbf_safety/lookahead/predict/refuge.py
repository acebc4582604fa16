"""Room to circle.

A vehicle that cannot stop is safe among walls only while it can still reach a circle that it can
fly for ever. So every plan ends in one, its *refuge*, as late along the way as one fits. That is
what keeps it out of a narrow dead end, and still lets it through a narrow channel.
"""

import math

from scbf_safety.kernels.geometry import TINY, norm
from scbf_safety.kernels.jit import Record, Table, kernel
from scbf_safety.lookahead.predict.paths import piece_at, place
from scbf_safety.lookahead.predict.shore import MOST_SOUNDINGS, skirt, sounding


@kernel
def _circle_at(
    path: Record, shore: Table, pilot: Record, settings: Record, time: float
) -> tuple[float, complex, float]:
    """The roomier of the two circles that touch a path: the room it lacks, its centre, its side."""
    k = piece_at(path, time)
    point = place(path, k, time) + path.velocity[k] * settings.turn_lag
    to_port = 1j * path.velocity[k] / (norm(path.velocity[k]) + TINY) * pilot.loiter_radius
    port, starboard = sounding(shore, point + to_port)[0], sounding(shore, point - to_port)[0]
    side = 1.0 if port > starboard + 1e-6 * pilot.loiter_radius else -1.0
    needed = pilot.loiter_radius + pilot.loiter_slack + pilot.shore_margin
    needed += pilot.wander + pilot.shore_comfort
    return needed - max(port, starboard), point + side * to_port, side


@kernel
def _end_of_channel(
    path: Record, shore: Table, pilot: Record, settings: Record, time: float
) -> float:
    """Follow a path on from `time` until a circle fits or the water ends."""
    for _ in range(MOST_SOUNDINGS):
        k = piece_at(path, time)
        spare = sounding(shore, place(path, k, time))[0] - pilot.shore_margin - pilot.wander
        if spare < 0 or _circle_at(path, shore, pilot, settings, time)[0] <= 0:
            break
        time += max(spare, pilot.stride) / (norm(path.velocity[k]) + TINY)
    return time


@kernel
def find_refuge(
    plan: Record, path: Record, shore: Table, pilot: Record, settings: Record, latest: float
) -> None:
    """Give a plan the last circle that fits beside its path, before the shore and by `latest`.

    Where none fits, it gets the roomiest that at least stays in the water, or else none.
    """
    horizon = min(max(plan.hold, 0.0) + pilot.shore_watch, latest)
    time = skirt(path, shore, pilot, 0.0, horizon).aground
    if math.isinf(time):
        time = min(_end_of_channel(path, shore, pilot, settings, horizon), latest)
    least = pilot.shore_comfort + pilot.wander + pilot.shore_margin - settings.position_error
    for _ in range(MOST_SOUNDINGS):
        lack, centre, side = _circle_at(path, shore, pilot, settings, time)
        if lack < least:
            least, plan.refuge, plan.centre, plan.side = lack, time - settings.latency, centre, side
        if lack <= 0 or time <= settings.latency:
            return
        k = piece_at(path, time)
        back = max(lack, pilot.stride) / (norm(path.velocity[k]) + TINY)
        time = max(time - back, path.time[k] * (1 - 1e-9), settings.latency)
