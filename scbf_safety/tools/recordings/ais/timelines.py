"""Which of the clocks in a boat's own log is believed, and where.

Dates that follow on from each other form a timeline. Where timelines overlap in the file, as those
of two talkers do, or a wrong date amid right ones, only the best supported one counts.
"""

import time
from bisect import bisect_left
from collections import Counter, defaultdict
from dataclasses import dataclass

from scbf_safety.tools.recordings.ais.readings import DAY, Reading

AGREE = 2.0  # s: instruments pass on a receiver's time that much later
LONGEST_STEP = 120.0  # s between two readings of a running clock; the slowest send once a minute
ROLL_OVER = 1024 * 7 * DAY  # GPS counts weeks in ten bits, so an old receiver is this far behind
_VOYAGE = 366 * DAY  # within which two dates are of one log
_ENDED = 30  # readings of a talker in which a timeline has not gone on: ten a second, for 3 s
_MOST_TALKERS = 32  # that are compared with each other
_FIX_WEIGHT = 100  # a satellite fix outweighs a plotter's own clock, however often that is sent


@dataclass
class Timeline:
    """`first` and `last` number its readings among all of the log's, and `time` is the last's."""

    address: str
    first: int
    last: int
    time: float
    start: float
    ticks: int = 1
    idle: int = 0

    @property
    def support(self) -> int:
        """The timeline with more of this is believed."""
        is_fix = self.address.endswith("RMC") and self.address.startswith(("G", "BD"))
        return self.ticks * (_FIX_WEIGHT if is_fix else 1)


class Timelines:
    """Sorts dated readings into timelines. The same readings always give the same timelines."""

    def __init__(self) -> None:
        self._running: dict[str, list[Timeline]] = defaultdict(list)

    def add(self, number: int, address: str, time: float) -> Timeline:
        """The timeline that a reading goes on with, or a new one."""
        running = self._running[address] = [x for x in self._running[address] if x.idle < _ENDED]
        for each in running:
            each.idle += 1
        fitting = (each for each in running if -AGREE <= time - each.time <= LONGEST_STEP)
        if (line := max(fitting, key=lambda each: each.time, default=None)) is None:
            running.append(line := Timeline(address, number, number, time, time))
        line.ticks += time > line.time
        line.last, line.time, line.idle = number, max(line.time, time), 0
        return line


class ClockSurvey:
    """A first pass over a log: `add` every reading, `witness` other dates, then `conclude`.

    Attributes:
        believed: the timelines that count, in the file's order.
    """

    def __init__(self) -> None:
        self.believed: list[Timeline] = []
        self._timelines = Timelines()
        self._all: list[Timeline] = []
        self._days: set[float] = set()
        self._latest: dict[str, tuple[int, Reading]] = {}
        self._votes: Counter[tuple[str, str]] = Counter()

    def add(self, number: int, reading: Reading) -> None:
        """Take the log's next reading."""
        if reading.midnight is not None:
            now = reading.midnight + reading.seconds
            self.witness(now)
            if (line := self._timelines.add(number, reading.address, now)).first == number:
                self._all.append(line)
            self._compare(reading, now)
        if reading.address in self._latest or len(self._latest) < _MOST_TALKERS:
            self._latest[reading.address] = number, reading

    def witness(self, time: float) -> None:
        """Take a Unix time that anything in the log has told."""
        self._days.add(time // DAY * DAY)

    def conclude(self) -> None:
        """Choose the timelines."""
        for line in sorted(self._all, key=lambda each: -each.support):
            place = bisect_left(self.believed, line.first, key=lambda each: each.last)
            if place == len(self.believed) or line.last < self.believed[place].first:
                self.believed.insert(place, line)

    def agrees(self, other: str, believed: str) -> bool:
        """Whether one talker's time of day mostly lies between the readings of another."""
        votes = self._votes[other, believed]
        return votes > 0 if votes else other[:2] == believed[:2]

    def disagreeing(self) -> list[str]:
        """The sentences whose time is not that of the believed ones."""
        believed = {line.address for line in self.believed}
        found = {x for (x, line), votes in self._votes.items() if votes < 0 and line in believed}
        return sorted({address.split()[0] for address in found} - believed)

    def lag(self, line: Timeline) -> float:
        """What a roll-over has taken off a timeline's dates, if another of the log's shows it."""
        for lag in (2 * ROLL_OVER, ROLL_OVER):
            true = line.start + lag
            if true < time.time() + DAY and any(abs(true - day) < _VOYAGE for day in self._days):
                return lag
        return 0.0

    def _compare(self, reading: Reading, now: float) -> None:
        since, before = self._latest.get(reading.address, (-1, None))
        earliest = before.near(now) if before else now - LONGEST_STEP
        for address, (number, other) in self._latest.items():
            if number > since:
                fits = earliest - AGREE <= other.near(now) <= now + AGREE
                self._votes[address, reading.address] += 1 if fits else -1
