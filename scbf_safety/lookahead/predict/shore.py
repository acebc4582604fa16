"""The zones' boundary, and how far a point or a path is from it."""

import math
from typing import NamedTuple

import numpy as np

from scbf_safety.kernels.geometry import TINY, cross, norm, time_of_closest
from scbf_safety.kernels.jit import Record, Table, kernel
from scbf_safety.lookahead.predict.paths import place
from scbf_safety.lookahead.records import EDGES_PER_STRETCH, STRETCH

MOST_SOUNDINGS = 4000  # along one path


class Passage(NamedTuple):
    slack: float  # the least distance beyond the margin, m
    ease: float  # the same, beyond the comfort too
    dwell: float  # the integral of the missing slack, m s
    aground: float  # when the slack runs out, having been there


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
def sounding(shore: Table, point: complex) -> tuple[float, complex, complex]:
    """The distance to the boundary (negative outside), its nearest edge, and the way there."""
    nearest, side, along, toward = math.inf, 1.0, 1 + 0j, 0j
    for stretch in shore:
        nearest = min(nearest, (norm(point - stretch.centre) + stretch.radius) * 1.001)
    for stretch in shore:
        if norm(point - stretch.centre) - stretch.radius > nearest:
            continue
        for k in range(stretch.count):
            offset, edge = stretch.start[k] - point, stretch.end[k] - stretch.start[k]
            way = offset + edge * time_of_closest(offset, edge, 1.0)
            distance = norm(way)
            if distance < nearest * (1 + 1e-9):
                # Two edges tie at their corner. The one seen more squarely has the right side.
                left = cross(offset, edge) / norm(edge)
                if distance < nearest * (1 - 1e-9) or abs(left) > abs(side):
                    side, along, toward = left, edge, way
                nearest = min(nearest, distance)
    return nearest if side >= 0 else -nearest, along, toward


@kernel
def skirt(path: Record, shore: Table, pilot: Record, level: float, horizon: float) -> Passage:
    """Follow a path along the shore. No step is longer than the open water around its start.

    For an agent that is astray, the way back to the water counts only toward the dwell.
    """
    extra = level * pilot.shore_comfort
    slack = ease = aground = math.inf
    time, dwell, afloat, astray, k = 0.0, 0.0, False, pilot.astray, 0
    for _ in range(MOST_SOUNDINGS):
        grown = min(time * pilot.pace / (3 * pilot.turn_radius), 1.0)
        spare = sounding(shore, place(path, k, time))[0] - path.spread[k] - pilot.shore_margin
        spare -= pilot.wander * grown
        astray = astray and spare < pilot.shore_comfort
        if not astray:
            slack, ease = min(slack, spare), min(ease, spare - extra * grown)
            if afloat and spare < 0:
                aground = min(aground, time)
            afloat = spare >= 0
        if time >= horizon:
            return Passage(slack, ease, dwell, aground)
        clear = spare - pilot.wander - extra if spare >= 0 else -spare
        step = max(clear, pilot.stride) / (norm(path.velocity[k]) + TINY)
        end = min(time + step, path.time[k + 1], horizon)
        dwell += max(-spare, 0.0) * (end - time)
        time = end
        k += path.time[k + 1] <= time
    return Passage(slack, ease, dwell, min(aground, time))  # what was not sounded is not clear
