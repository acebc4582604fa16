"""The map's key. It lists only what this run's map shows."""

from collections.abc import Mapping
from typing import Any


def key(data: Mapping[str, Any]) -> str:
    """The items of a list, from the data that the map plays back. page.css draws the swatches."""
    frames, colours = data["frames"], [body["colour"] for body in data["bodies"]]
    spreads = [spread for frame in frames for _, spread in frame["predictions"]]
    entries = (
        ("vehicle", "A vehicle. No other's centre may enter its circle.", any(colours)),
        ("other", "An obstacle, with its safety radius", not all(colours)),
        ("route", "The planner's path", data["paths"]),
        ("detour", "The plan of a vehicle that gives way", any(each["plans"] for each in frames)),
        ("ahead", "Where the filter expects an obstacle to go", spreads),
        ("spread", "How far off that may be (one standard deviation)", any(spreads)),
        ("ring", "A body that the filter doubts", data["doubted"]),
        ("land", "Out of bounds", any(map(any, data["zones"]))),
    )
    return "".join(f'<li class="key-{name}">{text}</li>' for name, text, shown in entries if shown)
