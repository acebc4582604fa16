"""Reads the configuration that a calibration starts from, and writes the result as YAML."""

import dataclasses
import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import yaml

from scbf_safety.settings.building import declared
from scbf_safety.settings.config import Settings
from scbf_safety.tools.calibration.estimate import Finding
from scbf_safety.tools.calibration.proposal import UNITS
from scbf_safety.tools.recordings.bags.settings import settings_for_replay

_SEPARATION = Finding(
    None, "cannot be measured: add the radii of both hulls and the clearance that you want"
)
_PLACEHOLDER = 1.0


def missing(parameters: Mapping[str, Any]) -> list[str]:
    """The parameters that have no default and are not set."""
    required = (each.name for each in declared() if each.default is dataclasses.MISSING)
    return [name for name in required if name not in parameters]


def partial_settings(path: Path, parameters: Mapping[str, Any]) -> Settings:
    """Settings with placeholders for missing limits, to validate a file and find its topics."""
    filled = dict.fromkeys(missing(parameters), _PLACEHOLDER)
    for name, other in (("min", "max"), ("max", "min")):
        if f"limits.{name}_speed" in filled:
            filled[f"limits.{name}_speed"] = parameters.get(f"limits.{other}_speed", _PLACEHOLDER)
    return settings_for_replay(path, {**parameters, **filled})


def completed(proposal: Mapping[str, Finding], given: Mapping[str, Any]) -> dict[str, Any]:
    """The given parameters with the proposed values in place."""
    return {**given, **{name: x.value for name, x in proposal.items() if x.value is not None}}


def changed_part(proposal: Mapping[str, Finding], given: Mapping[str, Any]) -> str:
    """YAML for each top-level key that the proposal affects, complete enough to paste over it."""
    entries = dict(proposal)
    if "separation" not in given:
        entries["separation"] = _SEPARATION
    touched = {_path(name)[0] for name in entries}
    for name, value in _not_default(given).items():
        if _path(name)[0] in touched:
            entries.setdefault(name, Finding(value, ""))
    return "".join(_lines({_path(name): each for name, each in entries.items()}))


def whole_file(proposal: Mapping[str, Finding], given: Mapping[str, Any]) -> str:
    """YAML of the whole configuration."""
    touched = {_path(name)[0] for name in proposal}
    rest = {k: v for k, v in _not_default(given).items() if _path(k)[0] not in touched}
    return changed_part(proposal, given) + "".join(f"{k}\n" for k in map(_entry, rest.items()))


def _not_default(given: Mapping[str, Any]) -> dict[str, Any]:
    defaults = {each.name: each.default for each in declared()}
    as_read = {k: list(v) if isinstance(v, tuple) else v for k, v in defaults.items()}
    return {name: value for name, value in given.items() if value != as_read.get(name)}


def _path(name: str) -> tuple[str, ...]:
    group, _, rest = name.partition(".")
    return (group, rest) if group in ("limits", "uncertainty", "overrides") else (name,)


def _lines(entries: Mapping[tuple[str, ...], Finding]) -> Iterator[str]:
    rows = []
    for key in dict.fromkeys(path[0] for path in entries):
        members = {path: each for path, each in entries.items() if path[0] == key}
        if (key,) not in members:
            is_empty = all(each.value is None for each in members.values())
            rows.append((f"{'# ' * is_empty}{key}:", ""))
        for path, (value, basis, _) in members.items():
            name = ".".join(path)
            unit = next((unit for each, unit in UNITS.items() if name.endswith(each)), "m")
            line = f"# {path[-1]}:" if value is None else _entry((path[-1], value))
            rows.append(("  " * (len(path) - 1) + line, basis and f"{unit}, {basis}"))
    width = max(len(line) for line, comment in rows if comment)
    for line, comment in rows:
        yield f"{line:{width}}  # {comment}\n" if comment else f"{line}\n"


def _entry(item: tuple[str, Any]) -> str:
    """One `name: value` line."""
    flow = yaml.safe_dump(dict([item]), default_flow_style=True, width=math.inf, allow_unicode=True)
    return flow.strip()[1:-1]
