"""Read the times in a table: find their column, and tell dates from counts of seconds."""

import math
import re
from collections.abc import Callable, Iterator
from itertools import pairwise
from pathlib import Path
from statistics import median

from scbf_safety.errors import InputError
from scbf_safety.files.names import number
from scbf_safety.tools.files.tables import TextTable, ungrouped
from scbf_safety.tools.recordings.ais.columns import Columns, in_si
from scbf_safety.tools.recordings.ais.times import TimeReader, is_date, spreadsheet_time

_CLOCK_ONLY = re.compile(r"\d\d?:\d\d")
_LONGEST_COUNT = 1e7  # s, or 115 days; a larger number may be a date such as 20240615
_LEAST_INTERVAL = 0.01  # s between a body's reports; counts that are closer must be in days
_SECOND_CODES = 63  # AIS's own "time stamp" is the second within the minute, or a code up to this


class Clock:
    """Reads the time of each row.

    `from_start` is true if the table counts seconds from a start. Those are then used as Unix time.
    """

    def __init__(
        self,
        path: Path,
        columns: Columns,
        table: Callable[[], TextTable],
        date_order: str | None,
        sample: list[list[str]],
        decimal_mark: str,
    ) -> None:
        self._path, self._columns, self._mark = path, columns, decimal_mark
        candidates = columns.candidates("time")
        dated = [k for k in candidates if any(is_date(self._stamp(row, k)) for row in sample)]
        self._column = (dated or candidates)[0]
        self._unit = columns.unit("time", self._column)
        self._age = None if columns.dates_position(self._column) else columns.index.get("age")
        is_danish = "kind" in columns.index
        # Under any other name, a number like 44012.5 may as well be seconds.
        named_date = is_danish or "date" in columns.names[self._column]
        self._may_count_days = self._unit == "days" or (named_date and not self._unit)
        self.from_start = not dated and not self._may_count_days and self._counts(sample)

        def stamps() -> Iterator[str]:
            return (self._stamp(cells, self._column) for _, cells in table().rows)

        usual_order = "day-first" if is_danish else None
        self._dates = TimeReader(path, date_order, stamps, usual_order, table().row_name)

    def read(self, cells: list[str], row: int) -> float | None:
        """Unix time of the row's position, or None if it has none."""
        time = self._written(cells, row)
        if time is None or self._age is None:
            return time
        age = number(cell_at(cells, self._age))
        return round(time - age, 3) if 0 <= age < _LONGEST_COUNT else time

    def _written(self, cells: list[str], row: int) -> float | None:
        stamp = self._stamp(cells, self._column)
        if self.from_start:
            seconds = number(stamp) * in_si("time", self._unit or "s")
            return seconds if abs(seconds) < _LONGEST_COUNT else None
        time = self._dates.read(stamp, row)
        return spreadsheet_time(number(stamp)) if time is None and self._may_count_days else time

    def _counts(self, sample: list[list[str]]) -> bool:
        """Whether the column counts seconds from a start.

        Raises `InputError` if that is unclear.
        """
        by_body: dict[str, list[float]] = {}
        for row in sample:
            if not math.isnan(count := number(self._stamp(row, self._column))):
                by_body.setdefault(cell_at(row, self._columns.index["id"]), []).append(count)
        if not by_body or self._unit:
            return bool(by_body)
        counts = [count for each in by_body.values() for count in each]
        steps = [after - before for each in by_body.values() for before, after in pairwise(each)]
        within_minute = all(each.is_integer() and 0 <= each <= _SECOND_CODES for each in counts)
        interval = median([abs(step) for step in steps if step] or [0])
        if "date" in self._columns.index:
            doubt = "a time of day; write that as hh:mm:ss"
        elif all(map(spreadsheet_time, counts)) and interval < _LEAST_INTERVAL:
            doubt = "a spreadsheet's days, for which the unit is days"
        elif within_minute and min(steps, default=0) < 0 < max(steps):
            doubt = "only the second within the minute"
        else:
            return True
        name = self._columns.header[self._column]
        raise InputError(
            f"{self._path}: {counts[0]:g} in the column {name} may be {doubt}. For seconds from "
            f"the start, give --column time={name}:s (in a scenario: ais.columns)"
        )

    def _stamp(self, cells: list[str], column: int) -> str:
        time = cell_at(cells, column)
        if _CLOCK_ONLY.match(time):
            return f"{cell_at(cells, self._columns.index.get('date', len(cells)))} {time}"
        return ungrouped(time, self._mark)


def cell_at(cells: list[str], index: int) -> str:
    """The cell at `index`, or an empty string if the row is too short."""
    return cells[index] if index < len(cells) else ""
