"""Build the settings for a replay, which may use a node's output topic as its input."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from scbf_safety.errors import InputError
from scbf_safety.files.bag_writing import PARAMETERS_FILE
from scbf_safety.inputs.sensor_messages import FIX
from scbf_safety.names import GEO_ORIGIN_TOPIC
from scbf_safety.settings.building import settings_of_file
from scbf_safety.settings.config import LONE_AGENT, FleetConfig, Settings
from scbf_safety.settings.parameter_file import read_parameters
from scbf_safety.tools.recordings.bags import message_types as kinds
from scbf_safety.tools.recordings.bags.locating import storage_files
from scbf_safety.tools.recordings.bags.reader import Bag
from scbf_safety.tools.recordings.bags.sensors import recorded_origin
from scbf_safety.tools.recordings.bags.topics import Topics
from scbf_safety.tools.recordings.bags.twist_frame import with_twist_frame


def config_beside(bag: Path) -> Path | None:
    """The parameter file that `Recorder` left in a bag's folder, if it has one."""
    path = storage_files(bag, [])[0].with_name(PARAMETERS_FILE)
    return path if path.is_file() else None


def recorded_config(bag: Path) -> Path:
    """As `config_beside`, but raise an `InputError` if there is no such file."""
    if (path := config_beside(bag)) is None:
        raise InputError(f"give the vehicles' limits with --config: {bag} has no {PARAMETERS_FILE}")
    return path


def replay_settings(path: Path) -> Settings:
    """The settings in a file, without the time budget, which would make two replays differ."""
    return settings_for_replay(path, read_parameters(path))


def settings_for_replay(path: Path, parameters: dict[str, Any]) -> Settings:
    """As `replay_settings`, for parameters that were already read from `path`."""
    parameters, default = dict(parameters), FleetConfig()
    parameters.pop("time_budget", None)
    source = str(parameters.get("cmd_vel_in_topic", default.cmd_vel_in_topic))
    target = str(parameters.get("cmd_vel_out_topic", default.cmd_vel_out_topic))
    # In a bag made without the filter, the nominal commands went out on cmd_vel itself.
    if len({topic.replace("{agent}/", "").lstrip("/") for topic in (source, target)}) == 1:
        parameters["cmd_vel_out_topic"] = f"{target}_filtered"
    return settings_of_file(path, parameters)


def settings_as_recorded(bag: Bag, topics: Topics, settings: Settings) -> Settings:
    """The settings adapted to the bag's vehicles, source of positions and type of command."""
    config, sensors = settings.fleet, settings.sensors
    changes: dict[str, Any] = {}
    if not config.agents and topics.agents != (LONE_AGENT,):
        changes["agents"] = topics.agents
    if topics.commands:
        stamped = any(each.kind == kinds.TWIST_STAMPED for each in topics.commands.values())
        changes["enable_stamped_cmd_vel"] = stamped
    if any(each.kind == FIX for each in topics.odometry.values()):
        sensors = replace(sensors, fix_topic=sensors.fix_topic or "{agent}/fix")
        changes["geo_origin"] = config.geo_origin or recorded_origin(bag)
    settings = replace(settings, fleet=replace(config, **changes), sensors=sensors)
    # A run that scbf recorded is repeated bit for bit, with any fault that was injected.
    return settings if config_beside(bag.path) else with_twist_frame(bag, topics, settings)


def with_recorded_origin(bag: Bag, settings: Settings, topics: dict[str, str]) -> Settings:
    """The settings with the recorded filter's first fix as `geo_origin`, if none is configured."""
    if settings.fleet.geo_origin or not settings.sensors.fix_topic:
        return settings
    origin = recorded_origin(bag, topics.get(GEO_ORIGIN_TOPIC, GEO_ORIGIN_TOPIC))
    return replace(settings, fleet=replace(settings.fleet, geo_origin=origin))
