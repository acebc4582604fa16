"""Find the first time at which a tube comes too near to another tube, or to the shore."""

import math

from scbf_safety.guard.tubes import Terms, Tube, flown, trace_line
from scbf_safety.kernels.geometry import cross, dot, norm, time_of_closest
from scbf_safety.kernels.jit import inlined_kernel, kernel
from scbf_safety.kernels.records import Stretch
from scbf_safety.kernels.tables import Table

FOREVER = 1e9  # s, or thirty years. Beyond that, rounding would decide if parallel courses meet.
NEVER = math.inf


@inlined_kernel
def may_meet(tube: Tube, point: complex, velocity: complex, reach: float) -> bool:
    """A quick test: False if the tube surely stays over `reach` from a steadily moving point."""
    offset, closing = point - tube.origin, velocity - tube.velocity
    square = (tube.reach + reach) ** 2
    passes = cross(offset, closing) ** 2 > square * dot(closing, closing)
    return not (dot(offset, offset) > square) & ((dot(offset, closing) >= 0) | passes)


@kernel
def first_contact(
    one: Tube, other: Tube, edge: complex, limit: float, least: float, time: float
) -> float:
    """A time from `time` on at which the tubes are within `limit` + `least`, or else NEVER.

    NEVER proves that they keep `limit` apart. With an `edge`, `other` is a segment of that vector.
    A distance is convex, so after h seconds the room is at least room + opening·h − bend·h² / 2.
    It also shrinks no faster than the two move. Time advances to where the better bound is zero.
    """
    i = j = 0
    while time < FOREVER:
        while one.arcs[i].end <= time:
            i += 1
        while other.arcs[j].end <= time:
            j += 1
        a, b = one.arcs[i], other.arcs[j]
        chord_a, velocity_a = flown(a.velocity, a.turn_rate, time - a.start)
        chord_b, velocity_b = flown(b.velocity, b.turn_rate, time - b.start)
        gap = b.point - a.point + chord_b - chord_a
        gap += edge * time_of_closest(gap, edge, 1.0)
        distance = norm(gap)
        room = distance - limit - a.radius - one.margin - b.radius - other.margin
        if not room >= least:
            return time
        closing = velocity_b - velocity_a
        opening = dot(gap, closing) / distance
        bend = norm(a.velocity) * abs(a.turn_rate) + norm(b.velocity) * abs(b.turn_rate)
        pace = (math.sqrt(opening**2 + 2 * bend * room) - opening) / 2
        passes = abs(cross(gap, closing)) > (distance - room + least) * norm(closing)
        is_open = pace <= 0 or (passes and bend == 0 and edge == 0)  # two straights that miss
        exact = min(NEVER if is_open else time + room / pace, a.end, b.end)
        # The disc of an ending appears all at once, so time must not skip past its start.
        rough = time + room / (one.speed + other.speed) if exact < NEVER else NEVER
        for start in (one.ending, other.ending):
            rough = min(rough, start) if start > time else rough
        time = max(exact, rough)
    return NEVER


@kernel
def shore_contact(
    tube: Tube, scratch: Tube, shore: Table[Stretch], terms: Terms, limit: float
) -> float:
    """As `first_contact`, against every edge of the shore. `scratch` is overwritten."""
    for stretch in shore:
        if may_meet(tube, stretch.centre, -terms.drift, stretch.radius + limit):
            for k in range(stretch.count):
                edge = stretch.end[k] - stretch.start[k]
                trace_line(scratch, stretch.start[k], -terms.drift, 0.0)
                time = first_contact(tube, scratch, edge, limit, terms.resolution, 0.0)
                if time < NEVER:
                    return time
    return NEVER


@kernel
def is_afloat(point: complex, shore: Table[Stretch], terms: Terms) -> bool:
    """Whether a point is in the open water, by counting the shore's edges due east of it."""
    afloat = not terms.is_fenced
    for stretch in shore:
        if abs(stretch.centre.imag - point.imag) <= stretch.radius + terms.resolution:
            for k in range(stretch.count):
                start, end = stretch.start[k] - point, stretch.end[k] - point
                if (start.imag > 0) != (end.imag > 0) and (cross(start, end) > 0) == (end.imag > 0):
                    afloat = not afloat
    return afloat
