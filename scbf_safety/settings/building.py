"""Settings from parameters, however they come: nested, dotted, or in a ROS parameter file."""

import dataclasses
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from scbf_safety.errors import ConfigError, InputError
from scbf_safety.files.names import suggestion
from scbf_safety.model.config import AgentOverride, FilterConfig, Limits, Uncertainty
from scbf_safety.model.parameters import Declaration, declarations, flattened
from scbf_safety.settings.autopilot import AutopilotConfig
from scbf_safety.settings.config import FleetConfig, Settings
from scbf_safety.settings.parameter_file import dotted, read_parameters
from scbf_safety.settings.sensors import SensorConfig
from scbf_safety.settings.zones import ZONE_PARAMETERS, ZoneFiles, ZoneReader

# Overrides that `FleetConfig` or `AutopilotConfig` holds, each in one field for all vehicles.
_BY_VEHICLE = {name: f"{name}s" for name in ("origin", "mmsi", "mavlink_link", "mavlink_system")}
_PER_AGENT = (*(declaration.name for declaration in flattened(AgentOverride)), *_BY_VEHICLE)
_NAMED_ZONES = tuple(f"{name}." for name in ZONE_PARAMETERS)
# Parameters of the running node only. Offline runs share its file, and ignore them.
_NODE_ONLY = (
    "use_sim_time",
    "lockstep",
    "open_loop",
    "start_type_description_service",
    "qos_overrides",
)


def declared() -> list[Declaration]:
    """Every parameter with a fixed name. `overrides.<id>.…` and `keep_out.<name>` have none."""
    owners = (FilterConfig, FleetConfig, SensorConfig, AutopilotConfig)
    every = (each for owner in owners for each in flattened(owner))
    return [each for each in every if each.name not in ("overrides", *_BY_VEHICLE.values())]


def read_settings(path: Path) -> Settings:
    """The settings in a YAML file. Files that it names are found beside it."""
    return settings_of_file(path, read_parameters(path))


def settings_of_file(path: Path, parameters: Mapping[str, Any]) -> Settings:
    """`build_settings` for parameters that came from `path`, which an error then names."""
    try:
        settings = build_settings(parameters, path.parent)
        if settings.fleet.agents:  # otherwise a replay may yet find them in its bag
            settings.check_overrides()
        return settings
    except InputError as error:
        raise ConfigError(f"{path}: {error}") from error


def build_settings(parameters: Mapping[str, Any], folder: Path = Path()) -> Settings:
    """Validate parameters, and return the settings that `Fleet` takes.

    Args:
        parameters: The parameters by name, as in a configuration file. Names may be nested, as in
            `{"limits": {"turn_rate": 0.5}}`, or dotted, as in `{"limits.turn_rate": 0.5}`.
        folder: The folder in which relative paths of zone files start.

    Returns:
        The immutable settings. Their attribute `filter` is the `FilterConfig`, and `notes`
            describes any shapes in zone files that were repaired or left out.

    Raises:
        ConfigError: A parameter is missing, unknown, of the wrong type or out of range.
        InputError: A zone file cannot be read or used.
    """
    return rebuild_settings(parameters, folder, {})


def rebuild_settings(parameters: Mapping[str, Any], folder: Path, kept: ZoneFiles) -> Settings:
    """Like `build_settings`, but reuse the zone files in `kept` instead of reading them again."""
    flat = {k: v for k, v in dotted(parameters).items() if k.partition(".")[0] not in _NODE_ONLY}
    per_agent = _per_agent(_take(flat, "overrides."))
    zones = {name: flat.pop(name) for name in list(flat) if name.startswith(_NAMED_ZONES)}
    _check_names(flat)
    zones |= {name: flat.pop(name) for name in ZONE_PARAMETERS if name in flat}
    for each in declared():
        if each.parameter.choices and isinstance(flat.get(each.name), str):
            flat[each.name] = flat[each.name].lower()  # SCBF is how the paper writes it

    flat |= {
        field: {agent: own.pop(setting) for agent, own in per_agent.items() if setting in own}
        for setting, field in _BY_VEHICLE.items()
    }
    fleet = FleetConfig(**_take_declared(flat, FleetConfig))
    sensors = SensorConfig(**_take_declared(flat, SensorConfig))
    autopilot = AutopilotConfig(**_take_declared(flat, AutopilotConfig))
    reader = ZoneReader(folder, fleet.geo_origin, kept)
    keep_in, keep_out = reader.shore(zones)
    fleet = dataclasses.replace(fleet, berths=reader.berths(zones))
    limits = Limits(**_take(flat, "limits."))
    uncertainty = Uncertainty(**_take(flat, "uncertainty."))
    config = FilterConfig(
        limits=limits,
        uncertainty=uncertainty,
        overrides={agent: _override(agent, own, limits) for agent, own in per_agent.items() if own},
        keep_in=keep_in,
        keep_out=keep_out,
        **flat,
    )
    notes = tuple(dict.fromkeys(reader.notes))
    return Settings(config, fleet, sensors, notes, reader.names, reader.files, autopilot)


