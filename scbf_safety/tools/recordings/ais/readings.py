"""What the sentences of a boat's own log say of the date and the time."""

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
    """Seconds into the UTC day. `midnight` is that day's start in Unix time, if it is told."""

    address: str
    seconds: float
    midnight: float | None

    def near(self, time: float) -> float:
        """This time of day on the date that puts it nearest to a Unix time."""
        return round((time - self.seconds) / DAY) * DAY + self.seconds


class Readings:
    """Without a fix a receiver may send any date, and its time is another clock's.

    `voided` names the sentences whose dates were set aside for that.
    """

    def __init__(self) -> None:
        self.voided: set[str] = set()
        self._void: set[str] = set()  # talkers; a ZDA has no status of its own

    def of(self, sentence: Sentence, found: re.Match[str]) -> Reading | None:
        """What a sentence tells. It may lack a checksum, as a wrong time fits no timeline."""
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
    """Unix time, or None if that is no likely date."""
    if year < 100:
        year = _GPS_BEGAN + (year - _GPS_BEGAN) % 100
    try:
        date = datetime(int(year), int(month), int(day), tzinfo=timezone.utc)
    except (ValueError, OverflowError):
        return None
    return date.timestamp() if date.year in _YEARS else None


def _three_numbers(field: str) -> tuple[float, ...]:
    """hhmmss.ss or ddmmyy. Printed as one number, it may have lost its leading zeros."""
    whole, point, fraction = field.partition(".")
    found = _SIX_DIGITS.fullmatch(whole.zfill(6) + point + fraction) if whole else None
    return tuple(map(decimal, found.groups() if found else ("", "", "")))
