"""Stores the last report, the size and the name of each AIS vessel."""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any, NamedTuple

from scbf_safety.files.projection import LocalPlane
from scbf_safety.inputs.nmea.report import AisReport, Skip, defers, from_north, velocity_of
from scbf_safety.model.reports import Track
from scbf_safety.settings.config import Settings

MAX_VESSELS = 5_000  # beyond this, the vessel whose last message is oldest is dropped
_MOST_PER_BATCH = 100  # tracks, so that a burst does not hold up a step of the filter


class Hull(NamedTuple):
    """Metres from the antenna to each side."""

    bow: float
    stern: float
    port: float
    starboard: float

    def located(self) -> "Hull":
        """The hull, enlarged if the antenna's position is unknown.

        In ITU-R M.1371, zero distances to the bow and to port mean that the antenna may be anywhere
        aboard.
        """
        return self if self.bow or self.port else self._replace(bow=self.stern, port=self.starboard)

    def disc(self, heading: float) -> tuple[complex, float]:
        """The smallest disc around the hull: centre (east + i·north of the antenna) and radius."""
        if math.isnan(heading):  # it may lie any way round its antenna
            return 0j, math.hypot(max(self.bow, self.stern), max(self.port, self.starboard))
        middle = complex(self.bow - self.stern, self.port - self.starboard) / 2
        diagonal = math.hypot(self.bow + self.stern, self.port + self.starboard)
        return middle * from_north(heading), diagonal / 2


@dataclass(slots=True)
class Vessel:
    """What is known of one AIS vessel. `heading` is in degrees from north, or NaN."""

    report: AisReport | None = None
    heading: float = math.nan
    hull: Hull | None = None
    name: str = ""

    def track(self, plane: LocalPlane, settings: Settings) -> Track:
        """The vessel as a track.

        If its size is known, the radius covers the hull plus `separation`.
        """
        assert self.report is not None
        name, stamp, latitude, longitude, speed, course, *_, error = self.report
        antenna, turn = plane.place(latitude, longitude)
        separation = settings.filter.separation
        if self.hull:
            offset, reach = self.hull.disc(self.heading)
            radius = reach + separation + error
        else:
            usual = settings.fleet.obstacle_safety_radius or separation
            offset, radius = 0j, usual + error if error else 0.0
        velocity = velocity_of(speed, course)
        if velocity is not None:
            velocity *= turn
        return Track(name, stamp, antenna + offset * turn, velocity, 0j, radius)


class Vessels:
    """All AIS vessels, by MMSI in `heard`.

    Each is due for publication when it changes, and again every `repeat` seconds.
    """

    def __init__(self, repeat: float) -> None:
        self.heard: dict[str, Vessel] = {}
        self._repeat = repeat
        self._due: dict[str, int | None] = {}  # to publish, with the source of a new report
        self._round: deque[str] = deque()
        self._repeats = self._repeat_rate = 0.0

    def hear(self, source: int, message: Any, report: AisReport | Skip) -> list[Skip]:
        """Store a decoded message and its report. Returns a reason for each item discarded."""
        name, dropped = str(message.mmsi), []
        vessel = self.heard[name] = self.heard.pop(name, Vessel())
        if len(self.heard) > MAX_VESSELS:
            self.forget(next(iter(self.heard)))
            dropped.append(Skip.CROWDED_OUT)
        if (hull := _hull_of(message)) and hull != vessel.hull:
            vessel.hull = hull
            self._due.setdefault(name, None)
        if (called := getattr(message, "shipname", None)) and called != vessel.name:
            vessel.name = called
            self._due.setdefault(name, None)
        before = vessel.report
        if isinstance(report, Skip):
            dropped += [report] * (report is Skip.NO_POSITION)
        elif before and defers(report.error, before.error, report.time - before.time):
            dropped.append(Skip.DUPLICATE)
        else:
            vessel.report, vessel.heading = report, heading_of(message)
            if self._due.get(name) is None:
                self._due[name] = source
            else:  # this reason also marks the second source as working
                dropped.append(Skip.DUPLICATE)
        return dropped

    def forget(self, name: str) -> bool:
        """Remove a vessel. Returns True if it had a position."""
        self._due.pop(name, None)
        return self.heard.pop(name, Vessel()).report is not None

    def tell_all(self) -> None:
        """Make every vessel due."""
        self._due = dict.fromkeys(self.heard)

    def due(self, elapsed: float) -> Iterator[tuple[Vessel, int | None]]:
        """The next vessels to publish, each with its report's source, or None for a repeat."""
        if not self._round:
            self._round.extend(self.heard)
            self._repeat_rate = len(self._round) / self._repeat
        self._repeats = min(self._repeats + self._repeat_rate * elapsed, _MOST_PER_BATCH / 2)
        while self._round and self._repeats >= 1 and len(self._due) < _MOST_PER_BATCH:
            if (name := self._round.popleft()) in self.heard:
                self._due.setdefault(name, None)
            self._repeats -= 1
        for name in list(islice(self._due, _MOST_PER_BATCH)):
            yield self.heard[name], self._due.pop(name)


def heading_of(message: Any) -> float:
    """The heading in a decoded message, in degrees from north, or NaN."""
    heading = getattr(message, "heading", math.nan)
    return heading if 0 <= heading < 360 else math.nan


def _hull_of(message: Any) -> Hull | None:
    if not hasattr(message, "to_bow"):
        return None
    hull = Hull(*(getattr(message, f"to_{side}") or 0 for side in Hull._fields))
    return hull.located() if any(hull) else None
