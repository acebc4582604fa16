"""Converts the AIS and ADS-B reports that an autopilot forwards into tracks."""

import math
from itertools import islice
from typing import NamedTuple

from scbf_safety.autopilot.dialect import DEGREE, Message, mavlink
from scbf_safety.files.projection import LocalPlane, on_earth
from scbf_safety.inputs.nmea.report import velocity_of
from scbf_safety.inputs.nmea.vessels import MAX_VESSELS, Hull
from scbf_safety.model.reports import Track
from scbf_safety.settings.config import Settings

_KEPT = 60.0  # s to keep a contact after its last message; ArduPilot repeats ships every 30 s
_REPEATS = 20  # unchanged tracks to resend in each batch, in case the filter has restarted
_SHORE_STATIONS = 10_000_000  # their MMSIs begin with 00
_FULL_CIRCLE = 36000  # centidegrees; a direction beyond it is unknown
# MAVLink defines a ship's speed in cm/s, but ArduPilot 4.5 sends AIS's own tenths of a knot.
_SPEED_UNITS = (0.1 * 1852 / 3600, 0.01)  # m/s
_TELLING = 30.0  # m that ships must have moved in total before the unit is inferred from that
_STRAIGHT = 30.0  # s: between two reports this close, a ship is assumed to have sailed straight


class _Contact(NamedTuple):
    track: Track
    name: str
    place: tuple[int, int]
    heard: float


class Contacts:
    """The known ships and aircraft. `hear` stores their reports, and `news` returns tracks."""

    def __init__(self, plane: LocalPlane, settings: Settings) -> None:
        self._plane, self._separation = plane, settings.filter.separation
        self._known: dict[str, _Contact] = {}  # least recently published first
        self._new: set[str] = set()
        self._moved = self._claimed = 0.0
        self.has_heard = False

    def hear(self, now: float, message: Message) -> None:
        """Store an AIS_VESSEL or ADSB_VEHICLE message. Ignore any other."""
        kind = message.get_type()
        if kind not in ("AIS_VESSEL", "ADSB_VEHICLE"):
            return
        place = message.lat, message.lon
        degrees = place[0] / DEGREE, place[1] / DEGREE
        if not (any(place) and on_earth(*degrees)):
            return
        read = self._ship if kind == "AIS_VESSEL" else self._aircraft
        if not (found := read(now - message.tslc, message, *self._plane.place(*degrees))):
            return
        track, name = found
        before = self._known.get(track.id)
        # The autopilot repeats old reports. A moving craft at the same position keeps its stamp.
        if before and before.place == place and track.velocity != 0:
            track = track._replace(stamp=before.track.stamp)
        if not before or (track.stamp, name) != (before.track.stamp, before.name):
            self._new.add(track.id)
        self._known[track.id], self.has_heard = _Contact(track, name, place, now), True
        if len(self._known) > MAX_VESSELS:
            del self._known[min(self._known, key=lambda each: self._known[each].heard)]

    def news(self, now: float, repeat: bool) -> tuple[list[Track], dict[str, str]]:
        """The updated tracks and their names by id. With `repeat`, some unchanged ones too."""
        ids = sorted(self._new.union(islice(self._known, _REPEATS * repeat)) & self._known.keys())
        self._new.clear()
        due = [each for each in map(self._known.pop, ids) if now - each.heard <= _KEPT]
        self._known |= {each.track.id: each for each in due}
        return [each.track for each in due], {x.track.id: x.name for x in due if x.name}

    def _ship(
        self, stamp: float, message: Message, antenna: complex, turn: complex
    ) -> tuple[Track, str] | None:
        name, has_speed = str(message.MMSI), message.flags & mavlink.AIS_FLAGS_VALID_VELOCITY
        if message.MMSI < _SHORE_STATIONS and not has_speed:
            return None
        speed = message.velocity * self._speed_unit(stamp, message) if has_speed else math.nan
        has_course = message.flags & mavlink.AIS_FLAGS_VALID_COG
        velocity = velocity_of(speed, message.COG / 100 if has_course else math.nan)
        offset, radius = 0j, 0.0
        if any(hull := Hull(*(getattr(message, f"dimension_{side}") for side in Hull._fields))):
            heading = message.heading / 100 if message.heading < _FULL_CIRCLE else math.nan
            offset, reach = hull.located().disc(heading)
            radius = reach + self._separation
        velocity = None if velocity is None else velocity * turn
        track = Track(name, stamp, antenna + offset * turn, velocity, 0j, radius)
        return track, message.name.strip("@ ")

    def _speed_unit(self, stamp: float, message: Message) -> float:
        """The unit of AIS speeds, m/s.

        It is ArduPilot 4.5's, unless the distances sailed fit MAVLink's better.
        """
        if message.get_srcComponent() != mavlink.MAV_COMP_ID_AUTOPILOT1:
            return _SPEED_UNITS[1]
        before, place = self._known.get(str(message.MMSI)), (message.lat, message.lon)
        elapsed = stamp - before.track.stamp if before and before.place != place else 0.0
        if before and 0 < elapsed <= _STRAIGHT and message.velocity * _SPEED_UNITS[0] > 1:
            ends = (self._plane.place(a / DEGREE, b / DEGREE)[0] for a, b in (before.place, place))
            claimed = message.velocity * elapsed
            # Cap each distance, so that one outlier cannot dominate the sum.
            self._moved += min(abs(next(ends) - next(ends)), 2 * claimed * _SPEED_UNITS[0])
            self._claimed += claimed
        if self._moved < _TELLING:
            return _SPEED_UNITS[0]
        return min(_SPEED_UNITS, key=lambda unit: abs(math.log(unit * self._claimed / self._moved)))

    def _aircraft(
        self, stamp: float, message: Message, position: complex, turn: complex
    ) -> tuple[Track, str] | None:
        def given(flag: int, value: float) -> float:
            return value if message.flags & flag else math.nan

        # Rover sends its own proximity map in this message, without any flag.
        if not message.flags & mavlink.ADSB_FLAGS_VALID_COORDS:
            return None
        velocity = velocity_of(
            given(mavlink.ADSB_FLAGS_VALID_VELOCITY, message.hor_velocity / 100),
            given(mavlink.ADSB_FLAGS_VALID_HEADING, message.heading / 100),
        )
        height = climb = math.nan
        # A pressure altitude may be hundreds of metres off the autopilot's own.
        if message.altitude_type == mavlink.ADSB_ALTITUDE_TYPE_GEOMETRIC:
            height = given(mavlink.ADSB_FLAGS_VALID_ALTITUDE, message.altitude / 1e3)
            climb = given(mavlink.ADSB_FLAGS_VERTICAL_VELOCITY_VALID, message.ver_velocity / 100)
        velocity = None if velocity is None else velocity * turn
        name = f"{message.ICAO_address:06X}"
        track = Track(name, stamp, position, velocity, height=height, climb=climb)
        return track, message.callsign.strip()
