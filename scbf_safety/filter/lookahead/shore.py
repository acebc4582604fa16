"""The zones' boundary: how far a point or a path is from it, and where there is room to circle.

A vehicle that cannot stop is safe among walls only while it can still reach a circle that it can
fly for ever. So every plan ends in one, its *refuge*, as late along the way as one fits.
"""

import math

import numpy as np

from scbf_safety.filter.geometry import TINY, cross, norm, time_of_closest
from scbf_safety.filter.jit import Record, Table, kernel
from scbf_safety.filter.lookahead.paths import piece_at, place
from scbf_safety.filter.lookahead.scales import CHOOSE
from scbf_safety.filter.lookahead.tables import EDGES_PER_STRETCH, STRETCH

_MOST_PROBES = 4000  # along one path


def stretches(edges: Table) -> Table:
    """Group (k, 2) edges, so that a search for the nearest can pass over most of them."""
    shore = np.zeros(math.ceil(len(edges) / EDGES_PER_STRETCH), STRETCH)
    for k, stretch in enumerate(shore):
        part = edges[k * EDGES_PER_STRETCH : (k + 1) * EDGES_PER_STRETCH]
        stretch["count"], stretch["centre"] = len(part), part.mean()
        stretch["radius"] = np.abs(part - part.mean()).max()
        stretch["start"][: len(part)], stretch["end"][: len(part)] = part.T
    return shore


@kernel
def sounding(shore: Table, point: complex) -> tuple[float, complex]:
    """The distance to the boundary, negative outside the open water, and the nearest edge."""
    nearest, side, along = math.inf, 1.0, 1 + 0j
    for stretch in shore:
        nearest = min(nearest, (norm(point - stretch.centre) + stretch.radius) * 1.001)
    for stretch in shore:
        if norm(point - stretch.centre) - stretch.radius > nearest:
            continue
        for k in range(stretch.count):
            offset, edge = stretch.start[k] - point, stretch.end[k] - stretch.start[k]
            distance = norm(offset + edge * time_of_closest(offset, edge, 1.0))
            if distance < nearest * (1 + 1e-9):
                # Two edges tie at their corner. The one seen more squarely has the right side.
                left = cross(offset, edge) / norm(edge)
                if distance < nearest * (1 - 1e-9) or abs(left) > abs(side):
                    side, along = left, edge
                nearest = min(nearest, distance)
    return nearest if side >= 0 else -nearest, along


@kernel
def _stride(pilot: Record, settings: Record) -> float:
    """The shortest step between two soundings, m."""
    return float(max(0.2 * pilot.turn_radius, 0.3 * settings.zone_margin))


@kernel
def shore_margin(pilot: Record, settings: Record) -> float:
    """The margin at a sounding. It covers a corner that pokes in between two of them."""
    return math.hypot(settings.zone_margin + settings.position_error, _stride(pilot, settings) / 2)


@kernel
def shore_comfort(pilot: Record, settings: Record) -> float:
    return float(
        0.25 * pilot.turn_radius + 0.1 * settings.zone_margin + 2 * settings.position_error
    )


@kernel
def skirt(
    path: Record, shore: Table, pilot: Record, settings: Record, level: float, horizon: float
) -> tuple[float, float, float, float]:
    """Follow a path along the shore. No step is longer than the open water around its start.

    Returns the least slack, the least slack beyond `level` times the comfort, the integral of the
    missing slack, and the time at which the path first leaves the open water.
    """
    margin, stride = shore_margin(pilot, settings), _stride(pilot, settings)
    extra = level * shore_comfort(pilot, settings)
    slack = ease = aground = math.inf
    time, dwell, afloat, k = 0.0, 0.0, False, 0
    for _ in range(_MOST_PROBES):
        grown = min(time * pilot.pace / (3 * pilot.turn_radius), 1.0)
        spare = sounding(shore, place(path, k, time))[0] - path.spread[k] - margin
        spare -= pilot.wander * grown
        slack, ease = min(slack, spare), min(ease, spare - extra * grown)
        if afloat and spare < 0:
            aground = min(aground, time)
        afloat = spare >= 0
        clear = spare - pilot.wander - extra if afloat else -spare / 2
        step = max(clear, stride) / (norm(path.velocity[k]) + TINY)
        end = min(time + step, path.time[k + 1], horizon)
        dwell += max(-spare, 0.0) * (end - time)
        if time >= horizon:
            break
        time = end
        k += path.time[k + 1] <= time
    return slack, ease, dwell, aground


@kernel
def find_refuge(
    plan: Record, path: Record, shore: Table, pilot: Record, settings: Record, latest: float
) -> None:
    """Give a plan the last circle that fits beside its path, going back from time `latest`."""
    needed = pilot.loiter_radius + pilot.loiter_slack + shore_margin(pilot, settings)
    needed += pilot.wander + CHOOSE * shore_comfort(pilot, settings)
    time, roomiest = latest, -math.inf
    for _ in range(_MOST_PROBES):
        k = piece_at(path, time)
        speed = norm(path.velocity[k]) + TINY
        point = place(path, k, time) + path.velocity[k] * settings.turn_lag
        to_port = 1j * path.velocity[k] / speed * pilot.loiter_radius
        port, starboard = sounding(shore, point + to_port)[0], sounding(shore, point - to_port)[0]
        side = 1.0 if port > starboard + 1e-6 * needed else -1.0
        depth = max(port, starboard)
        if depth > roomiest:  # if none fits, the roomiest is the one to be judged
            roomiest, plan.refuge = depth, time - settings.latency
            plan.centre, plan.side = point + side * to_port, side
        if depth >= needed or time <= settings.latency:
            return
        back = max(needed - depth, _stride(pilot, settings)) / speed
        time = max(time - back, path.time[k] * (1 - 1e-9), settings.latency)


@kernel
def end_of_channel(
    path: Record, shore: Table, pilot: Record, settings: Record, time: float
) -> float:
    """Follow the path on from `time` while the water is too narrow to circle in."""
    margin = shore_margin(pilot, settings)
    wide = 2 * (pilot.loiter_radius + pilot.loiter_slack + shore_comfort(pilot, settings)) + margin
    for _ in range(_MOST_PROBES):
        k = piece_at(path, time)
        point, speed = place(path, k, time), norm(path.velocity[k]) + TINY
        depth, edge = sounding(shore, point)
        across = 1j * edge / norm(edge) * max(wide / 2 - depth + margin, 0.0)
        if depth < margin or sounding(shore, point + across)[0] >= wide / 2 + margin / 2:
            break
        time += max(depth - margin, _stride(pilot, settings)) / speed
    return time
