"""The ids of vehicles and tracks, and MMSIs, as users write them."""

import difflib
import numbers
import re
from collections import Counter
from collections.abc import Collection, Mapping
from typing import Any

from scbf_safety.errors import ConfigError
from scbf_safety.files.names import folded
from scbf_safety.model.bodies import MAX_AGENTS

_MMSI_DIGITS = 9
_NUMBER = re.compile(f"[0-9]{{1,{_MMSI_DIGITS}}}")
_INDEX = re.compile(r"(\d+|(?<![a-z])[a-z])$")  # what tells usv1 from usv2, and boat_a from boat_b


def vehicle_ids(name: str, value: Any) -> tuple[str, ...]:
    """The list of the parameter `name`, checked."""
    if not isinstance(value, list | tuple):
        raise ConfigError(f"{name} must be a list of ids, such as [a, b], not {value!r}")
    if len(value) > MAX_AGENTS:
        raise ConfigError(f"{name} lists {len(value)} vehicles; the limit is {MAX_AGENTS}")
    for entry in value:
        if not isinstance(entry, str) or not entry:
            raise ConfigError(f"{name} must hold ids as text, not {entry!r}")
    for entry, count in Counter(value).items():
        if count > 1:
            raise ConfigError(f"{name} lists {entry} twice")
    return tuple(value)


def track_ids(name: str, value: Any) -> tuple[str, ...]:
    """One id or a list of them, as text."""
    entries = [_text(each) for each in (value if isinstance(value, list | tuple) else [value])]
    if not all(isinstance(each, str) for each in entries):
        raise ConfigError(f"{name} must be a list of ids, as text or whole numbers, not {value!r}")
    return tuple(dict.fromkeys(filter(None, entries)))


def checked_mmsis(given: Mapping[str, Any]) -> dict[str, str]:
    """Each vehicle's MMSI without leading zeros, as in track ids. Empty text means no MMSI."""
    owners: dict[str, str] = {}
    for vehicle, value in given.items():
        name, text = f"overrides.{vehicle}.mmsi", _text(value)
        if text == "":
            continue
        if not (isinstance(text, str) and _NUMBER.fullmatch(text) and int(text)):
            raise ConfigError(f"{name} must be a number of up to nine digits, not {value!r}")
        if (other := owners.setdefault(text.lstrip("0"), vehicle)) != vehicle:
            raise ConfigError(f"{name} is also that of {other}")
    return {vehicle: mmsi for mmsi, vehicle in owners.items()}


def spellings(name: str) -> set[str]:
    """The forms of a track's id: if it may be an MMSI, both with and without leading zeros."""
    is_number = _NUMBER.fullmatch(name)
    return {name, name.lstrip("0") or "0", name.zfill(_MMSI_DIGITS)} if is_number else {name}


def misspelt(name: str, known: Collection[str], likeness: float) -> str | None:
    """The known id of which `name` seems a misspelling, or None. usv3 is not one of usv1."""
    stem, wanted = _INDEX.sub("", name.casefold()), folded(name)
    others = {
        folded(each): each
        for each in known
        if folded(each) == wanted or _INDEX.sub("", each.casefold()) != stem
    }
    close = difflib.get_close_matches(wanted, others, n=1, cutoff=likeness)
    return others[close[0]] if close else None


def _text(value: Any) -> Any:
    """A whole number as text. ROS holds a list of them as floats."""
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    return str(int(value)) if is_number and value % 1 == 0 else value
