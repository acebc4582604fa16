"""Radar targets (`TTM`, `TLL`), and the own ship that ranges and bearings start from."""

import math
import re
from collections import Counter
from dataclasses import dataclass

from scbf_safety.files.projection import LocalPlane, on_earth
from scbf_safety.inputs.nmea.report import from_north
from scbf_safety.model.diagnostics import Level, UnusableError
from scbf_safety.model.reports import Track
from scbf_safety.model.units import KNOT

# The distance unit in metres. The speed unit is that an hour.
_UNITS = {"K": 1000.0, "N": 1852.0, "S": 1609.344}
_OWN_SHIP_LASTS = 3.0  # s: receivers and compasses send at least once a second
_TTM_LASTS = 10.0  # s, some turns of the antenna, in which a TLL adds nothing to a TTM
_DROPPED = 30.0  # s in which a radar has listed others and not this target: some never say so
_DECIMAL = re.compile(r"\d{1,9}(\.\d*)?|\.\d+")
_TARGET_NUMBER = re.compile(r"\d{1,4}")
_FIELDS = 15  # older radars leave out the last ones


@dataclass
class OwnShip:
    """Where the radar is and where it points, in the plane, each with the time it was told."""

    position: complex = 0j
    velocity: complex = 0j
    located: float = -math.inf
    heading: complex = 1  # a unit vector
    oriented: float = -math.inf

    def hear(self, now: float, fields: list[str], plane: LocalPlane) -> None:
        """Take an `RMC`, `GGA`, `HDT` or `THS`. One without a fix or a heading tells nothing."""
        kind, *values = fields + [""] * _FIELDS
        if kind[2:] == "RMC" and values[1] == "A" and values[11] not in ("N", "E"):
            velocity = _number(values[6]) * KNOT * from_north(_number(values[7]))
            self.locate(now, _degrees(values[2:6]), plane, velocity)
        elif kind[2:] == "GGA" and values[5] in ("1", "2", "3", "4", "5"):
            self.locate(now, _degrees(values[1:5]), plane, None)
        elif kind[2:] in ("HDT", "THS") and values[1] != "V":
            self.orient(now, _number(values[0]), plane)

    def locate(
        self, now: float, place: tuple[float, float], plane: LocalPlane, velocity: complex | None
    ) -> None:
        """Take latitude and longitude, and a true east + i·north velocity where there is one."""
        if on_earth(*place):
            self.position, turn = plane.place(*place)
            self.located = now
            if velocity is not None:
                self.velocity = velocity * turn if velocity == velocity else 0j

    def orient(self, now: float, degrees: float, plane: LocalPlane) -> None:
        """Take a true heading."""
        if degrees <= 360:
            self.heading = from_north(degrees) * _turn_at(self.position, plane)
            self.oriented = now


class Radar:
    """The targets of one source. A number that was lost and comes back is another body."""

    def __init__(self, name: str) -> None:
        self._name = name
        self.lost: list[str] = []  # the ids of targets that it has given up, until they are told
        self._losses: Counter[int] = Counter()
        self._ranged: dict[int, float] = {}
        self._heard: dict[int, float] = {}  # the longest silent first

    def hear(
        self, now: float, fields: list[str], plane: LocalPlane, ships: list[OwnShip]
    ) -> Track | None:
        """The track in a `TTM` or `TLL`. Of `ships`, the first that is up to date counts."""
        kind, number, *values = fields + [""] * _FIELDS
        if not _TARGET_NUMBER.fullmatch(number):
            raise _malformed(kind)
        target, is_ttm = int(number), kind.endswith("TTM")
        status = values[10 if is_ttm else 6]
        if status == "L":
            self._give_up(target)
            return None
        self._heard.pop(target, None)
        self._heard[target] = now
        while now - self._heard[silent := next(iter(self._heard))] > _DROPPED:
            self._give_up(silent)
        velocity = None
        if is_ttm:
            position, velocity = _from_own_ship(now, values, plane, ships)
            self._ranged[target] = now
        elif not on_earth(*(place := _degrees(values[:4]))) or place == (0, 0):
            raise _malformed(kind)
        elif 0 <= now - self._ranged.setdefault(target, -math.inf) < _TTM_LASTS:
            return None
        else:
            position, _ = plane.place(*place)
        return Track(self._id_of(target), now, position, None if status == "Q" else velocity)

    def _give_up(self, target: int) -> None:
        self._heard.pop(target, None)
        if self._ranged.pop(target, None) is not None:
            self.lost.append(self._id_of(target))
            self._losses[target] += 1

    def _id_of(self, target: int) -> str:
        return f"{self._name}_{target}" + (f".{n}" if (n := self._losses[target]) else "")


def _from_own_ship(
    now: float, values: list[str], plane: LocalPlane, ships: list[OwnShip]
) -> tuple[complex, complex | None]:
    distance, bearing, speed, course = (_number(values[i]) for i in (0, 1, 3, 4))
    unit = _UNITS.get(values[8] or "N")
    if unit is None or not (distance > 0 and bearing <= 360 and values[2] in ("T", "R")):
        raise _malformed("TTM")
    own = next((ship for ship in ships if abs(now - ship.located) <= _OWN_SHIP_LASTS), None)
    if own is None:
        raise _unplaced("position", "RMC, GGA or VDO")
    reference = turn = _turn_at(own.position, plane)
    if values[2] == "R":
        ship = next((ship for ship in ships if abs(now - ship.oriented) <= _OWN_SHIP_LASTS), None)
        if ship is None:
            raise _unplaced("heading", "HDT, THS or VDO")
        reference = ship.heading / 1j
    antenna = own.position + own.velocity * (now - own.located)
    position = antenna + distance * unit * from_north(bearing) * reference
    # Makers differ on what a relative course is measured from, so the tracker estimates that one.
    if values[5] != "T" or not (speed >= 0 and course <= 360):
        return position, None
    return position, speed * unit / 3600 * from_north(course) * turn


def _turn_at(position: complex, plane: LocalPlane) -> complex:
    return plane.place(*plane.to_degrees(position))[1]


def _number(text: str) -> float:
    return float(text) if _DECIMAL.fullmatch(text) else math.nan


def _degrees(fields: list[str]) -> tuple[float, float]:
    """From ddmm.mm, N or S, dddmm.mm, E or W."""

    def angle(text: str, sign: float) -> float:
        degrees, minutes = divmod(_number(text), 100)
        return sign * (degrees + minutes / 60) if minutes <= 60 else math.nan

    north, east = {"N": 1, "S": -1}.get(fields[1]), {"E": 1, "W": -1}.get(fields[3])
    return angle(fields[0], north or math.nan), angle(fields[2], east or math.nan)


def _malformed(kind: str) -> UnusableError:
    return UnusableError("garbage", f"a {kind[-3:]} sentence lacks a field, or has a wrong one")


def _unplaced(what: str, sentences: str) -> UnusableError:
    cause = f"a TTM needs the radar's own {what}, from {sentences} or a filter with one agent"
    return UnusableError(f"no own {what}", cause, Level.ERROR)
