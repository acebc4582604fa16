"""The settings for a replay, which may listen to a topic that a node would publish."""

from pathlib import Path
from typing import Any

from scbf_safety.errors import InputError
from scbf_safety.recordings.bags.locating import storage_files
from scbf_safety.recordings.bags.recorder import PARAMETERS_FILE
from scbf_safety.settings.building import settings_of_file
from scbf_safety.settings.config import FleetConfig, Settings
from scbf_safety.settings.parameter_file import read_parameters


def config_beside(bag: Path) -> Path | None:
    """The parameter file that `Recorder` left in a bag's folder, if it has one."""
    path = storage_files(bag, [])[0].with_name(PARAMETERS_FILE)
    return path if path.is_file() else None


def recorded_config(bag: Path) -> Path:
    """The same, where the parameters cannot be done without."""
    if (path := config_beside(bag)) is None:
        raise InputError(f"give the vehicles' limits with --config: {bag} has no {PARAMETERS_FILE}")
    return path


def replay_settings(path: Path) -> Settings:
    """The settings in a file, without the time budget, which would make two replays differ."""
    return settings_for_replay(path, read_parameters(path))


def settings_for_replay(path: Path, parameters: dict[str, Any]) -> Settings:
    """The same, from parameters that came from `path`."""
    parameters, default = dict(parameters), FleetConfig()
    parameters.pop("time_budget", None)
    source = str(parameters.get("cmd_vel_in_topic", default.cmd_vel_in_topic))
    target = str(parameters.get("cmd_vel_out_topic", default.cmd_vel_out_topic))
    # Before there was a filter, the nominal commands went out on cmd_vel itself.
    if len({topic.replace("{agent}/", "").lstrip("/") for topic in (source, target)}) == 1:
        parameters["cmd_vel_out_topic"] = f"{target}_filtered"
    return settings_of_file(path, parameters)
