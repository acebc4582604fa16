"""Which of the clocks in a boat's own log is believed, and where.

Where timelines overlap in the file, as those of two talkers do, or a wrong date amid right ones,
only the best supported one counts.
"""

import re
import time
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable
from itertools import count

from scbf_safety.inputs.nmea.ais import unpacked
from scbf_safety.inputs.nmea.report import Skip
from scbf_safety.inputs.nmea.sentence import SENTENCE, parse
from scbf_safety.tools.recordings.ais.readings import (
    DAY,
    TIME_FIELD,
    Reading,
    Readings,
    midnight_of,
)
from scbf_safety.tools.recordings.ais.stamps import tag_time
from scbf_safety.tools.recordings.ais.timelines import AGREE, LONGEST_STEP, Timeline, Timelines

ROLL_OVER = 1024 * 7 * DAY  # GPS counts weeks in ten bits, so an old receiver is this far behind
_VOYAGE = 366 * DAY  # within which two dates are of one log
_MOST_TALKERS = 32  # that are compared with each other: more than any boat has
_WITNESSES = 1_000  # base stations' messages and tag blocks asked for the date, as each takes time
_TELLS_TIME = re.compile(rf"({'|'.join(TIME_FIELD)}),")
_BASE_STATION = re.compile(r"VDM,1,1,\d*,\w?,(4[0-W`-w]{27}),")


class ClockSurvey:
    """`add` every reading, `witness` other dates, then `conclude`.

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


def survey_of(lines: Iterable[str]) -> ClockSurvey:
    """A first pass over a log."""
    survey, readings, numbers, asked = ClockSurvey(), Readings(), count(), 0
    for line in lines:
        if _TELLS_TIME.search(line.upper()):
            for found in SENTENCE.finditer(line):
                if reading := readings.of(parse(found[0]), found):
                    survey.add(next(numbers), reading)
        if asked < _WITNESSES and (told := tag_time(line) or _station_date(line)):
            survey.witness(told)
            asked += 1
    survey.conclude()
    return survey


def _station_date(line: str) -> float | None:
    if not (found := _BASE_STATION.search(line)) or isinstance(told := unpacked(found[1]), Skip):
        return None
    return midnight_of(told.day, told.month, told.year) if told.year else None
