"""Read tracks from a table: NOAA's and the Danish exports of AIS, tables of ADS-B, and similar."""

import math
import re
import reprlib
from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import islice
from pathlib import Path

from scbf_safety.errors import InputError
from scbf_safety.files.names import folded, number
from scbf_safety.files.projection import on_earth
from scbf_safety.inputs.nmea.report import (
    LONG_RANGE,
    AisReport,
    Skip,
    long_range,
    position_report,
)
from scbf_safety.model.units import KNOT
from scbf_safety.tools.files.tables import TextTable, ungrouped
from scbf_safety.tools.recordings.ais.clock import Clock, cell_at
from scbf_safety.tools.recordings.ais.columns import REQUIRED, Columns, in_si

SAMPLE_ROWS = 1_000  # rows that are sampled to decide what a column holds
# NOAA read AIS's unsigned tenths as signed numbers: 12 bits of course, 10 of speed.
_COURSE_WRAP, _SPEED_WRAP = 409.6, 102.4
_ROUNDED_AWAY = re.compile(r"\d([.,]\d{1,5})?E\+\d+")  # a spreadsheet's 2.19E+08
_NOT_A_VESSEL = re.compile("base|aton|aidstonavigation|airborne|aircraft|^(4|9|21)$")
_POSITION_REPORT = re.compile("class[ab]|position|longrange|^(1|2|3|18|19|27)$")
# MMSIs of coast stations, aircraft and sea marks, for tables that do not give the message type.
_STATION = re.compile(r"00[2-7]\d{6}|111\d{6}|99\d{7}")


