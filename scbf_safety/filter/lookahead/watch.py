"""Whether a path is clear: of whom, by how much, and how far ahead that matters."""

import math
from typing import NamedTuple

import numpy as np

from scbf_safety.filter.geometry import TINY, clip, cross, norm
from scbf_safety.filter.jit import Record, Table, kernel
from scbf_safety.filter.lookahead import scales
from scbf_safety.filter.lookahead.encounter import Room, least_possible, meet
from scbf_safety.filter.lookahead.rollout import fly
from scbf_safety.filter.lookahead.shore import end_of_channel, find_refuge, skirt
from scbf_safety.filter.lookahead.tables import Scene
from scbf_safety.filter.records import NOBODY, ZONE

SHORE_WATCH = 12.0  # beats
_COMPANY = 0.6  # vehicles whose velocities differ by less than this share travel together


class Outlook(NamedTuple):
    clearance: float  # the least distance / limit
    slack: float  # beyond the safety margins, m: negative if the path is not clear
    ease: float  # beyond the comfort too
    cause: int  # who leaves the least ease
    crowded: bool  # somebody who is not in company passes within twice the limit


@kernel
def room_between(
    own: Record, pilot: Record, other: Record, other_pilot: Record, is_agent: bool,
    settings: Record, level: float,
) -> Room:  # fmt: skip
    """The room that an agent keeps from another body. `other_pilot` is read only for an agent."""
    if is_agent:
        limit, ramp = max(own.radius, other.radius), min(pilot.reaction, other_pilot.reaction)
        wander = pilot.wander + other_pilot.wander
    else:
        limit, ramp = other.radius, pilot.reaction
        wander = pilot.wander + scales.obstacle_wander(pilot, settings)
    margin = 2 * settings.position_error + scales.CHORD * own.radius
    return Room(limit, margin, ramp, wander, level * scales.comfort(limit, settings))


@kernel
def look(scene: Scene, i: int, path: Record, near: Table, level: float) -> Outlook:
    """Hold agent i's path against its neighbours' and the shore, with `level` times the comfort."""
    settings, bodies, pilots, paths = scene.settings, scene.bodies, scene.pilots, scene.paths
    own, pilot, agents = bodies[i], pilots[i], len(pilots)
    clearance = slack = ease = math.inf
    cause, crowded = np.int64(NOBODY), False
    for j in near:
        other, other_pilot = bodies[j], pilots[min(j, agents - 1)]
        room = room_between(own, pilot, other, other_pilot, j < agents, settings, level)
        beat = scales.beat(pilot, room.limit)
        horizon = beat * (scales.WATCH_EARLY if settings.starboard else scales.WATCH)
        if j < agents:
            # The nimbler of two agents answers first, and sets how far ahead both look.
            other_beat = scales.beat(other_pilot, room.limit)
            horizon *= 1.0 if beat < 1.5 * other_beat else 0.6 * other_beat / beat
        apart = norm(other.velocity - own.velocity) / pilot.pace
        if level > scales.CHOOSE:
            horizon *= scales.RELEASE_WATCH
        elif j < agents or paths[j].shared >= 0:
            # In a crowd the room to answer may be gone later, so nothing waits.
            at_leisure = not (pilot.crowded or (j < agents and other_pilot.crowded))
            senior = i < paths[j].shared
            horizon = _patience(own, pilot, other, horizon, senior, at_leisure, settings)
        elif settings.guided:
            horizon = min(horizon, pilot.reaction + beat / 2)
        bound = least_possible(path, paths[j], horizon)
        needed = 2 * room.limit + room.margin + room.wander + room.comfort
        if bound < max(needed, clearance * room.limit):
            encounter = meet(path, paths[j], room, horizon)
            clearance = min(clearance, encounter.distance / max(room.limit, TINY))
            slack = min(slack, encounter.slack)
            crowded |= encounter.distance < 2 * room.limit and (j >= agents or apart > _COMPANY)
            if encounter.ease < ease:
                ease, cause = encounter.ease, j
    if len(scene.shore):
        horizon = SHORE_WATCH * scales.beat(pilot, own.radius)
        afloat, at_ease, _, _ = skirt(path, scene.shore, pilot, settings, min(level, 1.0), horizon)
        slack = min(slack, afloat)
        if at_ease < min(ease, 0.0):
            ease, cause = at_ease, np.int64(ZONE)
    return Outlook(max(clearance, 0.0), slack, ease, cause, crowded)


@kernel
def committed_side(scene: Scene, i: int, j: int) -> float:
    """The sign of the side on which agent i's detour clears body j closely, or else zero."""
    pilot, other_pilot = scene.pilots[i], scene.pilots[min(j, len(scene.pilots) - 1)]
    own, other, is_agent = scene.bodies[i], scene.bodies[j], j < len(scene.pilots)
    room = room_between(own, pilot, other, other_pilot, is_agent, scene.settings, 0.0)
    horizon = SHORE_WATCH * scales.beat(pilot, room.limit)
    close = min(2 * room.limit, 0.95 * norm(other.position - own.position))
    if not pilot.detour or least_possible(scene.paths[i], scene.paths[j], horizon) > close:
        return 0.0
    encounter = meet(scene.paths[i], scene.paths[j], room, horizon)
    return (
        math.copysign(1.0, encounter.side) if 0.9 * room.limit < encounter.distance < close else 0.0
    )


@kernel
def _patience(
    own: Record,
    pilot: Record,
    other: Record,
    horizon: float,
    senior: bool,
    at_leisure: bool,
    settings: Record,
) -> float:
    """How far ahead to look at a vehicle that will also give way.

    Vehicles in company converge a little at every turn and correction, and their planners see to
    that. Such a conflict is slow, so it can wait until there is just time to answer it.
    """
    apart = norm(other.velocity - own.velocity) / pilot.pace
    shortest = min(pilot.reaction * (1.0 if senior else 1.2), horizon)
    stands_on = settings.starboard and apart < 1.9 and cross(own.velocity, other.velocity) < 0
    if senior or stands_on:
        horizon = max(0.6 * horizon, shortest)
    share = clip(2 * apart / _COMPANY - 1, 0.0, 1.0) if at_leisure else 1.0
    return float(shortest + (horizon - shortest) * share)


@kernel
def chart(scene: Scene, i: int, plan: Record, path: Record, first: float, latest: float) -> None:
    """Fly a new plan, ending it in a refuge before it meets the shore, and by time `latest`."""
    settings, body, pilot, shore = scene.settings, scene.bodies[i], scene.pilots[i], scene.shore
    plan.refuge = math.inf
    fly(path, plan, body, pilot, settings, first)
    if len(shore):
        horizon = min(plan.hold + SHORE_WATCH * scales.beat(pilot, body.radius), latest)
        end = skirt(path, shore, pilot, settings, 0.0, horizon)[3]
        if math.isinf(end):
            end = end_of_channel(path, shore, pilot, settings, horizon)
        find_refuge(plan, path, shore, pilot, settings, min(end, latest))
        fly(path, plan, body, pilot, settings, first)
