"""Formats times, positions and distances for the sentences of a report."""

from collections.abc import Mapping
from typing import Any

from scbf_safety.model.events import figure


def moment(event: Mapping[str, Any], key: str = "time") -> str:
    """An event's time in the run, with its UTC and its place where they are known."""
    known = ", ".join(filter(None, (clock_time(event.get("utc")), position(event))))
    return f"{event[key]:.1f} s" + (f" ({known})" if known else "")


def clock_time(utc: str | None, with_date: bool = False) -> str:
    """A summary's `utc`, truncated to the second, or "" if it is unknown."""
    return f"{utc[0 if with_date else 11 : 19].replace('T', ' ')} UTC" if utc else ""


def position(event: Mapping[str, Any]) -> str:
    """An event's latitude and longitude to about a metre, or "" if they are unknown."""
    if (north := event.get("latitude")) is None:
        return ""
    east = event["longitude"]
    return f"{abs(north):.5f}° {'SN'[north >= 0]} {abs(east):.5f}° {'WE'[east >= 0]}"


def apart(distance: float, limit: float) -> tuple[str, str]:
    """Format a distance and its limit, with enough digits to show a narrow loss of separation."""
    least = 1 + (limit < 10)
    digits = next((k for k in range(least, 6) if round(distance, k) != round(limit, k)), least)
    is_narrow = abs(distance - limit) < 2 * abs(float(figure(limit).replace(",", "")) - limit)
    return f"{distance:,.{digits}f}", f"{round(limit, digits):,g}" if is_narrow else figure(limit)
