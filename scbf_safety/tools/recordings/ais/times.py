"""Parse timestamps as logs and spreadsheets write them. One without a time zone is in UTC."""

import math
import re
import warnings
from collections.abc import Callable, Iterable
from datetime import datetime, timezone
from functools import lru_cache
from pathlib import Path

from dateutil import parser

from scbf_safety.errors import InputError
from scbf_safety.files.names import number

_YEAR_LAST = re.compile(r"(\d\d?)([./-])(\d\d?)\2(\d{4}|\d\d)(?!\d)[,T ]*(.*)")
# Go prints nanoseconds, the zone as an offset and again by name, and perhaps its monotonic clock.
_GO_TIME = re.compile(r"([\d-]{10} [\d:]{8})(?:\.(\d+))? ([+-]\d\d)(\d\d) [\w+-]+(?: m=\S+)?", re.I)
_MAX_CHARACTERS = 80
_EARLIEST, _LATEST = 631_152_000, 4_102_444_800  # 1990 and 2100, which also tells s from ms
_SPREADSHEET_1970 = 25_569
_NO_DATE = datetime(1, 1, 1)


class TimeReader:
    """Reads one file's timestamps, settling from the whole file whether day or month is first.

    `all_stamps` reads the file again, and is called only if a date needs it. `usual_order` is
    the order that the file's format prescribes, for use when no date shows it.
    """

    def __init__(
        self,
        path: Path,
        date_order: str | None,
        all_stamps: Callable[[], Iterable[str]],
        usual_order: str | None = None,
        row_name: str = "line",
    ) -> None:
        self._where, self._order = f"{path}, {row_name}", date_order
        self._all_stamps, self._usual_order = all_stamps, usual_order

    def read(self, text: str, line: int) -> float | None:
        """Unix time, or None if `text` is no timestamp."""
        date = _YEAR_LAST.fullmatch(text)
        if date is None:
            return parse_time(text)
        first, mark, second, year, clock = date.groups()
        if self._order is None and int(first) != int(second):
            self._order = self._settle(text, line, dotted=mark == ".")
        if _order_shown(text) not in (None, self._order):
            raise InputError(
                f"{self._where} {line}: the date in {text!r} is not {self._order}, "
                "as the other dates or the date order given are"
            )
        day, month = (second, first) if self._order == "month-first" else (first, second)
        return parse_time(
            f"{year if len(year) == 4 else '20' + year}-{month:0>2}-{day:0>2} {clock}"
        )

    def _settle(self, text: str, line: int, dotted: bool) -> str:
        shown = next(filter(None, map(_order_shown, self._all_stamps())), None)
        order = shown or self._usual_order or ("day-first" if dotted else None)
        if order is None:
            raise InputError(
                f"{self._where} {line}: day and month are ambiguous in {text!r}; give "
                "--date-order day-first or month-first (in a scenario: ais.date_order)"
            )
        return order


@lru_cache(maxsize=256)  # neighbouring rows share their second
def parse_time(text: str) -> float | None:
    """Unix time from a date with its year first or its month named, or from a count since 1970."""
    text = text.strip()
    if len(text) > _MAX_CHARACTERS or _YEAR_LAST.fullmatch(text):
        return None
    count = number(text)
    for per_second in (1, 1e3, 1e6, 1e9):
        if _EARLIEST < count / per_second < _LATEST:
            return count / per_second
    if not math.isnan(count) and len(text) != len("YYYYMMDDhhmmss"):
        return None
    moment = _parse_date(text)
    if moment is None:
        return None
    time = moment.replace(tzinfo=moment.tzinfo or timezone.utc).timestamp()
    return time if _EARLIEST < time < _LATEST else None


def is_date(text: str) -> bool:
    """Whether a text is a timestamp, in whichever order its day and month stand."""
    return bool(_YEAR_LAST.fullmatch(text)) or parse_time(text) is not None


def spreadsheet_time(days: float) -> float | None:
    """Unix time, to the second, from the count of days that a spreadsheet keeps a date as."""
    time = (days - _SPREADSHEET_1970) * 86_400
    return float(round(time)) if _EARLIEST < time < _LATEST else None


def format_time(time: float) -> str:
    """ISO 8601 in UTC, with milliseconds only where there are any."""
    text = datetime.fromtimestamp(round(time, 3), timezone.utc).isoformat(timespec="milliseconds")
    return text.removesuffix("+00:00").removesuffix(".000") + "Z"


def _parse_date(text: str) -> datetime | None:
    if go := _GO_TIME.fullmatch(text):
        text = f"{go[1]}.{go[2] or '':0<6.6}{go[3]}:{go[4]}"
    try:
        return datetime.fromisoformat(text)  # fifty times faster, where it applies
    except ValueError:
        pass
    # People mean east by "UTC+2"; dateutil follows POSIX, where it is west.
    text = re.sub(r"(UTC|GMT)(?=[+-])", "", text.upper())
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error")  # an unknown zone name would be dropped
            moment = parser.parse(text, default=_NO_DATE)
            if not text[:4].isdigit() and moment != parser.parse(
                text, default=_NO_DATE, dayfirst=True
            ):
                return None  # as in "10:00 01/02/2024", where dateutil would guess
        moment.utcoffset()  # raises if it is a day or more
    except (ValueError, ArithmeticError, Warning):
        return None
    return moment if moment.year > _NO_DATE.year else None


def _order_shown(text: str) -> str | None:
    date = _YEAR_LAST.fullmatch(text)
    if date is None or (int(date[1]) > 12) == (int(date[3]) > 12):
        return None
    return "day-first" if int(date[1]) > 12 else "month-first"
