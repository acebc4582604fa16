"""Builds a scenario's filter settings from its `filter` key and the user's overrides."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from scbf_safety.errors import ConfigError
from scbf_safety.model.parameters import declarations
from scbf_safety.settings.building import build_settings, dotted, read_parameters
from scbf_safety.settings.config import Settings
from scbf_safety.settings.sensors import SensorConfig
from scbf_safety.settings.zones import ZONE_PARAMETERS
from scbf_safety.tools.sim.schema import ScenarioSpec

_GAINS = ("gamma0", "gamma2", "theta")
# These describe a real installation; `time_budget` would also make a run depend on the machine.
IGNORED: tuple[str, ...] = ("agents", "peers", "twist_frame", "time_budget")
IGNORED += tuple(each.name for each in declarations(SensorConfig))


def scenario_settings(spec: ScenarioSpec, folder: Path, changes: Mapping[str, Any]) -> Settings:
    """The filter's settings for a simulation, with `changes` applied.

    Parameters of a real installation are ignored, so one file can configure both the vehicle and
    its simulation.
    """
    own = own_parameters(spec, folder)
    if changes.get("method") == "predictive" != own.get("method", "predictive"):
        # Gains tuned for the paper's methods would push vehicles off their plans.
        own = {name: value for name, value in own.items() if name not in _GAINS}

    parameters = {**own, **changes}
    agents = [agent.id for agent in spec.agents]
    absent = [f"overrides.{name}." for name in listed_in(parameters) if name not in agents]
    parameters = {
        name: value
        for name, value in parameters.items()
        if name not in IGNORED
        and not name.startswith(tuple(absent))
        and not (name.startswith("overrides.") and name.endswith(".origin"))
    }
    if slots := [agent.slot for agent in spec.agents if agent.slot is not None]:
        middle = sum(slots) / len(slots)
        parameters.setdefault("formation_radius", max(abs(slot - middle) for slot in slots))
    try:
        return build_settings({**parameters, "agents": agents}, folder)
    except ConfigError as error:
        raise ConfigError(f"filter: {error}") from error


def own_parameters(spec: ScenarioSpec, folder: Path) -> dict[str, Any]:
    """The dotted parameters under a scenario's `filter`."""
    if isinstance(spec.filter, str):
        return parameters_from(folder / spec.filter)
    if isinstance(spec.filter, dict):
        return dotted(spec.filter)
    raise ConfigError("filter must hold the filter's parameters, or name a file of them")


def listed_in(parameters: Mapping[str, Any]) -> list[Any]:
    """The vehicle ids that the parameters list under `agents` or `peers`."""
    groups = (parameters.get("agents"), parameters.get("peers"))
    return [name for group in groups if type(group) is list for name in group]


def parameters_from(path: Path) -> dict[str, Any]:
    """A file's parameters, with the paths of its zone files made absolute."""

    def located(value: Any) -> Any:
        if isinstance(value, list):
            return [located(each) for each in value]
        if isinstance(value, str):
            return str(path.parent.absolute() / Path(value).expanduser())
        return value

    return {
        name: located(value) if name.partition(".")[0] in ZONE_PARAMETERS else value
        for name, value in read_parameters(path).items()
    }
