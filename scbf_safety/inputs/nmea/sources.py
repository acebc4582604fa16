"""Polls all NMEA sources into one receiver, and reports each source's faults and counters."""

from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack

from scbf_safety.inputs.nmea.receiver import Receiver
from scbf_safety.inputs.nmea.stream import Stream
from scbf_safety.inputs.nmea.tally import Tally
from scbf_safety.model.diagnostics import Diagnostic, Incidents, Level, UnusableError
from scbf_safety.model.reports import Track
from scbf_safety.settings.config import Settings
from scbf_safety.settings.sensors import nmea_source

_PATIENCE = 10.0  # s: the default timeout of a source, and the longest AIS interval under way


class NmeaSources:
    """All configured sources.

    `steady` is a monotonic time, and `now` is on the clock that stamps the tracks.
    """

    def __init__(self, settings: Settings, steady: float, lifetime: ExitStack) -> None:
        self.patience = settings.fleet.feed_timeout or _PATIENCE
        self._settings, self._incidents, self._sentences = settings, Incidents(), Counter[str]()
        self.streams = [
            Stream(nmea_source(each), self.patience, self._incidents, steady)
            for each in settings.sensors.nmea_sources
        ]
        for stream in self.streams:
            lifetime.callback(stream.close)
        self._tallies = {stream: Tally() for stream in self.streams}
        self._named: set[tuple[str, str]] = set()
        self.start_afresh()

    def start_afresh(self) -> None:
        """Forget every target, and keep the counts."""
        self.receiver = Receiver(self._settings, dict(enumerate(self._tallies.values())))

    def poll(self, steady: float, now: float, elapsed: float) -> list[list[Track]]:
        """Read all pending data, and return the batches of tracks to publish."""
        for number, (stream, tally) in enumerate(self._tallies.items()):
            for sentence in stream.poll(steady):
                self._sentences[stream.name] += 1
                try:
                    self.receiver.hear(number, now, sentence)
                except UnusableError as error:
                    self._incidents.drop(steady, stream.name, error)
                    tally.refuse(str(error))
            if doubt := self.receiver.own.doubt:
                self._incidents.note(steady, Level.WARN, f"{stream.name}: VDO", doubt)
                self.receiver.own.doubt = ""
        batches = self.receiver.batches(now, elapsed)
        for tally in self._tallies.values():
            tally.review(steady)
        return batches

    def is_alive(self, steady: float) -> bool:
        """Whether any source is open and has recently delivered usable data."""
        return any(
            stream.is_alive(steady) and tally.yields(steady, self.patience)
            for stream, tally in self._tallies.items()
        )

    def faults(self, steady: float) -> list[Diagnostic]:
        """The current faults of all sources."""
        found = []
        for stream, tally in self._tallies.items():
            found += tally.unread_targets(stream.name)
            if fault := stream.fault(steady) or tally.fault(stream.name, steady, self.patience):
                found.append(fault)
        return found + self._incidents.current(steady)

    def remarks(self) -> Iterator[str]:
        """A log line for each reason for discarding data, the first time that a source has it."""
        for stream, tally in self._tallies.items():
            for reason in tally.dropped:
                if (stream.name, reason) not in self._named:
                    self._named.add((stream.name, reason))
                    yield f"{stream.name}: leaving out {reason}; /diagnostics has the count"

    def counters(self) -> dict[str, int]:
        """The counters for the diagnostics, by name."""
        counts = {"vessels": len(self.receiver.vessels.heard)}
        for number, mmsi in enumerate(sorted(self.receiver.own.transponders.ours), 1):
            counts["own MMSI" + f" {number}" * (number > 1)] = int(mmsi)
        counts |= {f"sentences from {name}": n for name, n in self._sentences.items()}
        counts |= {f"dropped on {name}": n for name, n in self._incidents.dropped.items()}
        for stream, tally in self._tallies.items():
            counts |= {f"left out on {stream.name}: {why}": n for why, n in tally.dropped.items()}
        return counts
