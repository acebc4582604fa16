"""Build a replay's frames from the recorded motion, without the filter's safety margins."""

import cmath
import math
from dataclasses import replace

import numpy as np

from scbf_safety.fleet.fleet import Fleet
from scbf_safety.inputs.ned import flipped_twist
from scbf_safety.model.bodies import Agents
from scbf_safety.model.reports import TURN_RATE, Twist, planar_twist
from scbf_safety.outputs.course import course_of, time_constant
from scbf_safety.outputs.step import Step
from scbf_safety.tools.recordings.bags.witness import Witness
from scbf_safety.tools.sim.record import Frame
from scbf_safety.world.motion import course_and_speed
from scbf_safety.world.picture import Picture
from scbf_safety.world.rows import ObstacleRows


def recorded_command(picture: Picture, name: str, now: float) -> Twist:
    """A nominal command that reproduces an agent's last odometry. At rest, it is a stop."""
    agent, settings = picture.agents[name], picture.settings
    assert agent.motion is not None
    _, velocity, heading, turn_rate = agent.motion
    if abs(velocity) < agent.slowest / 10 and abs(turn_rate) < agent.limits.turn_rate / 40:
        return planar_twist(0.0, 0.0)
    _, speed = course_and_speed(heading, velocity - picture.drift, agent.slowest)
    twist, by_course = planar_twist(speed, turn_rate), settings.sensors.steering == "course"
    if by_course:
        lead = time_constant(name, settings) * agent.within_turn_limit(twist)[TURN_RATE]
        wanted = cmath.rect(abs(speed), course_of(agent, now)[0] + lead)
        twist = (wanted.real, wanted.imag, 0.0, 0.0, 0.0, 0.0)
    return flipped_twist(twist, by_course) if settings.sensors.axes == "ned" else twist


def recorded_frame(fleet: Fleet, step: Step, start: float) -> Frame:
    """A frame with every body that has a current position, and each agent's command in `step`."""
    picture, now = fleet.picture, step.time
    oldest = now - fleet.settings.source_timeout
    located = [agent for agent in picture.agents.values() if agent.is_located(now)]
    numbers = []
    for agent in located:
        position, velocity, heading, _ = agent.measured_at(now, step.drift)
        command = step.decided.get(agent.id)
        nominal = step.nominals[agent.id] if agent.nominal_time >= oldest else None
        numbers += [position.real, position.imag]
        numbers += course_and_speed(heading, velocity - step.drift, agent.slowest)
        numbers += [twist[TURN_RATE] if twist else math.nan for twist in (command, nominal)]
    table = np.reshape(numbers, (-1, 6))

    rows = ObstacleRows()
    for peer in picture.peers.values():
        if peer.is_located(now):
            position, velocity, _, _ = peer.measured_at(now, step.drift)
            rows.add(peer.id, position, velocity, 0j, peer.separation)
            rows.place_at(peer.height.at(now), peer.height.climb)
    picture.tracks.coast(now, rows, grow=False)
    ids, heights = tuple(each.id for each in located), [each.height.at(now) for each in located]
    agents = Agents(ids, table[:, :2], table[:, 2], table[:, 3], heights)
    turn_rates = table[:, 4], table[:, 5]
    return Frame(
        now - start,
        agents,
        rows.obstacles(),
        *turn_rates,
        step.result,
        faults=step.faults,
        believed=step.obstacles,
    )


def witnessed_frame(frame: Frame, fleet: Fleet, now: float, witness: Witness) -> Frame:
    """The frame with the recorded filter's commands and statuses in place of the replayed ones."""
    settings = fleet.settings
    commands = ((x, witness.command(x, settings.source_timeout)) for x in frame.agents.ids)
    rates = [_turn_rate(fleet.picture, *each, now) for each in commands]
    decision = witness.decision(settings.source_timeout, settings.filter.period)
    return replace(frame, turn_rate=rates, decision=decision)


def _turn_rate(picture: Picture, name: str, twist: Twist | None, now: float) -> float:
    """The turn rate that a recorded command asks for. For a course, it is an estimate."""
    if twist is None:
        return math.nan
    agent, settings = picture.agents[name], picture.settings
    by_course = settings.sensors.steering == "course"
    twist = flipped_twist(twist, by_course) if settings.sensors.axes == "ned" else twist
    if not by_course:
        return twist[TURN_RATE]
    wanted, limit = complex(*twist[:2]), agent.limits.turn_rate
    error = cmath.phase(wanted * cmath.exp(-1j * course_of(agent, now)[0])) if wanted else 0.0
    return float(np.clip(error / time_constant(name, settings), -limit, limit))
