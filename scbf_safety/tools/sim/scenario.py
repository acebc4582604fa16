"""A checked scenario, with every default filled in."""

import cmath
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from scbf_safety.errors import ConfigError
from scbf_safety.model.config import FilterConfig
from scbf_safety.settings.config import Settings
from scbf_safety.tools.files.zone_notes import zone_notes
from scbf_safety.tools.guidance.controller import Guidance
from scbf_safety.tools.guidance.formation import Formation
from scbf_safety.tools.guidance.gains import derive_gains
from scbf_safety.tools.guidance.speeds import SpeedPlan
from scbf_safety.tools.sim.actions import check_actions
from scbf_safety.tools.sim.checks import check_bodies, check_run
from scbf_safety.tools.sim.reader import read_spec
from scbf_safety.tools.sim.record import RunSetup
from scbf_safety.tools.sim.schema import (
    FORMAT_VERSION,
    AgentSpec,
    Conditions,
    ObstacleSpec,
    Points,
    ScenarioSpec,
)
from scbf_safety.tools.sim.settings import scenario_settings
from scbf_safety.tools.sim.stages import Stage, stages_of
from scbf_safety.tools.sim.traffic import ScriptedTraffic, Traffic


@dataclass(frozen=True)
class Start:
    """An agent at time 0."""

    id: str
    position: complex
    heading: float
    speed: float


@dataclass(frozen=True)
class Team:
    """Agents that follow one path together. Most teams are a single agent on its route.

    If there are `leg_speeds`, `speed` is the highest of them.
    """

    slots: Mapping[str, complex]
    waypoints: Points
    speed: float
    has_end: bool = True
    leg_speeds: tuple[float, ...] = ()
    stops: bool = False


