"""Converts a YAML mapping to the dataclasses of `schema`, with errors that name the key."""

import dataclasses
import reprlib
import typing
from typing import Any, TypeVar

from scbf_safety.errors import ConfigError
from scbf_safety.files.names import suggestion
from scbf_safety.model.parameters import Declaration, declarations

MAX_MAGNITUDE = 1e9

Spec = TypeVar("Spec")


def read_spec(owner: type[Spec], mapping: Any, where: str = "") -> Spec:
    """Build the dataclass `owner` from a mapping. `where` is its dotted name, for errors."""
    if not isinstance(mapping, dict):
        raise _refusal(where or "a scenario", "a mapping of keys to values", mapping)
    prefix = f"{where}." if where else ""
    declared = declarations(typing.cast(type, owner), prefix)
    known = {each.name.removeprefix(prefix): each for each in declared}
    for key in mapping:
        if key not in known:
            hint = suggestion(key, known) or f" (known: {', '.join(known)})"
            raise ConfigError(f"unknown key {prefix}{key}{hint}")
    values = {}
    for key, declaration in known.items():
        if mapping.get(key) is not None:
            values[key] = _value(declaration, mapping[key])
        elif declaration.default is dataclasses.MISSING:
            raise ConfigError(f"{declaration.name} is missing")
    return owner(**values)


def _value(declaration: Declaration, value: Any) -> Any:
    name, kind = declaration.name, declaration.kind

    def part(kind: type, index: int) -> Any:
        item = dataclasses.replace(declaration, name=f"{name}[{index}]", kind=kind, optional=False)
        return _value(item, value[index])

    if typing.get_origin(kind) is tuple:
        item_kind = typing.get_args(kind)[0]
        if isinstance(value, list):
            return tuple(part(item_kind, index) for index in range(len(value)))
        if item_kind in (float, str):
            return (_value(dataclasses.replace(declaration, kind=item_kind), value),)
        raise _refusal(name, "a list", value)
    if kind is complex:
        if not isinstance(value, list) or len(value) != 2:
            raise _refusal(name, "[x, y]", value)
        return complex(part(float, 0), part(float, 1))
    if isinstance(kind, type) and dataclasses.is_dataclass(kind):
        return read_spec(kind, value, name)
    if kind is str and type(value) is int:  # an MMSI, or agents numbered 1, 2, 3
        return str(value)
    value = declaration.checked(value)
    if kind is float and abs(value) > MAX_MAGNITUDE:
        raise _refusal(name, f"within ±{MAX_MAGNITUDE:g}", value)
    return value


def _refusal(name: str, wanted: str, value: Any) -> ConfigError:
    return ConfigError(f"{name} must be {wanted}, not {reprlib.repr(value)}")
