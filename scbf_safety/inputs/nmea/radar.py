"""Radar targets, by range and bearing (`TTM`) or by latitude and longitude (`TLL`)."""

import math
import re

from scbf_safety.files.projection import LocalPlane, on_earth
from scbf_safety.inputs.nmea.own_ship import OwnShip, located, oriented, turn_at
from scbf_safety.inputs.nmea.report import Skip, from_north
from scbf_safety.inputs.nmea.sentence import Sentence, decimal, degrees_of
from scbf_safety.model.diagnostics import Level, UnusableError
from scbf_safety.model.reports import Track

# Metres per distance unit. Speeds are in the same unit per hour.
_UNITS = {"K": 1000.0, "N": 1852.0, "S": 1609.344, "": 1852.0}
_TTM_LASTS = 10.0  # s, a few antenna turns, for which a target's TLL is ignored after its TTM
_DROPPED = 30.0  # s without a target, while others are listed, until it is lost; not all radars say
_MOST_LOSSES = 10_000  # targets whose losses are counted: enough for every four-digit number
_NOT_IN_A_NAME = re.compile(r"\W", re.ASCII)
UNNAMED = "mark"
_LONGEST_NAME = 20  # characters, as in AIS


class Radar:
    """The radar targets of one source.

    A target number that is reused after a loss gets a new id.
    """

    def __init__(self, name: str) -> None:
        self._name = name
        self.lost: list[str] = []  # the ids of lost targets, until the caller removes them
        self._losses: dict[str, int] = {}
        self._ranged: dict[str, float] = {}
        self._heard: dict[str, float] = {}  # time of the last report, oldest first

    def hear(
        self, now: float, sentence: Sentence, plane: LocalPlane, ships: list[OwnShip]
    ) -> Track | Skip | None:
        """The track in a `TTM` or `TLL`, a `Skip`, or None if the target is reported lost.

        The radar's own position comes from the first of `ships` that is up to date.
        """
        is_ttm, (number, *values) = sentence.kind == "TTM", sentence.fields
        name, status = values[9:11] if is_ttm else (values[4], values[6])
        target = _target(number, name)
        if status == "L":
            self._give_up(target)
            return None
        self._heard.pop(target, None)
        self._heard[target] = now
        while now - self._heard[silent := next(iter(self._heard))] > _DROPPED:
            self._give_up(silent)
        # A near target's range may be rounded to zero, but it has a bearing or a speed.
        told = (values[0], values[1], values[3]) if is_ttm else (values[0], values[2])
        if not values[0] or not "".join(told).strip("0."):
            return Skip.NO_POSITION  # a free slot in its list, or a target not yet acquired
        velocity = None
        if is_ttm:
            position, velocity = _from_own_ship(now, values, plane, ships)
            self._ranged[target] = now
        elif not on_earth(*(place := degrees_of(values))):
            raise _malformed("TLL", "latitude or longitude")
        elif 0 <= now - self._ranged.setdefault(target, -math.inf) < _TTM_LASTS:
            return Skip.DUPLICATE
        else:
            position, _ = plane.place(*place)
        return Track(self._id_of(target), now, position, None if status == "Q" else velocity)

    def _give_up(self, target: str) -> None:
        self._heard.pop(target, None)
        if self._ranged.pop(target, None) is not None:
            self.lost.append(self._id_of(target))
            self._losses[target] = self._losses.pop(target, 0) + 1
            if len(self._losses) > _MOST_LOSSES:
                del self._losses[next(iter(self._losses))]

    def _id_of(self, target: str) -> str:
        return f"{self._name}_{target}" + (f".{n}" if (n := self._losses.get(target)) else "")


def _target(number: str, name: str) -> str:
    """A target's key: its number, or else its name, as a manual mark may have no number."""
    if (value := decimal(number)).is_integer():
        return str(int(value))
    return _NOT_IN_A_NAME.sub("_", number or name)[:_LONGEST_NAME] or UNNAMED


def _from_own_ship(
    now: float, values: list[str], plane: LocalPlane, ships: list[OwnShip]
) -> tuple[complex, complex | None]:
    distance, bearing, speed, course = (decimal(values[i]) for i in (0, 1, 3, 4))
    if (unit := _UNITS.get(values[8])) is None:
        raise _malformed("TTM", "unit")
    # OpenCPN's radar plugin leaves the reference of a true bearing empty.
    if not (distance > 0 and abs(bearing) <= 360 and values[2] in ("T", "R", "")):
        raise _malformed("TTM", "range or bearing")
    if (own := located(now, ships)) is None:
        raise _unplaced("position", "RMC, GGA, GLL or VDO")
    reference = turn = turn_at(own.position, plane)
    if values[2] == "R":
        if (ship := oriented(now, ships)) is None:
            raise _unplaced("heading", "HDT, THS or VDO")
        reference = ship.heading / 1j
    position = own.position_at(now) + distance * unit * from_north(bearing) * reference
    # Makers differ on what a relative course is measured from, so the tracker estimates that one.
    if values[5] != "T" or not (speed >= 0 and abs(course) <= 360):
        return position, None
    return position, speed * unit / 3600 * from_north(course) * turn


def _malformed(kind: str, field: str) -> UnusableError:
    return UnusableError("garbage", f"a {kind} sentence has a wrong {field}")


def _unplaced(what: str, sentences: str) -> UnusableError:
    cause = f"a TTM needs the radar's own {what}, from {sentences} or a filter with one agent"
    return UnusableError(f"no own {what}", cause, Level.ERROR)
