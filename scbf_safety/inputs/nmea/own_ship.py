"""Our own vessel's position and heading, which radar targets and `VDO` checks need."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from scbf_safety.files.projection import LocalPlane, on_earth
from scbf_safety.inputs.nmea.report import from_north
from scbf_safety.inputs.nmea.sentence import Sentence, decimal, degrees_of, has_fix
from scbf_safety.model.units import KNOT

OWN_SHIP_LASTS = 3.0  # s: receivers and compasses send at least once a second
_LATITUDE_FIELD = {"RMC": 2, "GGA": 1, "GLL": 0}


@dataclass
class OwnShip:
    """Our position and heading in the plane. `located` and `oriented` are their times."""

    position: complex = 0j
    velocity: complex = 0j
    located: float = -math.inf
    heading: complex = 1  # a unit vector
    oriented: float = -math.inf

    def hear(self, now: float, sentence: Sentence, plane: LocalPlane) -> bool:
        """Process an `RMC`, `GGA`, `GLL`, `HDT` or `THS`. False if it has no fix or no heading."""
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
        """Set the position from latitude and longitude.

        False if they are invalid. `velocity` is true east + i·north, or None to keep the last one.
        """
        if not on_earth(*place) or place == (0, 0):  # a receiver without a fix sends zeros
            return False
        self.position, turn = plane.place(*place)
        self.located = now
        if velocity is not None:
            self.velocity = velocity * turn if velocity == velocity else 0j
        return True

    def orient(self, now: float, degrees: float, plane: LocalPlane) -> bool:
        """Set the heading, in degrees from true north. False if it is invalid."""
        if is_angle := abs(degrees) <= 360:
            self.heading = from_north(degrees) * turn_at(self.position, plane)
            self.oriented = now
        return is_angle

    def position_at(self, now: float) -> complex:
        """The position at `now`, by dead reckoning from the last fix."""
        return self.position + self.velocity * (now - self.located)


def located(now: float, ships: Iterable[OwnShip]) -> OwnShip | None:
    """The first of `ships` whose position is up to date, or None."""
    return next((ship for ship in ships if abs(now - ship.located) <= OWN_SHIP_LASTS), None)


def oriented(now: float, ships: Iterable[OwnShip]) -> OwnShip | None:
    """The first of `ships` whose heading is up to date, or None."""
    return next((ship for ship in ships if abs(now - ship.oriented) <= OWN_SHIP_LASTS), None)


def turn_at(position: complex, plane: LocalPlane) -> complex:
    """The rotation from true east + i·north at a position into the plane's axes."""
    return plane.place(*plane.to_degrees(position))[1]
