"""Computes and validates the settings after each `set` action, before the run begins."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from scbf_safety.errors import ConfigError, InputError
from scbf_safety.files.names import suggestion
from scbf_safety.settings.building import dotted
from scbf_safety.settings.changes import live_changes
from scbf_safety.settings.config import Settings
from scbf_safety.settings.ids import vehicle_ids
from scbf_safety.tools.sim.schema import ScenarioSpec
from scbf_safety.tools.sim.settings import IGNORED, listed_in, own_parameters, scenario_settings


class Stage(NamedTuple):
    """The fleet's settings and the list of peers that apply from `time` on."""

    time: float
    settings: Settings
    peers: tuple[str, ...]


def stages_of(
    spec: ScenarioSpec, folder: Path, changes: Mapping[str, Any], settings: Settings
) -> tuple[tuple[str, ...], dict[int, Stage]]:
    """The peers at the start, and the stage after each action that sets parameters."""
    agents = tuple(agent.id for agent in spec.agents)
    listed = listed_in({**own_parameters(spec, folder), **changes}) if spec.decentralised else []
    first = peers = tuple(agent for agent in agents if agent in map(str, listed)) or agents
    stages = {}
    for k, action in enumerate(spec.actions):
        if action.kind == "set":
            try:
                given = _given(action.parameters)
                peers = _peers(spec, given.pop("peers")) if "peers" in given else peers
                changes, before = {**changes, **given}, settings
                settings = scenario_settings(spec, folder, changes)
                live_changes(before, settings)
            except InputError as error:
                raise ConfigError(f"actions[{k}]: {error}") from error
            stages[k] = Stage(action.at, settings, peers)
    return first, stages


def aboard(settings: Settings, agent: str, peers: tuple[str, ...]) -> Settings:
    """The settings of the filter aboard one agent, as decentralised.launch.py makes them."""
    return replace(settings, fleet=replace(settings.fleet, agents=(agent,), peers=peers))


def _given(parameters: Any) -> dict[str, Any]:
    if not isinstance(parameters, dict) or _has_a_gap(parameters):
        raise ConfigError("parameters must hold `name: value` lines; write [] to remove a zone")
    given = dotted(parameters)
    for name in given:
        if name != "peers" and (name in IGNORED or name.endswith(".origin")):
            raise ConfigError(f"{name} cannot be set, because a simulation has no use for it")
    return given


def _has_a_gap(value: Any) -> bool:
    """Whether some key has no value, which `dotted` would silently skip."""
    if isinstance(value, dict):
        return not value or any(map(_has_a_gap, value.values()))
    return value is None


def _peers(spec: ScenarioSpec, value: Any) -> tuple[str, ...]:
    if not spec.decentralised:
        raise ConfigError("peers needs decentralised: true")
    peers, agents = vehicle_ids("peers", value), [agent.id for agent in spec.agents]
    for peer in peers:
        if peer not in agents:
            raise ConfigError(f"peers: no agent is called {peer}{suggestion(peer, agents)}")
    return peers
