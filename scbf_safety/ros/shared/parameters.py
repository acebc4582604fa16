"""The filter's settings as ROS parameters."""

import array
import dataclasses
import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node
from rclpy.parameter import Parameter

from scbf_safety.errors import ConfigError
from scbf_safety.model.parameters import Declaration
from scbf_safety.settings.building import declared, rebuild_settings
from scbf_safety.settings.config import Settings
from scbf_safety.settings.parameter_file import read_parameters
from scbf_safety.settings.zones import ZONE_PARAMETERS

# With these, a misspelt name reaches `build_settings` instead of being ignored.
NODE_OPTIONS = {
    "allow_undeclared_parameters": True,
    "automatically_declare_parameters_from_overrides": True,
}
# Unsetting one of these empties it. Unsetting any other restores the file's value.
_REMOVABLE = (*ZONE_PARAMETERS, "peers", "ignore_tracks")
# Parameters of the node rather than of the `Fleet`. They cannot change once it is configured.
MODES = {
    "lockstep": "Step once per tick of a lockstep simulator",
    "open_loop": "Commands reach no vehicle, as when a bag is played, so steering is not checked",
}


class FilterParameters:
    """Declares every setting on a node that was built with `NODE_OPTIONS`.

    A value given to ROS overrides the configuration file, which overrides the default. `section` is
    the full name of the filter whose section of the file applies, if that is not this node.
    """

    def __init__(self, node: Node, config: Path | None, section: str = "") -> None:
        self._node = node
        self._folder = config.parent if config else Path()
        section = section or node.get_fully_qualified_name()
        self._from_file = read_parameters(config, section) if config else {}
        for declaration in declared():
            self._declare(declaration.name, declaration.default, _description(declaration))
        for name, description in MODES.items():
            self._declare(name, False, description)
        for name in self._from_file | node.get_parameters_by_prefix(""):
            is_named = "." in name and name.partition(".")[0] in (*ZONE_PARAMETERS, "overrides")
            if is_named or not node.has_parameter(name):
                self._declare(name, None, "")
        awaits_fence = any(x.endswith("mavlink_link") for x in self._from_file)
        for group in ZONE_PARAMETERS:  # `ros2 param dump` cannot nest names under a value
            is_unset = group not in self._from_file and self.value(group) is None
            if is_unset and (awaits_fence or node.get_parameters_by_prefix(group)):
                node.undeclare_parameter(group)
        if "use_sim_time" in self._from_file:
            self._declare("use_sim_time", False, "Take the time from /clock")

    def value(self, name: str) -> Any:
        """The current value of one parameter, not validated."""
        return self._node.get_parameter(name).value

    def settings(self, changes: Iterable[Parameter] = (), old: Settings | None = None) -> Settings:
        """The checked settings that the parameters describe, or would after `changes`.

        A zone file of the `old` settings is read again only if its own parameter is set.
        """
        changed = {p.name: p for p in changes}
        parameters = self._node.get_parameters_by_prefix("") | changed
        values = self._from_file | {
            name: list(p.value) if isinstance(p.value, array.array) else p.value
            for name, p in parameters.items()
            if p.value is not None
        }
        for name in [each for each in values if each.partition(".")[0] in _REMOVABLE]:
            is_unset = name not in parameters or (name in changed and changed[name].value is None)
            if is_unset or values[name] in ("", [""]):  # a launch file cannot write []
                del values[name]
            elif isinstance(text := values[name], str) and text[0] + text[-1] == "[]":
                values[name] = _list_in(name, text)
        for name in MODES:
            if not isinstance(values.get(name, False), bool):
                raise ConfigError(f"{name} must be true or false, not {values[name]!r}")
        lockstep = values.get("lockstep", False)
        files = old.zone_files if old else {}
        kept = {key: zones for key, zones in files.items() if key[0] not in changed}
        settings = rebuild_settings(values, self._folder, kept)
        config = settings.filter
        if config.time_budget is None and not lockstep:  # a budget would make runs differ
            config = dataclasses.replace(config, time_budget=config.period / 2)
        return dataclasses.replace(settings, filter=config)

    def _declare(self, name: str, default: Any, description: str) -> None:
        if self._node.has_parameter(name):
            self._node.undeclare_parameter(name)  # declared again, it takes the same override
        # Dynamic typing makes 10 as good as 10.0. The types are checked with the values.
        descriptor = ParameterDescriptor(description=description, dynamic_typing=True)
        value = _as_ros_value(self._from_file.get(name, default))
        self._node.declare_parameter(name, value, descriptor)


def _list_in(name: str, text: str) -> Any:
    """Parse a list that arrived as a string.

    `ros2 param set` sends it so if it is nested, or mixes types as [40, 10.5] does.
    """
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        wanted = "numbers, or text in double quotes"
        raise ConfigError(f"{name} must be a list of {wanted}, not {text}") from None


def _description(declaration: Declaration) -> str:
    rule = declaration.parameter
    unit = f" [{rule.unit}]" if rule.unit else ""
    choices = f": {', '.join(rule.choices)}" if rule.choices else ""
    return f"{rule.meaning}{unit}{choices}." + (" May change at run time." if rule.live else "")


def _as_ros_value(value: Any) -> Any:
    """A value as a ROS parameter, or None if ROS cannot hold it.

    For such a value, a nested list for example, the one in the file is used.
    """
    if isinstance(value, list | tuple):
        kinds = {type(each) for each in value}
        if kinds and kinds <= {int, float}:
            return [float(each) for each in value]
        return list(value) if kinds == {str} else None
    return value if isinstance(value, bool | int | float | str) else None
