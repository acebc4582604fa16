"""Diagnostics for the operator, and the record of dropped messages."""

from collections import Counter
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

HOLD = 5.0  # s for which a dropped message stays in the diagnostics


class Level(IntEnum):
    """The severity of a `Diagnostic`, with the values of `diagnostic_msgs/DiagnosticStatus`.

    Attributes:
        OK: Nothing needs attention.
        WARN: An input is degraded, or something weakens protection.
        ERROR: A fault that needs the operator's attention.
    """

    OK = 0
    WARN = 1
    ERROR = 2


class Diagnostic(NamedTuple):
    """One fault or warning, as listed in `Step.diagnostics`.

    Attributes:
        level: Its severity.
        name: A short key, such as `usv1: odometry`, which stays the same while the fault lasts.
        message: A line for the operator, which may change from step to step.
    """

    level: Level
    name: str
    message: str


class UnusableError(Exception):
    """A message that has to be dropped. `kind` is a word or two, and the text gives the cause."""

    def __init__(self, kind: str, cause: str, level: Level = Level.WARN) -> None:
        super().__init__(cause)
        self.kind, self.level = kind, level


@dataclass
class _Incident:
    time: float
    diagnostic: Diagnostic


class Incidents:
    """Faults of single messages. Counts are kept, and each fault shows for `HOLD` seconds."""

    def __init__(self) -> None:
        self.dropped: dict[str, int] = {}
        self.left_out: dict[str, Counter[str]] = {}  # parts of messages, by topic and by reason
        self._recent: dict[str, _Incident] = {}

    def drop(self, now: float, topic: str, error: UnusableError) -> None:
        """Count a message on `topic` that was not used."""
        count = self.dropped[topic] = self.dropped.get(topic, 0) + 1
        message = f"dropped a message on {topic} ({count} so far): {error}"
        self.note(now, error.level, f"{topic}: {error.kind}", message)

    def note(self, now: float, level: Level, name: str, message: str) -> None:
        """Show a fault for the next `HOLD` seconds."""
        self._recent[name] = _Incident(now, Diagnostic(level, name, message))

    def current(self, now: float) -> list[Diagnostic]:
        """The faults that are still shown."""
        if not self._recent:
            return []
        self._recent = {k: v for k, v in self._recent.items() if abs(now - v.time) <= HOLD}
        return [incident.diagnostic for incident in self._recent.values()]
