"""Dates that follow on from each other, as one clock tells them."""

from collections import defaultdict
from dataclasses import dataclass

AGREE = 2.0  # s: instruments pass on a receiver's time that much later
LONGEST_STEP = 120.0  # s between two readings of a running clock; the slowest send once a minute
_ENDED = 30  # readings of a talker in which a timeline has not gone on: ten a second, for 3 s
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
