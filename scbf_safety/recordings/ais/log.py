"""An AIS file of any supported kind, read as a stream."""

import math
from collections import Counter, deque
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from scbf_safety.errors import InputError
from scbf_safety.files.tables import MAX_TITLE_LINES
from scbf_safety.files.text import read_lines
from scbf_safety.recordings.ais.columns import REQUIRED, recognise
from scbf_safety.recordings.ais.nmea import NmeaReader
from scbf_safety.recordings.ais.table import TableReader, find_ais_table
from scbf_safety.recordings.ais.times import format_time
from scbf_safety.sensors.nmea.ais import SENTENCE
from scbf_safety.sensors.nmea.report import AisReport, Skip

_ECHO_SECONDS = 1.0  # no vessel sends this often, so it is one report heard by two stations
_REMEMBERED = 4


class AisLog:
    """Iterate for the vessels' position reports in file order; `skipped` and `names` fill up."""

    def __init__(self, path: Path, date_order: str | None = None) -> None:
        self.path = path
        self.skipped: Counter[str] = Counter()
        self.names: dict[str, str] = {}
        self._date_order = date_order

    def __iter__(self) -> Iterator[AisReport]:
        self.skipped.clear()
        recent: dict[str, deque[AisReport]] = {}
        for item in self._reader():
            if isinstance(item, Skip):
                self.skipped[item.value] += 1
            elif any(_repeats(item, earlier) for earlier in recent.get(item.vessel, ())):
                self.skipped[Skip.DUPLICATE.value] += 1
            else:
                recent.setdefault(item.vessel, deque(maxlen=_REMEMBERED)).append(item)
                yield item
        if not recent:
            reasons = ", ".join(f"{n} {reason}" for reason, n in self.skipped.most_common())
            raise InputError(
                f"{self.path} holds no position report with a date and time"
                + (f" (skipped: {reasons})" if reasons else "")
            )

    def _reader(self) -> Iterable[AisReport | Skip]:
        if self.path.exists() and not self.path.is_file():
            raise InputError(f"{self.path} is not a regular file")  # a pipe cannot be read twice
        if table := find_ais_table(self.path):
            return TableReader(self.path, table, self._date_order, self.names)
        if any(map(SENTENCE.search, islice(read_lines(self.path), 10 * MAX_TITLE_LINES))):
            return NmeaReader(self.path, self._date_order, self.names)
        if table := find_ais_table(self.path, quantities_needed=2):
            missing = [
                quantity for quantity in REQUIRED if quantity not in recognise(table.columns)
            ]
            wanted = " and ".join(missing).replace("vessel", "MMSI")
            raise InputError(f"{self.path} has no column for {wanted}")
        raise InputError(
            f"{self.path} is not AIS: it has neither NMEA sentences nor a header that names "
            "MMSI, time, latitude and longitude"
        )


def describe(log: AisLog, reports: Iterable[AisReport]) -> dict[str, Any]:
    """What `scbf tracks --json` prints. `reports` is `log`, perhaps behind a progress bar."""
    vessels, count = set(), 0
    start = south = west = math.inf
    end = north = east = -math.inf
    for vessel, time, latitude, longitude, _, _ in reports:
        vessels.add(vessel)
        count += 1
        start, south, west = min(start, time), min(south, latitude), min(west, longitude)
        end, north, east = max(end, time), max(north, latitude), max(east, longitude)
    return {
        "vessels": len(vessels),
        "reports": count,
        "skipped": dict(sorted(log.skipped.items())),
        "start": format_time(start),
        "end": format_time(end),
        "latitude": [south, north],
        "longitude": [west, east],
    }


def _repeats(report: AisReport, earlier: AisReport) -> bool:
    same_place = (report.latitude, report.longitude) == (earlier.latitude, earlier.longitude)
    return report.time == earlier.time or (
        same_place and abs(report.time - earlier.time) < _ECHO_SECONDS
    )
