"""Choose the settings for a bag's replay, and detect whether they differ from the recorded ones."""

from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from scbf_safety.settings.building import parameters_of
from scbf_safety.settings.config import Settings
from scbf_safety.tools.recordings.bags import message_types as kinds
from scbf_safety.tools.recordings.bags.authorship import is_tuned
from scbf_safety.tools.recordings.bags.described import Described
from scbf_safety.tools.recordings.bags.scanning import Wanted
from scbf_safety.tools.recordings.bags.sensors import sensor_channels
from scbf_safety.tools.recordings.bags.settings import (
    config_beside,
    recorded_config,
    replay_settings,
    settings_for_replay,
)


class ReplayChoice(NamedTuple):
    """How to replay a bag.

    `file` is where the `settings` came from, or None for the bag itself. `node` selects one of
    several filters. With `afresh`, commands are computed anew and not taken from the bag.
    """

    settings: Settings
    file: Path | None
    described: Described
    node: str
    afresh: bool
    notes: list[str]

    def wanted(self) -> Wanted:
        """A test for the topics to load in addition to the usual inputs."""
        is_sensor, names = sensor_channels(self.settings), set(self.described.topics.values())
        return lambda x: x.kind in kinds.OUTPUT_TYPES or x.topic in names or is_sensor(x)


def choose(bag: Path, config: Path | None, node: str, afresh: bool) -> ReplayChoice:
    """Choose the settings. If they differ from the recorded ones, the filter is run afresh."""
    described, beside = Described(bag, node), config_beside(bag)
    own = settings_for_replay(bag, described.parameters()) if described else None
    if not (file := config or (beside if own else recorded_config(bag))):
        assert own
        return ReplayChoice(own, None, described, node, afresh, [])
    given = replay_settings(file)
    if own:  # a fleet's shared file lists all its vehicles as agents
        fleet = replace(given.fleet, agents=own.fleet.agents, peers=own.fleet.peers)
        given = replace(given, fleet=fleet)
    is_tuned_copy = beside is not None and is_tuned(beside)
    if own is None and beside and not is_tuned_copy:
        own = given if file == beside else replay_settings(beside)
    differs = _tuning(given) != _tuning(own) if own else is_tuned_copy and file == beside
    note = f"{file} differs from the recorded settings, so the filter is run afresh."
    return ReplayChoice(given, file, described, node, afresh or differs, [note] * differs)


def _tuning(settings: Settings) -> dict[str, Any]:
    """The parameters that affect the commands, without those that only select topics."""
    wiring = ("agents", "peers", "autostart", "enable_stamped_cmd_vel", "nmea_sources")
    every = parameters_of(settings).items()
    return {k: v for k, v in every if k not in wiring and not k.endswith(("_topic", "_topics"))}