class TableReader:
    """Yields a report, or a reason to skip, for each row. Bodies' names go into `names`.

    `table` opens the table anew. `notes` describes any assumptions made in reading it. `flies` is
    true if the bodies are aircraft.
    """

    def __init__(
        self,
        path: Path,
        table: Callable[[], TextTable],
        columns: Columns,
        date_order: str | None,
        names: dict[str, str],
    ) -> None:
        self._path, self._table, self._columns, self._names = path, table, columns, names
        self._index = columns.index
        self._last_required = max(self._index[quantity] for quantity in REQUIRED)
        self._is_noaa = "basedatetime" in columns.names
        self._sample = [cells for _, cells in islice(table().rows, SAMPLE_ROWS)]
        self._mark = self._decimal_mark()
        self.clock = Clock(path, columns, table, date_order, self._sample, self._mark)
        self.notes: list[str] = []
        self._scales = self._read_units()
        self.flies = columns.of_aircraft or (
            "height" in self._scales and "mmsi" not in columns.names
        )

    def __iter__(self) -> Iterator[AisReport | Skip]:
        table, width = self._table(), len(self._columns.header)
        for row, cells in table.rows:
            # A row that was cut off may end in half a number; one that is too long has shifted.
            if len(cells) < min(width, self._last_required + 2) or any(cells[width:]):
                yield Skip.MALFORMED
                continue
            cells += [""] * (width - len(cells))
            values = {quantity: cells[k] for quantity, k in self._index.items()}
            if _ROUNDED_AWAY.fullmatch(values["id"]):
                raise InputError(
                    f"{self._path}, {table.row_name} {row}: the "
                    f"{'address' if self.flies else 'MMSI'} {values['id']} has lost digits; "
                    "format that column as text and save again"
                )
            yield self._report(values, self.clock.read(cells, row))

    def hint(self) -> str:
        """Text to append to the error when no row could be used."""
        found = [
            f"{quantity} {reprlib.repr(cell_at(cells, self._index[quantity]))}"
            for cells in filter(None, self._sample[:1])
            for quantity in REQUIRED
        ]
        return f"; its first row has {', '.join(found)}" if found else ""

    def _decimal_mark(self) -> str:
        """The decimal mark, as the latitudes show it. It decides whether 35,000 means 35."""
        latitudes = "".join(cell_at(cells, self._index["latitude"]) for cells in self._sample)
        return "," if latitudes.count(",") > latitudes.count(".") else "."

    def _read_units(self) -> dict[str, float]:
        """The factor to SI for each of speed, height and climb.

        A column with no unit is not used.
        """
        scales: dict[str, float] = {}
        read = []
        for quantity in (each for each in ("speed", "height", "climb") if each in self._index):
            column = self._index[quantity]
            name, below = self._columns.header[column], cell_at([*self._sample, []][0], column)
            if unit := self._columns.unit(quantity, column, below):
                scales[quantity] = in_si(quantity, unit)
                read.append(f"{quantity} from {name} in {unit}")
            elif "mmsi" not in self._columns.names:
                self.notes.append(
                    f"The column {name} has no unit and is not used; "
                    f"give --column {quantity}={name}:UNIT (in a scenario: ais.columns)."
                )
        if read and (self._columns.of_aircraft or self._columns.mapped):
            self.notes.append(f"Read {', '.join(read)}.")
        return scales

    def _report(self, row: dict[str, str], time: float | None) -> AisReport | Skip:
        message = folded(row.get("message", ""))
        types = [each for each in (folded(row.get("kind", "")), message) if each]
        if any(map(_NOT_A_VESSEL.search, types)):
            return Skip.NOT_A_VESSEL
        body = self._id(row["id"])
        if name := " ".join(row.get("name", "").rstrip("@").split()):  # AIS pads with @
            self._names[body] = name
        if "static" in message or (message and not row["latitude"]):
            return Skip.OTHER_MESSAGE
        if self._index["latitude"] == self._index["longitude"]:
            row["latitude"], _, row["longitude"] = row["latitude"].partition(",")
        position = number(row["latitude"]), number(row["longitude"])
        course, heading = number(row.get("course", "")), number(row.get("heading", ""))
        speed = self._measure(row, "speed")
        if self.flies:
            course = (heading if math.isnan(course) else course) % 360
            motion = speed if speed >= 0 else math.nan, course
            vertical = self._measure(row, "height"), self._measure(row, "climb")
            return _aircraft_report(body, time, position, *motion, *vertical)
        is_vessel = any(map(_POSITION_REPORT.search, types))
        if not body or (body == "0" and not is_vessel):
            return Skip.NO_ID
        if not is_vessel and _STATION.fullmatch(body.zfill(9)):
            return Skip.NOT_A_VESSEL
        knots = round(speed / KNOT, 9) + _SPEED_WRAP * (speed < 0 and self._is_noaa)
        course += self._course_wrap if course < 0 else 0
        report = position_report(body, time, position, knots, course, heading)
        return (
            long_range(report) if message == str(LONG_RANGE) or "longrange" in message else report
        )

    def _measure(self, row: dict[str, str], quantity: str) -> float:
        scale = self._scales.get(quantity)
        return math.nan if scale is None else number(ungrouped(row[quantity], self._mark)) * scale

    def _id(self, cell: str) -> str:
        """An MMSI without the decimals, grouping or padding that tools add; other ids as given."""
        if self._columns.of_aircraft or (cell.isascii() and cell.isdigit() and cell[0] != "0"):
            return cell  # the address 4e1234 is no number
        value = number(ungrouped(cell, self._mark))
        return str(int(value)) if value.is_integer() and value < 1e15 else cell

    @cached_property
    def _course_wrap(self) -> float:
        """The angle to add to a negative course: NOAA's wrap, a full turn, or NaN if unknown."""
        if self._is_noaa:
            return _COURSE_WRAP
        for _, cells in self._table().rows:
            course = number(cell_at(cells, self._index["course"]))
            if abs(course) > 180:
                return _COURSE_WRAP
            if 360 - _COURSE_WRAP + 0.05 < course < -1:  # -1 is a common "unknown"
                return 360.0
        return math.nan


def _aircraft_report(
    body: str, time: float | None, position: tuple[float, float], *motion: float
) -> AisReport | Skip:
    """An aircraft's report, to which AIS's codes for stations and unknown values do not apply."""
    if not body:
        return Skip.NO_ID
    if not on_earth(*position) or position == (0, 0):
        return Skip.NO_POSITION
    return Skip.NO_TIME if time is None else AisReport(body, time, *position, *motion)