def parameters_of(settings: Settings) -> dict[str, Any]:
    """Dotted parameters that build `settings` again, each of a type that ROS can hold."""
    config = settings.filter
    nested = {**dataclasses.asdict(config), **dataclasses.asdict(settings.fleet)}
    nested |= dataclasses.asdict(settings.sensors) | dataclasses.asdict(settings.autopilot)
    for setting, field in _BY_VEHICLE.items():
        for agent, value in nested.pop(field).items():
            nested["overrides"].setdefault(agent, {})[setting] = value
    nested["keep_in"] = None if config.keep_in is None else np.ravel(config.keep_in).tolist()
    for key, zones in (("keep_out", settings.keep_out), ("berths", settings.fleet.berths)):
        nested[key] = {name: np.ravel(zone).tolist() for name, zone in zones.items()}
    return {
        name: list(value) if isinstance(value, tuple) else value
        for name, value in dotted(nested).items()
        if value != ()  # ROS cannot tell the type of an empty list
    }


def split_override(name: str) -> tuple[str, str]:
    """The vehicle and the setting in what follows `overrides.`. An id may hold dots."""
    setting = next((each for each in _PER_AGENT if name.endswith(f".{each}")), None)
    if setting is None:
        known = [f"overrides.{name.partition('.')[0]}.{each}" for each in _PER_AGENT]
        name = f"overrides.{name}"
        raise ConfigError(f"unknown parameter {name}{_hint(name, known)}")
    return name.removesuffix(f".{setting}"), setting


def _take(flat: dict[str, Any], prefix: str) -> dict[str, Any]:
    names = [name for name in flat if name.startswith(prefix)]
    return {name.removeprefix(prefix): flat.pop(name) for name in names}


def _take_declared(flat: dict[str, Any], owner: type) -> dict[str, Any]:
    return {each.name: flat.pop(each.name) for each in declarations(owner) if each.name in flat}


def _check_names(flat: Mapping[str, Any]) -> None:
    known = {declaration.name: declaration for declaration in declared()}
    for name in flat:
        if name in ("limits", "uncertainty", "overrides"):
            raise ConfigError(f"{name} must hold `name: value` lines, not {flat[name]!r}")
        if name.endswith("ros_parameters") or ".ros_parameters." in name:
            raise ConfigError("ros_parameters needs two underscores: ros__parameters")
        if name not in known:
            raise ConfigError(f"unknown parameter {name}{_hint(name, known)}")
    missing = [n for n, each in known.items() if each.default is dataclasses.MISSING]
    if missing := [name for name in missing if name not in flat]:
        raise ConfigError(f"{', '.join(missing)} must be set: there is no safe default")


def _hint(name: str, known: Collection[str]) -> str:
    """Suggest a known name. The last part alone may match, since wrong indentation is common."""
    leaf = name.rpartition(".")[2]
    moved = [each for each in known if each.rpartition(".")[2] == leaf]
    return suggestion(moved[0] if moved else name, known)


def _per_agent(overrides: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    grouped: dict[str, dict[str, Any]] = {}
    for name, value in overrides.items():
        agent, setting = split_override(name)
        grouped.setdefault(agent, {})[setting] = value
    return grouped


def _override(agent: str, own: dict[str, Any], fleet_limits: Limits) -> AgentOverride:
    try:
        changes = _take(own, "limits.")
        limits = dataclasses.replace(fleet_limits, **changes) if changes else None
        return AgentOverride(limits=limits, **own)
    except ConfigError as error:
        raise ConfigError(f"overrides.{agent}.{error}") from error
