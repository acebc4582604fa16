"""How near two paths come, at every instant and not only at samples."""

import math
from typing import NamedTuple

from scbf_safety.kernels.geometry import TINY, cross, dot, norm, time_of_closest
from scbf_safety.kernels.jit import Record, kernel
from scbf_safety.lookahead.predict.paths import place


class Room(NamedTuple):
    """What two bodies must keep between them, m. The last two grow from zero over `ramp` s."""

    limit: float
    margin: float  # for errors that are there now
    ramp: float
    wander: float  # for errors that build up
    comfort: float  # hysteresis, not needed for safety


class Encounter(NamedTuple):
    distance: float  # the least, m
    slack: float  # the least distance beyond the limit and the safety margins, m
    ease: float  # the same, beyond the comfort too
    onset: float  # when the slack first runs out, s
    dwell: float  # the integral of the missing slack, m s
    side: float  # at the least distance: positive where the other's bearing is drawing left


@kernel
def could_be_within(a: Record, b: Record, distance: float, horizon: float) -> bool:
    """A quick test that is never wrong when it says no."""
    offset, velocity = b.origin - a.origin, b.onward - a.onward
    nearest = offset + velocity * time_of_closest(offset, velocity, horizon)
    return bool(dot(nearest, nearest) < (distance + a.sway + b.sway) ** 2)


@kernel
def meet(a: Record, b: Record, room: Room, horizon: float) -> Encounter:
    """Walk both paths together. Within each shared piece the closest approach has a closed form."""
    distance = slack = ease = onset = math.inf
    time = dwell = side = 0.0
    i = j = 0
    while time < horizon:
        end = min(a.time[i + 1], b.time[j + 1], room.ramp if time < room.ramp else horizon, horizon)
        offset, velocity = place(b, j, time) - place(a, i, time), b.velocity[j] - a.velocity[i]
        closest = time_of_closest(offset, velocity, end - time)
        gap, spread = norm(offset + velocity * closest), a.spread[i] + b.spread[j]
        if gap - spread < distance:
            distance, side = gap - spread, cross(offset, velocity)
        spare = gap - spread - room.limit - room.margin
        grown = min((time + closest) / room.ramp, 1.0)
        missing = room.wander * grown - spare
        slack, ease = min(slack, -missing), min(ease, -missing - room.comfort * grown)
        if end <= room.ramp:  # the margins may be growing faster than the distance
            spare += norm(offset + velocity * (end - time)) - gap
            slack = min(slack, spare - room.wander * end / room.ramp)
            ease = min(ease, spare - (room.wander + room.comfort) * end / room.ramp)
        if missing > 0:
            inside = math.sqrt(missing * (missing + 2 * gap)) / (norm(velocity) + TINY)
            entry = max(closest - inside, 0.0)
            onset = min(onset, time + entry)
            dwell += missing * (min(closest + inside, end - time) - entry)
        time = end
        i += a.time[i + 1] <= time
        j += b.time[j + 1] <= time
    return Encounter(distance, slack, ease, onset, dwell, side)
