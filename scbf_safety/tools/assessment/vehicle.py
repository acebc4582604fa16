"""The vehicle under assessment, and the distances and times that size its encounters."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from scbf_safety.errors import ConfigError
from scbf_safety.files.documents import read_yaml
from scbf_safety.files.names import suggestion
from scbf_safety.settings.building import build_settings, parameters_of
from scbf_safety.settings.config import Settings
from scbf_safety.tools.sim.scenario import build_scenario
from scbf_safety.tools.sim.settings import parameters_from

# Least distance from the start to the meeting, so that the start does not decide the outcome:
_RADII = 5.0  # safety radii; moving sideways by one radius then takes only a gentle turn
_TURNING_RADII = 6.0  # turning radii, which is about one full circle


@dataclass(frozen=True)
class AssessedVehicle:
    """One agent of a configuration. `parameters`, by dotted name, go into each scenario."""

    id: str
    speed: float
    settings: Settings
    parameters: Mapping[str, Any]

    @property
    def radius(self) -> float:
        """The distance to keep from recorded traffic, m."""
        return self.settings.fleet.obstacle_safety_radius or self.settings.filter.separation

    @property
    def turning_radius(self) -> float:
        """The turning radius at `speed`, m."""
        return self.speed / self.settings.filter.limits_of(self.id).turn_rate

    @property
    def lead_time(self) -> float:
        """The time from an encounter's start to the meeting, and from there to the goal, s."""
        return max(_RADII * self.radius, _TURNING_RADII * self.turning_radius) / self.speed

    @property
    def has_zones(self) -> bool:
        return self.settings.filter.keep_in is not None or bool(self.settings.filter.keep_out)


def read_vehicle(config: Path, agent: str | None, speed: float | None) -> AssessedVehicle:
    """Read the vehicle to assess. The defaults are the first agent and its mid-range speed."""
    parameters = _parameters_in(config)
    try:
        settings = build_settings(parameters, config.parent)
        settings.check_overrides()
    except ConfigError as error:
        raise ConfigError(f"{config}: {error}") from error
    agents = settings.fleet.commanded
    agent = agent or agents[0]
    if agent not in agents:
        raise ConfigError(f"{config} has no agent {agent}{suggestion(agent, agents)}")
    limits = settings.filter.limits_of(agent)
    speed = (limits.min_speed + limits.max_speed) / 2 if speed is None else speed
    if speed == 0:
        raise ConfigError("--speed must be above 0, since a vehicle at rest meets no traffic")
    if not limits.min_speed <= speed <= limits.max_speed:
        raise ConfigError(
            f"--speed {speed:g} is outside the limits of {agent}, "
            f"{limits.min_speed:g} to {limits.max_speed:g} m/s"
        )
    vehicle = AssessedVehicle(agent, speed, settings, parameters)
    if vehicle.has_zones and settings.fleet.geo_origin is None:
        raise ConfigError(f"{config} needs geo_origin, to place its zones in the recording")
    return vehicle


def _parameters_in(config: Path) -> dict[str, Any]:
    """The filter's parameters from a parameter file, or from a scenario with its AIS radius."""
    document = read_yaml(config)
    if not (isinstance(document, dict) and "filter" in document and "duration" in document):
        return parameters_from(config)
    try:
        scenario = build_scenario(config.stem, document, config.parent)
    except ConfigError as error:
        raise ConfigError(f"{config}: {error}") from error
    parameters = parameters_of(scenario.settings)
    parameters.pop("formation_radius", None)  # the vehicle is alone
    if scenario.spec.ais and scenario.spec.ais.safety_radius:
        parameters["obstacle_safety_radius"] = scenario.spec.ais.safety_radius
    return parameters
