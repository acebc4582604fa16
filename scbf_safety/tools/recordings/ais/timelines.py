"""Group a log's time readings into timelines: runs of consecutive times from one clock."""

from array import array
from collections import defaultdict

from scbf_safety.tools.recordings.ais.readings import Reading

AGREE = 2.0  # s within which two clocks agree: instruments relay a receiver's time that much later
LONGEST_STEP = 120.0  # s between two readings of a running clock; the slowest send once a minute
# A timeline ends after this many readings of its talker that do not continue it: 3 s at 10 Hz.
_ENDED = 30
_FIX_WEIGHT = 100  # a satellite fix outweighs a plotter's own clock, however often that is sent


class Timeline:
    """A clock's ticks: their `times`, and their `numbers` among all of the log's readings.

    A reading that repeats the time is no tick, so a timeline ends where its clock freezes. Unless
    it `is_dated`, its times count from the midnight before the first.
    """

    def __init__(self, number: int, reading: Reading) -> None:
        self.address, self.is_dated = reading.address, reading.midnight is not None
        self.numbers = array("d", [number])
        self.times = array("d", [(reading.midnight or 0.0) + reading.seconds])
        self.idle = 0

    @property
    def support(self) -> int:
        """The timeline's weight. Of two that disagree, the one with more support is used."""
        is_fix = self.address.endswith("RMC") and self.address.startswith(("G", "BD"))
        return len(self.times) * (_FIX_WEIGHT if is_fix else 1)

    def time_of(self, reading: Reading) -> float:
        """A reading's time on this timeline. One without a date is put on the nearest day."""
        if reading.midnight is None:
            return reading.near(self.times[-1])
        return reading.midnight + reading.seconds


class Timelines:
    """Sorts readings into timelines, which `all` lists in the order of their starts."""

    def __init__(self) -> None:
        self.all: list[Timeline] = []
        self._running: dict[str, list[Timeline]] = defaultdict(list)

    def add(self, number: int, reading: Reading) -> None:
        """Append a reading to the timeline that it fits, or start a new timeline."""
        running = [each for each in self._running[reading.address] if each.idle < _ENDED]
        self._running[reading.address] = running
        for each in running:
            each.idle += 1
        fitting = (x for x in running if -AGREE <= x.time_of(reading) - x.times[-1] <= LONGEST_STEP)
        line = min(fitting, key=lambda x: x.time_of(reading) - x.times[-1], default=None)
        if line is None:
            running.append(line := Timeline(number, reading))
            self.all.append(line)
        elif (time := line.time_of(reading)) > line.times[-1]:
            line.numbers.append(number)
            line.times.append(time)
        line.idle = 0