@dataclass(frozen=True)
class Scenario:
    """All that the simulator, the planner and the filter need for a run.

    Attributes:
        names: labels for the report, by id.
        notes: what was assumed or left out while it was read.
        epoch: what the clock reads at time 0, s.
        peers: with a filter aboard each agent, the vehicles that are peers at the start.
        stages: the settings after each `set` action, by the action's index.
    """

    name: str
    spec: ScenarioSpec
    settings: Settings
    starts: tuple[Start, ...]
    teams: tuple[Team, ...]
    conditions: Conditions
    traffic: tuple[Traffic, ...]
    names: Mapping[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    epoch: float = 0.0
    peers: tuple[str, ...] = ()
    stages: Mapping[int, Stage] = field(default_factory=dict)

    @property
    def duration(self) -> float:
        """The length of the run, s."""
        return self.spec.duration

    @property
    def steps(self) -> int:
        """The number of steps in the run, including those at its start and its end."""
        return round(self.duration / self.settings.filter.period) + 1

    @property
    def scene(self) -> RunSetup:
        """What the report shows besides the frames."""
        paths = [
            [(point.real, point.imag) for point in formation.path.outline()]
            for formation, team in zip(self.guidance().formations, self.teams, strict=True)
            if team.has_end
        ]
        return RunSetup(
            self.name,
            self.settings.filter,
            self.spec.description,
            paths=paths,
            names=self.names,
            drift=self.conditions.drift,
            undeclared=_undeclared(self.conditions, self.settings),
        )

    def guidance(self) -> Guidance:
        """A new planner, at the start of its paths."""
        config = self.settings.filter
        formations = []
        for team in self.teams:
            gains = derive_gains(self.spec.guidance, config, team.slots, team.speed)
            formation = Formation(team.slots, team.waypoints, team.speed, gains)
            if team.leg_speeds:
                braking = min(config.limits_of(agent).acceleration for agent in team.slots)
                legs = zip(formation.path.leg_ends, team.leg_speeds, strict=True)
                formation.plan = SpeedPlan(list(legs), team.stops, gains.speed_gain, braking)
            formations.append(formation)
        return Guidance(formations, config, self.conditions.drift or 0j)

    def settings_at(self, time: float) -> Settings:
        """The fleet's settings at a time of the run, after all `set` actions up to that time."""
        reached = [stage.settings for stage in self.stages.values() if stage.time <= time]
        return reached[-1] if reached else self.settings


def build_scenario(
    name: str, document: Any, folder: Path = Path(), changes: Mapping[str, Any] | None = None
) -> Scenario:
    """A scenario from a file's content, with `changes` to the filter's dotted parameters."""
    version = document.get("version") if isinstance(document, dict) else None
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise ConfigError(f"version {version} is newer than this release reads ({FORMAT_VERSION})")
    spec = read_spec(ScenarioSpec, document)
    check_bodies(spec)
    settings = scenario_settings(spec, folder, changes or {})
    config = settings.filter
    check_run(spec, config)
    check_actions(spec)
    peers, stages = stages_of(spec, folder, changes or {}, settings)

    teams = _teams(spec, config)
    team_of = {agent: team for team in teams for agent in team.slots}
    starts = tuple(_start(agent, team_of[agent.id], config) for agent in spec.agents)
    conditions = spec.world
    if conditions.drift is None:
        conditions = replace(conditions, drift=complex(*config.drift))
    radius = settings.fleet.obstacle_safety_radius or config.separation
    traffic = (ScriptedTraffic(spec.obstacles, radius),)
    notes = tuple(zone_notes(settings, [start.position for start in starts]))
    bodies: tuple[AgentSpec | ObstacleSpec, ...] = (*spec.agents, *spec.obstacles)
    if config.vertical_separation is None and any(each.height or each.climb for each in bodies):
        notes += ("Heights are ignored, because the filter has no vertical_separation.",)
    names = {each.id: each.name for each in spec.obstacles if each.name}
    return Scenario(
        name, spec, settings, starts, teams, conditions, traffic, names, notes,
        peers=peers, stages=stages,
    )  # fmt: skip


def _undeclared(world: Conditions, settings: Settings) -> dict[str, Any]:
    truth = {
        "latency": world.latency,
        "turn_lag": world.turn_lag,
        "position_error": world.position_noise,
        "heading_error": world.heading_noise,
    }
    found: dict[str, Any] = {
        f"uncertainty.{name}": value
        for name, value in truth.items()
        if value > getattr(settings.filter.uncertainty, name)
    }
    drift = world.drift or 0j
    if drift != complex(*settings.filter.drift) and not settings.fleet.estimate_drift:
        found["drift"] = [drift.real, drift.imag]
    return found


def _teams(spec: ScenarioSpec, config: FilterConfig) -> tuple[Team, ...]:
    def middle_speed(agents: list[str]) -> float:
        limits = [config.limits_of(agent) for agent in agents]
        return (max(x.min_speed for x in limits) + min(x.max_speed for x in limits)) / 2

    teams = []
    if spec.formation:
        slots = {agent.id: agent.slot for agent in spec.agents if agent.slot is not None}
        speed = spec.formation.speed or middle_speed(list(slots))
        teams.append(Team(slots, spec.formation.path, speed))
    for agent in spec.agents:
        if agent.slot is None:
            ahead = agent.position + cmath.rect(config.separation, agent.heading or 0.0)
            waypoints = (agent.position, *(agent.route or [ahead]))
            speed = max(agent.speed, default=middle_speed([agent.id]))
            legs = agent.speed if len(agent.speed) > 1 else ()
            legs = legs or (speed,) * len(agent.route) * agent.stops
            teams.append(
                Team({agent.id: 0j}, waypoints, speed, bool(agent.route), legs, agent.stops)
            )
    return tuple(teams)


def _start(agent: AgentSpec, team: Team, config: FilterConfig) -> Start:
    along_path = cmath.phase(team.waypoints[1] - team.waypoints[0])
    heading = along_path if agent.heading is None else agent.heading
    limits = config.limits_of(agent.id)
    speeds = agent.speed or [min(max(team.speed, limits.min_speed), limits.max_speed)]
    return Start(agent.id, agent.position, heading, speeds[0] if agent.departs is None else 0.0)
