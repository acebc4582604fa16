"""The vessels heard over AIS: each one's last report and its size, as a track."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

from scbf_safety.files.projection import LocalPlane
from scbf_safety.inputs.nmea.ais import Whole, decode, report_of
from scbf_safety.inputs.nmea.report import AisReport, Skip, defers, from_north, velocity_of
from scbf_safety.model.diagnostics import UnusableError
from scbf_safety.model.reports import Track
from scbf_safety.settings.config import Settings

MAX_VESSELS = 5_000  # the one that has been silent for longest makes room
# Characters of a payload by its first. A checksum has 8 bits, so the length is checked as well.
_LENGTHS = dict.fromkeys("123B", range(27, 30)) | {
    "5": range(70, 73),
    "C": range(52, 54),
    "H": range(27, 30),
    "K": (16, 28),
}
_LARGEST_MMSI = 999_999_999


class Hull(NamedTuple):
    """Metres from the antenna to each side."""

    bow: float
    stern: float
    port: float
    starboard: float

    def disc(self, heading: float) -> tuple[complex, float]:
        """Centre, east + i·north of the antenna, and radius of the least disc around the hull."""
        if math.isnan(heading):  # it may lie any way round its antenna
            return 0j, math.hypot(max(self.bow, self.stern), max(self.port, self.starboard))
        middle = complex(self.bow - self.stern, self.port - self.starboard) / 2
        diagonal = math.hypot(self.bow + self.stern, self.port + self.starboard)
        return middle * from_north(heading), diagonal / 2


@dataclass(slots=True)
class Vessel:
    """`heading` is in degrees from north, or NaN."""

    report: AisReport | None = None
    heading: float = math.nan
    hull: Hull | None = None

    def track(self, plane: LocalPlane, settings: Settings) -> Track:
        """Around the whole hull where its size is known, with `separation` beyond."""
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
    """`heard` holds the others by MMSI. Whoever sends `VDO` is ourselves, and never among them."""

    def __init__(self) -> None:
        self.heard: dict[str, Vessel] = {}
        self._own = ""

    def hear(self, whole: Whole, now: float) -> tuple[Vessel, bool] | None:
        """The vessel that a message has news of, and whether it is our own."""
        payload = whole.payload
        if payload[:1] not in _LENGTHS:
            return None
        message = decode(whole) if len(payload) in _LENGTHS[payload[0]] else Skip.MALFORMED
        if isinstance(message, Skip) or message.mmsi > _LARGEST_MMSI:
            raise UnusableError("garbage", "an AIS message is malformed")
        name = str(message.mmsi)
        if whole.parts[0]["body"][2:5] == "VDO":
            self._own, own = name, Vessel()
            self.heard.pop(name, None)
            return (own, True) if _update(own, message, now) else None
        if name == self._own:  # a second receiver, or a repeater
            return None
        vessel = self.heard[name] = self.heard.pop(name, Vessel())
        if len(self.heard) > MAX_VESSELS:
            del self.heard[next(iter(self.heard))]
        return (vessel, False) if _update(vessel, message, now) else None


def _update(vessel: Vessel, message: Any, time: float) -> bool:
    """True if the vessel has a position, and it or the hull has changed."""
    hull = Hull(*(getattr(message, f"to_{side}", 0) or 0 for side in Hull._fields))
    if resized := any(hull) and hull != vessel.hull:
        vessel.hull = hull
    report, before = report_of(message, time), vessel.report
    if isinstance(report, Skip):
        return resized and before is not None
    if before and defers(report.error, before.error, report.time - before.time):
        return False
    heading = getattr(message, "heading", math.nan)
    vessel.heading = heading if 0 <= heading < 360 else math.nan
    vessel.report = report
    return True
