"""Parameters by dotted name, from plain YAML or from the sections of a ROS parameter file."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from scbf_safety.errors import ConfigError
from scbf_safety.files.documents import read_yaml
from scbf_safety.names import NODE_NAME


def read_parameters(path: Path, node: str = "") -> dict[str, Any]:
    """The filter's parameters by dotted name, from a plain YAML file or a ROS parameter file.

    Where a file configures several filters, `node` is the full name of the one that is meant.
    """
    document = read_yaml(path)
    if not isinstance(document, Mapping):
        raise ConfigError(f"{path} must hold settings as `name: value` lines")
    sections = dict(_node_sections(document, ""))
    if not sections:
        return dotted(document)
    shared = [name for name in sections if name.rpartition("/")[2] in ("", "*", "**")]
    others = [name for name in sections if name not in shared]
    filters = [name for name in others if name.rpartition("/")[2] == NODE_NAME]
    filters = filters or [name for name in others if "separation" in sections[name]]  # renamed
    own = [name for name in others if _matches(name, node)]
    if not own and len(filters) > 1:
        raise ConfigError(f"{path} configures several filters ({', '.join(filters)}); keep one")
    chosen = [name for name in shared if not node or _matches(name, node)] + (own or filters)
    if not chosen:
        raise ConfigError(f"{path} has no section for {NODE_NAME}, only for {', '.join(sections)}")
    return {key: value for name in chosen for key, value in sections[name].items()}


def dotted(nested: Mapping[Any, Any], prefix: str = "") -> dict[str, Any]:
    """`{"limits": {"turn_rate": 1}}` as `{"limits.turn_rate": 1}`. Empty values are left out."""
    flat: dict[str, Any] = {}
    for key, value in nested.items():
        name = f"{prefix}{key}"
        entries = dotted(value, f"{name}.") if isinstance(value, Mapping) else {name: value}
        if twice := entries.keys() & flat.keys():
            raise ConfigError(f"{min(twice)} is given twice")
        flat.update((key, value) for key, value in entries.items() if value is not None)
    return flat


def _node_sections(node: Mapping[Any, Any], name: str) -> Iterator[tuple[str, dict[str, Any]]]:
    for key, value in node.items():
        if isinstance(value, Mapping) and key == "ros__parameters":
            yield name, dotted(value)
        elif isinstance(value, Mapping):
            yield from _node_sections(value, f"{name}/{str(key).strip('/')}")


def _matches(section: str, node: str) -> bool:
    """As in ROS, `*` stands for one part of a node's name and `**` for any number."""
    parts = {"*": "/[^/]+", "**": "(/[^/]+)*", "": "(/[^/]+)*"}
    pattern = "".join(parts.get(part, "/" + re.escape(part)) for part in section[1:].split("/"))
    return bool(node and re.fullmatch(pattern, node))
