"""The UTC time, latitude and longitude of an event in a run, where they are known."""

from datetime import datetime, timezone
from functools import lru_cache
from typing import Any

from scbf_safety.files.projection import LocalPlane
from scbf_safety.tools.sim.record import Frame

# A clock that reads before 1990 counts from a simulator's start, or was never set. ROS time ends
# in 2038, and AIS files may go on a little.
_DATES = (631_152_000.0, 2.0**32)
_DIGITS = 7  # of a degree: a centimetre


def dated(clock: float) -> float | None:
    """A clock reading if it is a plausible Unix time, or else None."""
    return clock if _DATES[0] <= clock < _DATES[1] else None


def when_and_where(frame: Frame, time: float, agent: str = "") -> dict[str, Any]:
    """`utc` at a time of the run near the frame's, and the agent's `latitude` and `longitude`."""
    found: dict[str, Any] = dict.fromkeys(("utc", "latitude", "longitude"))
    if frame.unix_time is not None:
        moment = datetime.fromtimestamp(frame.unix_time + time - frame.time, timezone.utc)
        found["utc"] = moment.isoformat(timespec="milliseconds").replace("+00:00", "Z")
    if frame.geo_origin and agent in frame.agents.ids:
        place = complex(*frame.position[frame.ids.index(agent)])
        degrees = _plane(*frame.geo_origin).to_degrees(place)
        found["latitude"], found["longitude"] = (round(each, _DIGITS) for each in degrees)
    return found


_plane = lru_cache(maxsize=1)(LocalPlane)
