"""AIS in delimited text: NOAA's, the Danish Maritime Authority's, and their like."""

import math
import re
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path

from scbf_safety.errors import InputError
from scbf_safety.files.tables import Table, find_table, number
from scbf_safety.files.text import read_lines
from scbf_safety.recordings.ais.columns import REQUIRED, knots_per_unit, recognise
from scbf_safety.recordings.ais.times import TimeReader, spreadsheet_time
from scbf_safety.sensors.nmea.report import AisReport, Skip, position_report

# NOAA read AIS's unsigned tenths as signed numbers: 12 bits of course, 10 of speed.
_COURSE_WRAP, _SPEED_WRAP = 409.6, 102.4
_CLOCK_ONLY = re.compile(r"\d\d?:\d\d")
_GROUPED_DIGITS = re.compile(r"\d{1,3}([,.' \u00a0\u202f])\d{3}\1\d{3}")
_ROUNDED_AWAY = re.compile(r"\d([.,]\d{1,5})?E\+\d+")  # a spreadsheet's 2.19E+08


def find_ais_table(path: Path, quantities_needed: int = len(REQUIRED)) -> Table | None:
    """The table under the first header that names so many of the required quantities."""
    return find_table(
        read_lines(path),
        lambda columns: len(recognise(columns).keys() & set(REQUIRED)) >= quantities_needed,
    )


class TableReader:
    """Gives a report or a reason for each row, and notes vessels' names in `names`."""

    def __init__(
        self, path: Path, table: Table, date_order: str | None, names: dict[str, str]
    ) -> None:
        self._path, self._table, self._names = path, table, names
        self._index = recognise(table.columns)
        self._last_required = max(self._index[quantity] for quantity in REQUIRED)
        self._is_noaa = "basedatetime" in table.columns
        is_danish = "kind" in self._index
        # Under any other name, a number like 44012.5 may as well be seconds.
        self._may_count_days = is_danish or "date" in table.columns[self._index["time"]]
        speed_column = table.columns[self._index["speed"]] if "speed" in self._index else ""
        self._knots_per_unit = knots_per_unit(speed_column)
        self._times = TimeReader(
            path,
            date_order,
            lambda: map(self._stamp, self._rows_again()),
            "day-first" if is_danish else None,
        )

    def __iter__(self) -> Iterator[AisReport | Skip]:
        width = len(self._table.columns)
        for line, cells in self._table.rows:
            # A row that was cut off may end in half a number; one that is too long has shifted.
            if len(cells) < min(width, self._last_required + 2) or any(cells[width:]):
                yield Skip.MALFORMED
            else:
                yield self._report(line, {q: self._cell(cells, q) for q in self._index}, cells)

    def _report(self, line: int, row: dict[str, str], cells: list[str]) -> AisReport | Skip:
        kind = row.get("kind", "").casefold()
        if any(word in kind for word in ("base", "aton", "airborne")):
            return Skip.NOT_A_VESSEL
        vessel = self._vessel(row["vessel"], line)
        if row.get("name"):
            self._names[vessel] = row["name"]
        knots, course, heading = (number(row.get(q, "")) for q in ("speed", "course", "heading"))
        time = self._times.read(self._stamp(cells), line)
        if time is None and self._may_count_days:
            time = spreadsheet_time(number(row["time"]))
        return position_report(
            vessel,
            time,
            (number(row["latitude"]), number(row["longitude"])),
            knots + _SPEED_WRAP if knots < 0 and self._is_noaa else knots * self._knots_per_unit,
            course + self._course_wrap if course < 0 else course,
            heading,
        )

    def _vessel(self, cell: str, line: int) -> str:
        """An MMSI without the decimals, grouping or padding that tools add; other ids as given."""
        if _ROUNDED_AWAY.fullmatch(cell):
            raise InputError(
                f"{self._path}, line {line}: the MMSI {cell} has lost digits; "
                "format that column as text and save again"
            )
        value = number(re.sub(r"\D", "", cell) if _GROUPED_DIGITS.fullmatch(cell) else cell)
        return str(int(value)) if value.is_integer() and value < 1e15 else cell

    @cached_property
    def _course_wrap(self) -> float:
        """What to add to a negative course: NOAA's wrap, a full turn, or NaN if nothing tells."""
        if self._is_noaa:
            return _COURSE_WRAP
        for cells in self._rows_again():
            course = number(self._cell(cells, "course"))
            if abs(course) > 180:
                return _COURSE_WRAP
            if 360 - _COURSE_WRAP + 0.05 < course < -1:  # -1 is a common "unknown"
                return 360.0
        return math.nan

    def _stamp(self, cells: list[str]) -> str:
        time = self._cell(cells, "time")
        return f"{self._cell(cells, 'date')} {time}" if _CLOCK_ONLY.match(time) else time

    def _cell(self, cells: list[str], quantity: str) -> str:
        index = self._index.get(quantity, len(cells))
        return cells[index] if index < len(cells) else ""

    def _rows_again(self) -> Iterator[list[str]]:
        table = find_ais_table(self._path)
        return (cells for _, cells in (table.rows if table else ()))
