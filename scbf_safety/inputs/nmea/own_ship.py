"""Where we are ourselves, and which transponder is ours."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from scbf_safety.files.projection import LocalPlane, on_earth
from scbf_safety.inputs.nmea.report import from_north
from scbf_safety.inputs.nmea.sentence import Sentence, decimal, degrees_of, has_fix
from scbf_safety.model.units import KNOT

OWN_SHIP_LASTS = 3.0  # s: receivers and compasses send at least once a second
_LATITUDE_FIELD = {"RMC": 2, "GGA": 1, "GLL": 0}
# Two antennas on one vessel lie within its separation, kept between these bounds, m: what two
# poor fixes may differ by, and the length of the longest ships.
_ABOARD = (50.0, 400.0)
_CLEARLY_NEARER = 10.0  # m, the scatter of a fix


@dataclass
class OwnShip:
    """Where the vessel is and where it points, in the plane, each with the time it was told."""

    position: complex = 0j
    velocity: complex = 0j
    located: float = -math.inf
    heading: complex = 1  # a unit vector
    oriented: float = -math.inf

    def hear(self, now: float, sentence: Sentence, plane: LocalPlane) -> bool:
        """Take an `RMC`, `GGA`, `GLL`, `HDT` or `THS`. False if it has no fix or no heading."""
        _, kind, fields = sentence
        if kind not in _LATITUDE_FIELD:
            return fields[1] != "V" and self.orient(now, decimal(fields[0]), plane)
        velocity = None
        if kind == "RMC":
            velocity = decimal(fields[6]) * KNOT * from_north(decimal(fields[7]))
        place = degrees_of(fields[_LATITUDE_FIELD[kind] :])
        return has_fix(sentence) and self.locate(now, place, plane, velocity)

    def locate(
        self, now: float, place: tuple[float, float], plane: LocalPlane, velocity: complex | None
    ) -> bool:
        """Take latitude and longitude, and a true east + i·north velocity where there is one."""
        if not on_earth(*place) or place == (0, 0):  # a receiver without a fix sends zeros
            return False
        self.position, turn = plane.place(*place)
        self.located = now
        if velocity is not None:
            self.velocity = velocity * turn if velocity == velocity else 0j
        return True

    def orient(self, now: float, degrees: float, plane: LocalPlane) -> bool:
        """Take a true heading."""
        if is_angle := abs(degrees) <= 360:
            self.heading = from_north(degrees) * turn_at(self.position, plane)
            self.oriented = now
        return is_angle

    def position_at(self, now: float) -> complex:
        """Reckoned from the last fix."""
        return self.position + self.velocity * (now - self.located)


class Transponder:
    """A shared feed passes on the `VDO` of others, so only the one that is where we are is ours.

    Attributes:
        mmsi: ours, or empty.
        ship: what it last said.
    """

    def __init__(self, separation: float) -> None:
        self.mmsi, self.ship = "", OwnShip()
        self._reach = min(max(separation, _ABOARD[0]), _ABOARD[1])
        self._miss = math.inf  # m between it and us, when they were last compared
        self._first = ""  # the first that sent a VDO
        self._is_alone = True

    def claim(self, mmsi: str, miss: float | None, speed: float) -> bool:
        """Whether a `VDO` is ours. It lies `miss` metres from us, if anything else places us."""
        self._first = self._first or mmsi
        self._is_alone &= mmsi == self._first
        if miss is None:
            # Unchecked, a sender is believed only while there is no other.
            is_ours = mmsi == self.mmsi and self._miss < math.inf
            is_ours |= self._is_alone and self._miss == math.inf
            if self._miss == math.inf and not is_ours:
                self._disown()
        else:
            is_nearest = mmsi == self.mmsi or not self.mmsi or miss < self._miss - _CLEARLY_NEARER
            is_ours = is_nearest and miss <= self._reach + speed * OWN_SHIP_LASTS
            if is_ours or self.mmsi in (mmsi, ""):
                self._miss = miss
        if is_ours:
            self.mmsi = mmsi
        elif mmsi == self.mmsi:
            self._disown()
        return is_ours

    def _disown(self) -> None:
        self.mmsi, self.ship = "", OwnShip()


def located(now: float, ships: Iterable[OwnShip]) -> OwnShip | None:
    """The first whose position is up to date."""
    return next((ship for ship in ships if abs(now - ship.located) <= OWN_SHIP_LASTS), None)


def oriented(now: float, ships: Iterable[OwnShip]) -> OwnShip | None:
    """The first whose heading is up to date."""
    return next((ship for ship in ships if abs(now - ship.oriented) <= OWN_SHIP_LASTS), None)


def turn_at(position: complex, plane: LocalPlane) -> complex:
    """What takes a true east + i·north at a position into the plane."""
    return plane.place(*plane.to_degrees(position))[1]
