"""Merge the clocks in a boat's own log into one.

Each timeline is used for as long as it runs, unless it disagrees with better supported ones where
both run. A timeline that has only times of day takes its date from those that it overlaps.
"""

import math
import re
import time
from array import array
from bisect import bisect_left
from collections.abc import Iterable
from itertools import count, pairwise
from statistics import median

import numpy as np
from numpy.typing import NDArray

from scbf_safety.inputs.nmea.ais import unpacked
from scbf_safety.inputs.nmea.report import Skip
from scbf_safety.inputs.nmea.sentence import SENTENCE, parse
from scbf_safety.tools.recordings.ais.readings import DAY, TIME_FIELD, Readings, midnight_of
from scbf_safety.tools.recordings.ais.stamps import Stamps, tag_time
from scbf_safety.tools.recordings.ais.timelines import AGREE, LONGEST_STEP, Timeline, Timelines

Ticks = NDArray[np.float64]  # two rows: the readings' numbers, and their times

ROLL_OVER = 1024 * 7 * DAY  # GPS counts weeks in ten bits, so an old receiver is this far behind
_VOYAGE = 366 * DAY  # two dates within this span may belong to one log
_MOSTLY = 0.75  # of the ticks must fit; half do even if a slow clock is off by half its interval
# The longest gap, in s, across which a talker's last date is still used. A receiver that restarts
# counts from 00:00.
_LONGEST_SILENCE = 600.0
_COUNTER_PACE = 5.0  # times the boat's clock; a count of tenths, read as seconds, has twice that
# The most logger stamps and base station messages that are parsed, to bound the time taken.
_WITNESSES = 1_000
_TELLS_TIME = re.compile(rf"({'|'.join(TIME_FIELD)}),")
_BASE_STATION = re.compile(r"VDM,1,1,\d*,\w?,(4[0-W`-w]{27}),")


