"""Which parameters differ between two settings, and whether they may change at run time."""

from typing import Any

from scbf_safety.errors import ConfigError
from scbf_safety.settings.building import declared, parameters_of, split_override
from scbf_safety.settings.config import Settings


def live_changes(old: Settings, new: Settings) -> list[tuple[str, Any, Any]]:
    """(name, old, new) for each changed parameter. Raises `ConfigError` if one is not live."""
    before, after = parameters_of(old), parameters_of(new)
    changed = sorted(name for name in {*before, *after} if before.get(name) != after.get(name))
    live = {each.name for each in declared() if each.parameter.live}
    staying = {*old.fleet.vehicles} & {*new.fleet.vehicles}
    for name in changed:
        group, _, rest = name.partition(".")
        if group == "overrides":  # they may change when a peer is added or removed
            vehicle, setting = split_override(rest)
            if setting != "mmsi" and vehicle in staying:
                raise ConfigError(f"{name} cannot change while {vehicle} is listed")
        elif name not in live and group not in live:
            raise ConfigError(f"{name} cannot change while the filter runs")
    return [(name, before.get(name), after.get(name)) for name in changed]
