"""Checks that the keys of a scenario are consistent with each other."""

import math
from collections import Counter
from itertools import pairwise

from scbf_safety.errors import ConfigError
from scbf_safety.model.bodies import MAX_AGENTS, MAX_OBSTACLES
from scbf_safety.model.config import FilterConfig
from scbf_safety.tools.sim.faults.kinds import check_faults
from scbf_safety.tools.sim.schema import AgentSpec, ObstacleSpec, Points, ScenarioSpec

MAX_STEPS = 2_000_000
_SHORTEST_LEG = 1e-6


def check_bodies(spec: ScenarioSpec) -> None:
    """Raise a `ConfigError` for the first agent, obstacle or path that makes no sense."""
    if not 1 <= len(spec.agents) <= MAX_AGENTS:
        raise ConfigError(f"agents must list 1 to {MAX_AGENTS:,} vehicles, not {len(spec.agents)}")
    if len(spec.obstacles) > (room := MAX_OBSTACLES - len(spec.agents)):
        raise ConfigError(f"obstacles lists {len(spec.obstacles):,}; the limit is {room:,}")
    ids = Counter([*(each.id for each in spec.agents), *(each.id for each in spec.obstacles)])
    ids.update(agent.mmsi for agent in spec.agents if agent.mmsi is not None)
    for name, count in ids.items():
        if count > 1 or not name:
            raise ConfigError(f"the id {name} is used twice" if name else "an id is empty")

    for k, agent in enumerate(spec.agents):
        where = f"agents[{k}]"
        if agent.slot is not None and agent.route:
            raise ConfigError(f"{where} has both a slot and a route; keep one")
        if agent.slot is not None and spec.formation is None:
            raise ConfigError(f"{where}.slot needs formation.path")
        if agent.slot is None and not agent.route and agent.heading is None:
            raise ConfigError(f"{where} needs a slot, a route or a heading")
        if abs(agent.heading or 0) > 2 * math.pi + 0.01:
            raise ConfigError(
                f"{where}.heading is in radians, and {agent.heading:g} is more than 2π"
            )
        _check_voyage(where, agent, spec.duration)
    for k, obstacle in enumerate(spec.obstacles):
        _check_obstacle(f"obstacles[{k}]", obstacle)
    if spec.formation is not None:
        if all(agent.slot is None for agent in spec.agents):
            raise ConfigError("formation has no members: give agents a slot")
        if len(spec.formation.path) < 2:
            raise ConfigError("formation.path needs two or more waypoints")
        _check_legs("formation.path", spec.formation.path)
    for k, fault in enumerate(spec.faults):
        if fault.kind == "dead_radio" and not spec.decentralised:
            raise ConfigError(f"faults[{k}]: dead_radio needs decentralised: true")
    if spec.ais is None:  # with a recording, faults may name vessels that are not yet read
        agents, obstacles = ([each.id for each in group] for group in (spec.agents, spec.obstacles))
        check_faults(spec.faults, spec.duration, agents, obstacles)


def check_run(spec: ScenarioSpec, config: FilterConfig) -> None:
    """Raise a `ConfigError` where the scenario does not suit the filter's limits or period."""
    if (steps := spec.duration / config.period) > MAX_STEPS:
        raise ConfigError(f"duration / period is {steps:.3g} steps; the limit is {MAX_STEPS:,}")
    if spec.world.latency > spec.duration:
        raise ConfigError(f"world.latency ({spec.world.latency:g} s) is longer than duration")
    for k, agent in enumerate(spec.agents):
        limits = config.limits_of(agent.id)
        if limits.min_speed and (agent.stops or agent.departs is not None):
            raise ConfigError(
                f"agents[{k}].{'stops' if agent.stops else 'departs'} needs limits.min_speed 0, "
                f"but that of {agent.id} is {limits.min_speed:g}"
            )
        speeds = [(f"agents[{k}].speed", speed) for speed in agent.speed]
        if agent.slot is not None and spec.formation and spec.formation.speed:
            speeds.append(("formation.speed", spec.formation.speed))
        for name, speed in speeds:
            if not limits.min_speed <= speed <= limits.max_speed:
                raise ConfigError(
                    f"{name} ({speed:g}) is outside the limits of {agent.id}, "
                    f"{limits.min_speed:g} to {limits.max_speed:g} m/s"
                )


def _check_voyage(where: str, agent: AgentSpec, duration: float) -> None:
    if len(agent.speed) not in (0, 1, len(agent.route)):
        raise ConfigError(f"{where}.speed must be one number, or one for each leg of its route")
    if agent.stops and not agent.route:
        raise ConfigError(f"{where}.stops needs a route")
    if not agent.is_on(duration):
        raise ConfigError(f"{where}.departs ({agent.departs:g} s) is after the end of the run")
    _check_legs(f"{where}.route", (agent.position, *agent.route))


def _check_obstacle(where: str, obstacle: ObstacleSpec) -> None:
    if obstacle.route and obstacle.velocity is not None:
        raise ConfigError(f"{where} has both a velocity and a route; keep one")
    if obstacle.climb and obstacle.height is None:
        raise ConfigError(f"{where}.climb needs a height")
    if obstacle.speed and not obstacle.route:
        raise ConfigError(f"{where}.speed needs a route; for a straight course give velocity")
    if obstacle.route and len(obstacle.speed) not in (1, len(obstacle.route)):
        raise ConfigError(f"{where}.speed must be one number, or one for each leg of its route")
    _check_legs(f"{where}.route", (obstacle.position, *obstacle.route))


def _check_legs(where: str, points: Points) -> None:
    for before, after in pairwise(points):
        if abs(after - before) < _SHORTEST_LEG:
            raise ConfigError(f"{where} has a leg of no length at [{after.real:g}, {after.imag:g}]")