class ClockSurvey:
    """A first pass over a log, which decides which of its times to use.

    Attributes:
        dating: the sentences whose dates are used.
        voided: those whose dates are not, because their talker had no fix.
        has_rolled_over: whether dates were moved by `ROLL_OVER`.
        logger_offset: s by which the logger's times usually lie ahead of the boat's.
        logger_counts: whether the logger's numbers run so fast that they are not times.
    """

    def __init__(self, lines: Iterable[str], stamps: Stamps) -> None:
        self.dating: set[str] = set()
        self.has_rolled_over = False
        self._refused: set[str] = set()
        self._days: set[float] = set()
        self._stamped: dict[int, float | None] = {}
        # The accepted ticks in the file's order, between two sentinels that have no time.
        self._numbers, self._times = array("d", [-1, math.inf]), array("d", [math.nan] * 2)
        readings = Readings()
        timelines = self._read(lines, readings, stamps)
        self.voided = readings.voided
        for line in sorted(timelines, key=lambda each: -each.support * each.is_dated):
            self._weigh(line)
        self.logger_offset, self.logger_counts = self._compare_logger()

    @property
    def start(self) -> float | None:
        """The first accepted time in the log."""
        return self._times[1] if self.dating else None

    @property
    def end(self) -> float | None:
        """The latest accepted time in the log."""
        return max(self._times[1:-1], default=None)

    @property
    def disagreeing(self) -> list[str]:
        """The sentences whose times disagree with the accepted ones."""
        return sorted(self._refused - self.dating)

    def time_of(self, number: int) -> float | None:
        """The Unix time of the reading with this number, or None if it was not accepted."""
        place = bisect_left(self._numbers, number)
        return self._times[place] if self._numbers[place] == number else None

    def _read(self, lines: Iterable[str], readings: Readings, stamps: Stamps) -> list[Timeline]:
        timelines, numbers, asked = Timelines(), count(), 0
        for line_number, line in enumerate(lines, 1):
            for found in SENTENCE.finditer(line) if _TELLS_TIME.search(line.upper()) else ():
                if reading := readings.of(parse(found[0]), found):
                    timelines.add(number := next(numbers), reading)
                    if reading.midnight is not None:
                        self._days.add(reading.midnight)
                        if len(self._stamped) < _WITNESSES:
                            self._stamped[number] = stamps.of(found, line_number)
            if asked < _WITNESSES and (told := tag_time(line) or _station_date(line)):
                self._days.add(told // DAY * DAY)
                asked += 1
        return timelines.all

    def _weigh(self, line: Timeline) -> None:
        """Accept a timeline's ticks if they agree with the ticks accepted so far."""
        first, last = (bisect_left(self._numbers, line.numbers[k]) for k in (0, -1))
        around = slice(first - 1, last + 1)
        known = np.array([self._numbers[around], self._times[around]])
        ticks = np.array([line.numbers, line.times])
        lag = self._lag(line) if line.is_dated else self._midnight(line, ticks, known)
        if lag is None:
            return
        ticks[1] += lag
        if not (_fits(ticks, known) and _fits(known, ticks)):
            self._refused.add(line.address.split()[0])
            return
        before, after, runs = _neighbours(ticks, known)
        if line.is_dated and not runs.all():
            self.dating.add(line.address)
            self.has_rolled_over |= bool(lag)
        if (is_new := ~runs | ((before < ticks[1]) & (ticks[1] <= after))).any():
            both = np.hstack([known, ticks[:, is_new]])
            numbers, times = (array("d", row.tobytes()) for row in both[:, np.argsort(both[0])])
            self._numbers[around], self._times[around] = numbers, times

    def _lag(self, line: Timeline) -> float:
        """The seconds to add to a timeline for GPS week roll-overs, if another date shows them."""
        for lag in (2 * ROLL_OVER, ROLL_OVER):
            true = line.times[0] + lag
            if true < time.time() + DAY and any(abs(true - day) < _VOYAGE for day in self._days):
                return lag
        return 0.0

    def _midnight(self, line: Timeline, ticks: Ticks, known: Ticks) -> float | None:
        """The Unix time of the midnight from which an undated timeline counts, or None.

        It comes from a dated tick within the timeline, or else from an adjacent one of its talker.
        """
        before, amid, after = known[1, 0], known[:, 1:-1], known[1, -1]
        if amid.size:
            return DAY * round(np.median(amid[1] - np.interp(amid[0], *ticks)) / DAY)
        if any(address[:2] == line.address[:2] for address in self.dating):
            for ahead, side in ((before - ticks[1, 0], -1), (after - ticks[1, -1], 1)):
                midnight = DAY * float(np.round(ahead / DAY))
                if -AGREE <= side * (ahead - midnight) <= _LONGEST_SILENCE:
                    return midnight
        return None

    def _compare_logger(self) -> tuple[float, bool]:
        pairs = [
            (t, stamp) for k, stamp in self._stamped.items() if stamp and (t := self.time_of(k))
        ]
        paces = [(b[1] - a[1]) / (b[0] - a[0]) for a, b in pairwise(pairs) if b[0] > a[0]]
        offset = median([stamp - told for told, stamp in pairs] or [0.0])
        return offset, median(paces or [1.0]) > _COUNTER_PACE


def _neighbours(ticks: Ticks, other: Ticks) -> tuple[Ticks, Ticks, NDArray[np.bool_]]:
    """Another clock's time before and after each tick, and whether it ran between the two."""
    times, place = np.hstack([math.nan, other[1], math.nan]), np.searchsorted(other[0], ticks[0])
    before, after = times[place], times[place + 1]
    return before, after, (after - before >= -AGREE) & (after - before <= LONGEST_STEP)


def _fits(ticks: Ticks, other: Ticks) -> bool:
    """Whether ticks mostly lie between those of another clock, wherever that runs."""
    before, after, runs = _neighbours(ticks, other)
    between = (before - AGREE <= ticks[1]) & (ticks[1] <= after + AGREE)
    return bool(between[runs].sum() >= _MOSTLY * runs.sum())


def _station_date(line: str) -> float | None:
    if not (found := _BASE_STATION.search(line)) or isinstance(told := unpacked(found[1]), Skip):
        return None
    return midnight_of(told.day, told.month, told.year) if told.year else None
