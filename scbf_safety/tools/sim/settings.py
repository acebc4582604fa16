"""A scenario's filter settings: its own, the user's changes, and what a simulation fixes."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from scbf_safety.errors import ConfigError
from scbf_safety.model.parameters import declarations
from scbf_safety.settings.building import build_settings, dotted, read_parameters
from scbf_safety.settings.config import Settings
from scbf_safety.settings.sensors import SensorConfig
from scbf_safety.tools.sim.schema import ScenarioSpec

_GAINS = ("gamma0", "gamma2", "theta")
# These describe a real installation; `time_budget` would also make a run depend on the machine.
_IGNORED: tuple[str, ...] = ("agents", "peers", "twist_frame", "time_budget")
_IGNORED += tuple(each.name for each in declarations(SensorConfig))


def scenario_settings(spec: ScenarioSpec, folder: Path, changes: Mapping[str, Any]) -> Settings:
    """The same file can so configure the node on the vehicles and their simulation."""
    if isinstance(spec.filter, str):
        own = parameters_from(folder / spec.filter)
    elif isinstance(spec.filter, dict):
        own = dotted(spec.filter)
    else:
        raise ConfigError("filter must hold the filter's parameters, or name a file of them")
    if changes.get("method") == "predictive" != own.get("method", "predictive"):
        # Gains tuned for the paper's methods would push vehicles off their plans.
        own = {name: value for name, value in own.items() if name not in _GAINS}

    parameters = {**own, **changes}
    agents = [agent.id for agent in spec.agents]
    groups = (parameters.get("agents"), parameters.get("peers"))
    listed = [name for group in groups if type(group) is list for name in group]
    absent = [f"overrides.{name}." for name in listed if name not in agents]
    parameters = {
        name: value
        for name, value in parameters.items()
        if name not in _IGNORED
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


def parameters_from(path: Path) -> dict[str, Any]:
    """A file's parameters, with the zone files that it names found beside it from anywhere."""

    def located(value: Any) -> Any:
        if isinstance(value, list):
            return [located(each) for each in value]
        if isinstance(value, str):
            return str(path.parent.absolute() / Path(value).expanduser())
        return value

    return {
        name: located(value) if name.partition(".")[0] in ("keep_in", "keep_out") else value
        for name, value in read_parameters(path).items()
    }
