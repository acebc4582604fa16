"""A file of AIS or ADS-B tracks, of any supported kind, read as a stream."""

import math
from collections import Counter, deque
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from scbf_safety.errors import InputError
from scbf_safety.files.names import number
from scbf_safety.inputs.nmea.report import AisReport, Skip
from scbf_safety.tools.recordings.ais.columns import mapped_columns
from scbf_safety.tools.recordings.ais.formats import reader_of
from scbf_safety.tools.recordings.ais.speeds import SpeedCheck
from scbf_safety.tools.recordings.ais.table import TableReader
from scbf_safety.tools.recordings.ais.times import format_time, parse_time

MAX_BODIES = 1_000_000  # the last few reports of each are kept in memory
MAX_UNREADABLE = 100_000  # consecutive rows
_UNREADABLE = (Skip.MALFORMED, Skip.NO_ID)
_ECHO_SECONDS = 1.0  # no vessel sends this often, so two stations received the same report
_REMEMBERED = 4


class AisLog:
    """A file of tracks. Iterating yields its position reports in order, and fills the attributes.

    `columns` has entries such as `id=tail` or `speed=v:m/s`.

    Attributes:
        from_start: whether times are seconds from a start that the file does not name.
        flies: whether the bodies are aircraft.
        notes: what was assumed, or seems wrong.
    """

    def __init__(
        self, path: Path, date_order: str | None = None, columns: Iterable[str] = ()
    ) -> None:
        self.path = path
        self.skipped: Counter[str] = Counter()
        self.names: dict[str, str] = {}
        self.notes: list[str] = []
        self.columns = tuple(columns)
        self._reader = reader = reader_of(
            path, date_order, mapped_columns(self.columns), self.names
        )
        self.from_start = isinstance(reader, TableReader) and reader.clock.from_start
        self.flies = isinstance(reader, TableReader) and reader.flies

    def __iter__(self) -> Iterator[AisReport]:
        self.skipped.clear()
        recent: dict[str, deque[AisReport]] = {}
        speeds = SpeedCheck()
        for item in self._items():
            if isinstance(item, Skip):
                self.skipped[item.value] += 1
                continue
            if (earlier := recent.get(item.vessel)) is None:
                earlier = recent[item.vessel] = deque(maxlen=_REMEMBERED)
                if len(recent) > MAX_BODIES:
                    raise InputError(f"{self.path} has more than the limit of {MAX_BODIES:,} ids")
            elif _repeats(item, earlier):
                self.skipped[Skip.DUPLICATE.value] += 1
                continue
            else:
                speeds.add(earlier[-1], item)
            earlier.append(item)
            yield item
        if not recent:
            reasons = ", ".join(f"{n} {reason}" for reason, n in self.skipped.most_common())
            raise InputError(
                f"{self.path} holds no position report with a date and time"
                + (f" (skipped: {reasons})" if reasons else "")
                + self._reader.hint()
            )
        if isinstance(self._reader, TableReader):
            counted = [
                f"{self.path.name} has no dates; its times are read as a count from a start."
            ]
            self.notes = [*counted * self.from_start, *self._reader.notes, *speeds.warnings()]
        else:
            self.notes = self._reader.notes

    def _items(self) -> Iterator[AisReport | Skip]:
        unreadable = 0
        for item in self._reader:
            unreadable = unreadable + 1 if item in _UNREADABLE else 0
            if unreadable > MAX_UNREADABLE:
                raise InputError(
                    f"{self.path} has more than the limit of {MAX_UNREADABLE:,} consecutive rows "
                    "that are malformed or lack an id"
                )
            yield item

    def bodies(self, count: int) -> str:
        """The noun for `count` of the file's bodies: vessel, vessels or aircraft."""
        return "aircraft" if self.flies else "vessel" + "s" * (count != 1)

    def time_in_words(self, time: float) -> str:
        """Format a time as the file gives it: as a date, or as seconds from the start."""
        return f"{time:.10g} s" if self.from_start else format_time(time)

    def time_from_words(self, text: str) -> float | None:
        """The reverse of `time_in_words`, or None."""
        if not self.from_start:
            return parse_time(text)
        return None if math.isnan(seconds := number(text.removesuffix("s"))) else seconds


def describe(log: AisLog, reports: Iterable[AisReport]) -> dict[str, Any]:
    """What `scbf tracks --json` prints. `reports` is `log`, perhaps behind a progress bar."""
    vessels, count = set(), 0
    start = south = west = low = math.inf
    end = north = east = high = -math.inf
    for vessel, time, latitude, longitude, _, _, height, *_ in reports:
        vessels.add(vessel)
        count += 1
        start, south, west = min(start, time), min(south, latitude), min(west, longitude)
        end, north, east = max(end, time), max(north, latitude), max(east, longitude)
        if not math.isnan(height):
            low, high = min(low, height), max(high, height)
    return {
        "vessels": len(vessels),
        "reports": count,
        "skipped": dict(sorted(log.skipped.items())),
        "start": format_time(start),
        "end": format_time(end),
        "latitude": [south, north],
        "longitude": [west, east],
        **({"seconds": [start, end]} if log.from_start else {}),
        **({"height": [low, high]} if low <= high else {}),
        **({"notes": log.notes} if log.notes else {}),
    }


def _repeats(report: AisReport, earlier: Iterable[AisReport]) -> bool:
    for each in earlier:
        if abs(report.time - each.time) < _ECHO_SECONDS and report.error >= each.error:
            same_place = (report.latitude, report.longitude) == (each.latitude, each.longitude)
            if same_place or report.time == each.time:
                return True
    return False
