"""Read a .tlog or a .BIN as one stream of messages, on a clock that never runs backward."""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from scbf_safety.autopilot.dialect import Message, mavlink
from scbf_safety.tools.recordings.ardupilot.flash import read_flash
from scbf_safety.tools.recordings.ardupilot.kinds import LogKind
from scbf_safety.tools.recordings.ardupilot.tlog import read_tlog
from scbf_safety.tools.recordings.ardupilot.window import ByteWindow

_TIMED = ("GLOBAL_POSITION_INT", "ATTITUDE")
_USUAL_PAUSE = 1.0  # s between two of those, at the slowest rate that ground stations ask for
_LATE = 5.0  # s by which a link may hold a packet back; an earlier time is that of a new boot
_LONGEST_STOP = 3600.0  # s that are shown between two boots, whatever the recorder's clock says
_LONGEST_RECORD = 300  # bytes; a log that was merely cut off loses no more


class LogEntry(NamedTuple):
    """A message at its `time` in the replay. `clock` is UTC, if the recorder knew the UTC."""

    time: float
    clock: float
    message: Message


class AutopilotLog:
    """An ArduPilot log. Each call of `entries` reads the file anew.

    Time is the autopilot's own, since velocities are measured in that. A ground station's clock
    only places the messages that have no time, and bridges a reboot.

    Attributes:
        length: how many messages it holds. Like the next two, it is known after one reading.
        warnings: sentences on what was damaged.
        reboots: how many there were, by system id.
    """

    def __init__(self, path: Path, kind: LogKind) -> None:
        self.path, self.kind, self.length = path, kind, 0
        self.warnings: list[str] = []
        self.reboots: Counter[int] = Counter()

    def entries(self, tick: Callable[[], object]) -> Iterator[LogEntry]:
        """Yield every readable message, except positions that arrived after a newer one."""
        boots: dict[int, tuple[float, float]] = {}  # by system: when it booted, and its last uptime
        now, anchor, anchor_clock = 0.0, 0.0, math.nan
        self.length, self.reboots = 0, Counter()
        for uptime, clock, message in self._messages():
            tick()
            self.length += 1
            elapsed = 0.0 if math.isnan(anchor_clock) else max(clock - anchor_clock, 0.0)
            if uptime is None:
                now = max(now, anchor + min(elapsed, _USUAL_PAUSE))
            else:
                system = message.get_srcSystem()
                booted, last = boots.get(system, (math.nan, math.inf))
                if 0 < last - uptime <= _LATE:
                    continue
                if uptime < last:
                    self.reboots[system] += system in boots
                    booted = max(now, anchor + min(elapsed, _LONGEST_STOP)) - uptime
                boots[system] = booted, uptime
                anchor, anchor_clock = booted + uptime, clock
                now = max(now, anchor)
            yield LogEntry(now, clock, message)

    def _messages(self) -> Iterator[tuple[float | None, float, Message]]:
        with ByteWindow(self.path) as window:
            if self.kind == "bin":
                yield from read_flash(window)
            else:
                yield from ((_uptime(x), clock, x) for clock, x in read_tlog(window))
        self.warnings = []
        if window.skipped > _LONGEST_RECORD:
            self.warnings.append(
                f"Warning: {window.skipped:,} bytes of {self.path.name} are damaged, and left out."
            )
        if window.is_cut:
            self.warnings.append(f"Warning: {self.path.name} could be unpacked only in part.")


def is_autopilot(message: Message) -> bool:
    """Whether an autopilot sent it, and not a camera or computer with the same system id."""
    return bool(message.get_srcComponent() == mavlink.MAV_COMP_ID_AUTOPILOT1)


def _uptime(message: Message) -> float | None:
    is_timed = message.get_type() in _TIMED and is_autopilot(message)
    return message.time_boot_ms / 1e3 if is_timed else None
