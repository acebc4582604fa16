"""Whether a path is clear: of whom, by how much, and how far ahead that matters."""

import math
from typing import NamedTuple

import numpy as np

from scbf_safety.kernels.geometry import TINY, clip, cross, norm
from scbf_safety.kernels.jit import Record, Table, allocating_kernel, kernel
from scbf_safety.kernels.neighbours import near_bodies
from scbf_safety.kernels.records import NOBODY, ZONE
from scbf_safety.lookahead import scales
from scbf_safety.lookahead.check.encounter import Room, could_be_within, meet
from scbf_safety.lookahead.predict.shore import skirt
from scbf_safety.lookahead.records import Scene

_COMPANY = 0.6  # vehicles whose velocities differ by less than this share travel together
_CLOSE = 2.0  # limits


class Outlook(NamedTuple):
    clearance: float  # the least distance / limit
    slack: float  # beyond the safety margins, m: negative if the path is not clear
    ease: float  # beyond the comfort too
    onset: float  # when the slack first runs out, s
    cause: int  # who leaves the least ease
    crowded: bool  # somebody who is not in company passes close by


@kernel
def room_between(scene: Scene, i: int, j: int, level: float) -> Room:
    """The room that agent i keeps from body j, with `level` times the comfort."""
    settings, own, pilot = scene.settings, scene.bodies[i], scene.pilots[i]
    limit, ramp, wander = scene.bodies[j].radius, pilot.reaction, pilot.wander
    if j < len(scene.pilots):
        other = scene.pilots[j]
        limit, ramp, wander = (
            max(limit, own.radius),
            min(ramp, other.reaction),
            wander + other.wander,
        )
    else:
        wander += settings.obstacle_acceleration * pilot.reaction**2 / 2
    margin = 2 * settings.position_error + scales.CHORD * own.radius
    return Room(limit, margin, ramp, wander, level * scales.comfort(limit, settings))


@kernel
def is_inside(scene: Scene, i: int, j: int) -> bool:
    """Whether agent i has already lost separation from body j."""
    distance = norm(scene.bodies[j].position - scene.bodies[i].position)
    return distance < room_between(scene, i, j, 0.0).limit


@kernel
def look(scene: Scene, i: int, path: Record, near: Table, level: float) -> Outlook:
    """Hold agent i's path against its neighbours' and the shore, with `level` times the comfort."""
    pilot, agents = scene.pilots[i], len(scene.pilots)
    beats = scales.watch(scene.settings) * (scales.RELEASE_WATCH if level > scales.CHOOSE else 1.0)
    clearance = slack = ease = onset = math.inf
    cause, crowded = NOBODY, False
    for j in near:
        room = room_between(scene, i, j, level)
        horizon = beats * scales.beat(pilot, room.limit)
        matters = _CLOSE * room.limit + room.margin + room.wander + room.comfort
        if not could_be_within(path, scene.paths[j], max(matters, clearance * room.limit), horizon):
            continue
        apart = norm(scene.bodies[j].velocity - scene.bodies[i].velocity) / pilot.pace
        if level <= scales.CHOOSE:
            horizon = _patience(scene, i, j, horizon, room.limit, apart)
        encounter = meet(path, scene.paths[j], room, horizon)
        clearance = min(clearance, encounter.distance / max(room.limit, TINY))
        slack, onset = min(slack, encounter.slack), min(onset, encounter.onset)
        crowded |= encounter.distance < _CLOSE * room.limit and (j >= agents or apart > _COMPANY)
        if encounter.ease < ease:
            ease, cause = encounter.ease, j
    if len(scene.shore):
        passage = skirt(path, scene.shore, pilot, min(level, scales.CHOOSE), pilot.shore_watch)
        slack, onset = min(slack, passage.slack), min(onset, passage.aground)
        if passage.ease < min(ease, 0.0):
            ease, cause = passage.ease, ZONE
    return Outlook(max(clearance, 0.0), slack, ease, onset, cause, crowded)


@kernel
def _patience(scene: Scene, i: int, j: int, horizon: float, limit: float, apart: float) -> float:
    """The horizon, cut short where somebody else should answer first or the conflict can wait."""
    pilot, rank = scene.pilots[i], scene.paths[j].shared
    beat, crowded = scales.beat(pilot, limit), pilot.crowded
    if j < len(scene.pilots):
        crowded |= scene.pilots[j].crowded
        other_beat = scales.beat(scene.pilots[j], limit)
        if beat > 1.5 * other_beat:  # the nimbler of two agents answers first
            horizon *= 0.6 * other_beat / beat
    elif rank < 0:
        return min(horizon, pilot.reaction + beat / 2) if scene.settings.guided else horizon

    senior, shortest = i < rank, min(1.2 * pilot.reaction, horizon)
    from_port = apart < 1.9 and cross(scene.bodies[i].velocity, scene.bodies[j].velocity) < 0
    if senior or (from_port and scene.settings.starboard):
        shortest = min(pilot.reaction, horizon)
        horizon = max(0.6 * horizon, shortest)
    # Vehicles in company converge a little at every turn, and their planners see to that. So such
    # a conflict waits until there is just time to answer it, unless a crowd could take the room.
    share = 1.0 if crowded else clip(2 * apart / _COMPANY - 1, 0.0, 1.0)
    return float(shortest + (horizon - shortest) * share)


@allocating_kernel
def within_watch(scene: Scene) -> tuple[Table, Table]:
    """The bodies that each agent could meet within its watch, as `near_bodies` lists."""
    bodies, pilots = scene.bodies, scene.pilots
    beats = scales.watch(scene.settings)
    widest, slowest, longest = 0.0, math.inf, 0.0
    for i, pilot in enumerate(pilots):
        widest, slowest = max(widest, bodies[i].radius), min(slowest, pilot.pace)
    reach = np.empty(len(bodies))
    for i, pilot in enumerate(pilots):
        beat = scales.beat(pilot, widest)
        reach[i] = beats * beat * pilot.pace + widest + pilot.wander
        longest = max(longest, beat)
    for j in range(len(pilots), len(bodies)):
        radius = bodies[j].radius
        speed = max(bodies[j].speed, norm(scene.paths[j].onward - scene.settings.drift))
        reach[j] = beats * (speed * max(longest, radius / slowest) + radius) + radius
    return near_bodies(bodies, len(pilots), reach)
