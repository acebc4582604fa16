"""Extract the date and the time of day from the sentences of a boat's own log."""

import re
from datetime import datetime, timezone
from typing import NamedTuple

from scbf_safety.inputs.nmea.sentence import Sentence, decimal, has_checksum, has_fix

DAY = 86_400.0  # s
TIME_FIELD = {"RMC": 0, "ZDA": 0, "GGA": 0, "GNS": 0, "GLL": 4}
_SIX_DIGITS = re.compile(r"(\d\d)(\d\d)(\d\d(?:\.\d*)?)", re.ASCII)
_GPS_BEGAN = 1980  # so a year of two digits is one of the hundred from then
_YEARS = range(1990, 2100)  # a receiver that has just started counts from 1980


class Reading(NamedTuple):
    """A time of day in s, UTC. `midnight` is that day's start in Unix time, if there is a date."""

    address: str
    seconds: float
    midnight: float | None

    def near(self, time: float) -> float:
        """This time of day on the date that puts it nearest to a Unix time."""
        return round((time - self.seconds) / DAY) * DAY + self.seconds


class Readings:
    """Extracts readings, and discards the date of any receiver that has no fix.

    Without a fix a receiver may send any date. `voided` lists the sentences whose dates were
    discarded for that reason.
    """

    def __init__(self) -> None:
        self.voided: set[str] = set()
        self._void: set[str] = set()  # talkers without a fix; a ZDA has no status of its own

    def of(self, sentence: Sentence, found: re.Match[str]) -> Reading | None:
        """The time in a sentence, or None.

        The checksum may be missing, since a corrupted time will not match any timeline.
        """
        talker, kind, fields = sentence
        if kind not in TIME_FIELD or (found["checksum"] and not has_checksum(found)):
            return None
        if kind == "RMC":
            (self._void.discard if has_fix(sentence) else self._void.add)(talker)
        hour, minute, second = _three_numbers(fields[TIME_FIELD[kind]])
        if not (hour < 24 and minute < 60 and second < 61):
            return None
        midnight = None
        if kind in ("RMC", "ZDA"):
            date = _three_numbers(fields[8]) if kind == "RMC" else map(decimal, fields[1:4])
            midnight = midnight_of(*date)
        if midnight and talker in self._void:
            self.voided.add(talker + kind)
            midnight = None
        address = talker + kind + ("" if midnight else " undated")
        return Reading(address, hour * 3600 + minute * 60 + second, midnight)


def midnight_of(day: float, month: float, year: float) -> float | None:
    """The start of a day in Unix time, or None if the date is implausible."""
    if year < 100:
        year = _GPS_BEGAN + (year - _GPS_BEGAN) % 100
    try:
        date = datetime(int(year), int(month), int(day), tzinfo=timezone.utc)
    except (ValueError, OverflowError):
        return None
    return date.timestamp() if date.year in _YEARS else None


def _three_numbers(field: str) -> tuple[float, ...]:
    """Split hhmmss.ss or ddmmyy into three numbers. Leading zeros may be missing."""
    whole, point, fraction = field.partition(".")
    found = _SIX_DIGITS.fullmatch(whole.zfill(6) + point + fraction) if whole else None
    return tuple(map(decimal, found.groups() if found else ("", "", "")))
