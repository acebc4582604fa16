"""The legend of the report's map. It lists only the symbols that this run's map uses."""

from collections.abc import Mapping
from typing import Any


def key(data: Mapping[str, Any]) -> str:
    """The legend as `<li>` elements, given the map's playback data. page.css draws the symbols."""
    frames, colours = data["frames"], [body["colour"] for body in data["bodies"]]
    spreads = [spread for frame in frames for _, spread in frame["predictions"]]
    entries = (
        ("vehicle", "A vehicle, with its separation as a circle", any(colours)),
        ("other", "An obstacle, with its safety radius", not all(colours)),
        ("route", "The planner's path", data["paths"]),
        ("detour", "The filter's planned detour", any(each["plans"] for each in frames)),
        ("ahead", "An obstacle's predicted path", spreads),
        ("spread", "Its uncertainty (one standard deviation)", any(spreads)),
        ("ring", "A vehicle or obstacle with a fault", data["doubted"]),
        ("land", "Out of bounds", any(map(any, data["zones"]))),
    )
    return "".join(f'<li class="key-{name}">{text}</li>' for name, text, shown in entries if shown)
