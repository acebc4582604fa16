"""Declare a setting once; its validation, ROS descriptor and reference row follow.

A setting is a dataclass field annotated with a `Parameter`::

    period: Annotated[float, Parameter("Expected time between steps", "s", above=0)] = 0.1
"""

import dataclasses
import math
import numbers
import types
import typing
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from scbf_safety.errors import ConfigError


@dataclass(frozen=True)
class Parameter:
    """A setting's description, unit and valid range. A `live` one may change at run time."""

    meaning: str
    unit: str = ""
    above: float | None = None
    at_least: float | None = None
    below: float | None = None
    choices: tuple[str, ...] = ()
    live: bool = False


@dataclass(frozen=True)
class Declaration:
    """One setting of a dataclass. `default` is `dataclasses.MISSING` where it is required."""

    name: str
    kind: Any
    optional: bool
    default: Any
    parameter: Parameter

    @property
    def is_group(self) -> bool:
        """Whether it is a dataclass of further settings."""
        return dataclasses.is_dataclass(self.kind)

    def checked(self, value: Any) -> Any:
        """The value as its declared type (10 becomes 10.0), or a `ConfigError` naming it."""
        if value is None and self.optional:
            return None
        if self.kind in (float, int):
            return self._number(value)
        if self.kind is bool and not isinstance(value, bool | np.bool_):
            raise self._refusal("true or false", value)
        if self.kind is str and not isinstance(value, str):
            raise self._refusal("text", value)
        if self.parameter.choices and value not in self.parameter.choices:
            raise self._refusal(f"one of {', '.join(self.parameter.choices)}", value)
        if self.is_group and not isinstance(value, self.kind):
            raise self._refusal(f"of type {self.kind.__name__}", value)
        return value

    def _number(self, value: Any) -> float:
        if isinstance(value, bool) or not isinstance(value, numbers.Real):
            raise self._refusal("a number", value)
        number, rule = math.inf, self.parameter
        with suppress(OverflowError):
            number = float(value)
        if not math.isfinite(number):
            raise self._refusal("finite", value)
        if self.kind is int and not number.is_integer():
            raise self._refusal("a whole number", value)
        if rule.above is not None and number <= rule.above:
            raise self._refusal(f"above {rule.above:g}", value)
        if rule.at_least is not None and number < rule.at_least:
            raise self._refusal(f"at least {rule.at_least:g}", value)
        if rule.below is not None and number >= rule.below:
            raise self._refusal(f"below {rule.below:g}", value)
        return int(number) if self.kind is int else number

    def _refusal(self, wanted: str, value: Any) -> ConfigError:
        return ConfigError(f"{self.name} must be {wanted}, not {value!r}")


@cache
def declarations(owner: type, prefix: str = "") -> tuple[Declaration, ...]:
    """The settings that a dataclass declares itself, named with `prefix` in front."""
    hints = typing.get_type_hints(owner, include_extras=True)
    found = []
    for field in dataclasses.fields(owner):
        kind, parameter = typing.get_args(hints[field.name])
        optional = typing.get_origin(kind) in (typing.Union, types.UnionType)
        if optional:
            kind = typing.get_args(kind)[0]
        factory = field.default_factory
        default = field.default if factory is dataclasses.MISSING else factory()
        found.append(Declaration(prefix + field.name, kind, optional, default, parameter))
    return tuple(found)


def flattened(owner: type, prefix: str = "") -> Iterator[Declaration]:
    """Every setting under its dotted name, such as `limits.turn_rate`."""
    for declaration in declarations(owner, prefix):
        if declaration.is_group:
            yield from flattened(declaration.kind, f"{declaration.name}.")
        else:
            yield declaration


def validate(instance: Any, prefix: str = "") -> None:
    """Check and convert a frozen dataclass's settings; call it from `__post_init__`."""
    for declaration in declarations(instance.__class__, prefix):
        name = declaration.name.removeprefix(prefix)
        object.__setattr__(instance, name, declaration.checked(getattr(instance, name)))


def finite_numbers(name: str, value: Any, lengths: tuple[int, ...], form: str) -> tuple[float, ...]:
    """A list of numbers as a tuple of floats, or a `ConfigError` that shows its `form`."""
    if not (
        isinstance(value, Sequence | np.ndarray)
        and len(value) in lengths
        and all(isinstance(x, numbers.Real) and math.isfinite(x) for x in value)
    ):
        raise ConfigError(f"{name} must be {form} as finite numbers, not {value!r}")
    return tuple(float(x) for x in value)
