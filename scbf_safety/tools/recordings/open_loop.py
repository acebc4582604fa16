"""Run a `Fleet` open loop over a recording: the base of the replays of bags and of logs."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from scbf_safety.errors import InputError
from scbf_safety.fleet.fleet import Fleet
from scbf_safety.outputs.step import Step
from scbf_safety.settings.config import Settings
from scbf_safety.tools.sim.record import Frame, RunSetup

# A message's arrival time, and a function that delivers it and returns True if a step is due.
Arrival = tuple[float, Callable[[], bool]]

_MOST_FAULTS = 20
_SAME_INSTANT = 1e-5  # s; a float holds a Unix time to a quarter of a microsecond


class OpenLoopRun(ABC):
    """Steps a fleet whenever the node would have, and keeps the first message of each fault."""

    settings: Settings
    scene: RunSetup

    def __init__(self, path: Path, fleet: Fleet) -> None:
        self._path, self._fleet = path, fleet
        self._faults: dict[str, str] = {}
        self._first_places: list[complex] = []

    def run(self, tick: Callable[[], object] = lambda: None) -> Iterator[tuple[Step, float, Frame]]:
        """Each step, with the recorder's time of it and the recorded state of the world."""
        start = None
        for now in self._step_times(tick):
            start = now if start is None else start
            step, frame = self._step_and_frame(now, start)
            for _, name, message in frame.faults:
                if name not in self._faults and len(self._faults) < _MOST_FAULTS:
                    self._faults[name] = f"At {now - start:.1f} s: {message}."
            if not self._first_places:
                self._first_places = [complex(*p) for p in frame.position[: len(frame.agents.ids)]]
            yield step, self._received_at(now), frame
        if not self._first_places:
            causes = " ".join([*self._faults.values(), *self._undecodable()][:2])
            raise InputError(f"{self._path} has no usable odometry. {causes}")

    @abstractmethod
    def notes(self) -> list[str]:
        """Notes for the user on what replay chose, and on what was wrong with the recording."""

    @abstractmethod
    def summary(self) -> dict[str, Any]:
        """Replay's own entries of summary.json."""

    @abstractmethod
    def _arrivals(self, tick: Callable[[], object]) -> Iterator[Arrival]: ...

    @abstractmethod
    def _step_and_frame(self, now: float, start: float) -> tuple[Step, Frame]: ...

    @abstractmethod
    def _received_at(self, now: float) -> float: ...

    def _undecodable(self) -> list[str]:
        return []

    def _step_times(self, tick: Callable[[], object]) -> Iterator[float]:
        """Deliver the messages, and pause whenever the node would step."""
        period = self.settings.filter.period
        due, last, stepped = math.inf, -math.inf, -math.inf
        for now, deliver in self._arrivals(tick):
            patience = self._fleet.picture.longest_timeout + period if due < now else 0.0
            # Once everything has timed out, further steps in a gap would all be the same.
            while due < now - _SAME_INSTANT and due <= last + patience:
                yield (stepped := due)
                due = round(due + period, 9)
            if due < now or last == -math.inf:
                due = now
            # Once every planner has sent a command, step after all messages with this same time.
            if deliver():
                due = now
            last = now
        if last > stepped + _SAME_INSTANT:
            yield last
