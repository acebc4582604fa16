"""Reads checked sentences from one source. It reopens after a failure, and limits the data rate."""

import math
import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import partial

from scbf_safety.inputs.nmea.sentence import AIS, OWN_SHIP, RADAR, SENTENCE, has_checksum, kind_of
from scbf_safety.inputs.transports import Transport, open_transport
from scbf_safety.model.diagnostics import Diagnostic, Incidents, Level, UnusableError
from scbf_safety.settings.endpoints import Endpoint

MAX_LINE = 1024  # characters. A sentence has 82, and tag blocks and gpsd's greeting need more.
MAX_RATE = 2000  # lines a second. AIS's two radio channels together carry 75.
RETRY = 1.0  # s between attempts to open a source
_READS_PER_POLL, _BYTES_PER_POLL = 500, 2**17

_READ = frozenset(AIS + RADAR + OWN_SHIP)
_GPSD_ITSELF = re.compile(r'\{"class":"(VERSION|DEVICES?|WATCH|PPS|TOFF)"')
_COMPLETE = re.compile(r"[!$][^!$\\]*\*[0-9A-Fa-f]{2}\Z")
_LINE_END = re.compile(r"[\r\n]+")


class Lines:
    """Cuts bytes into lines. A checksum ends one too, as some datagrams have no line end."""

    def __init__(self) -> None:
        self._rest = ""

    def add(self, data: bytes) -> list[str]:
        """The lines that `data` completes. An overlong one is cut to `MAX_LINE` + 1 characters."""
        *lines, rest = _LINE_END.split(self._rest + data.decode("latin-1"))
        if len(rest) > MAX_LINE or _COMPLETE.search(rest):
            lines, rest = [*lines, rest], ""
        self._rest = rest
        return [line[: MAX_LINE + 1] for line in lines if line]


def sentences_in(line: str, refuse: Callable[[UnusableError], None] | None = None) -> list[str]:
    """The sentences in a line. An error for a damaged one is passed to `refuse`, or else raised.

    Only the types that we use need a checksum, since many working instruments send none.
    """
    sentences, causes = [], []
    if len(line) > MAX_LINE:
        causes.append(f"a line is longer than {MAX_LINE} characters")
    else:
        for found in SENTENCE.finditer(line):
            if has_checksum(found) or (kind := kind_of(found["address"])) not in _READ:
                sentences.append(found[0])
            elif found["checksum"]:
                causes.append(f"{kind} with a wrong checksum; check the cable and the baud rate")
            else:
                causes.append(f"{kind} that is cut short, or is sent without a checksum")
    if not sentences and not causes and line.strip() and not _GPSD_ITSELF.match(line):
        causes.append("a line is not an NMEA sentence; check the port and the baud rate")
    for cause in causes:
        if refuse is None:
            raise UnusableError("garbage", cause)
        refuse(UnusableError("garbage", cause))
    return sentences


class Stream:
    """One NMEA source. Times are monotonic, and no data for `patience` seconds is a fault."""

    def __init__(self, source: Endpoint, patience: float, incidents: Incidents, now: float) -> None:
        self.name = str(source)
        self._source, self._patience, self._incidents = source, patience, incidents
        self._lifetime = ExitStack()
        self._transport: Transport | None = None
        self._lines = Lines()
        self._failure, self._is_fresh = "", False
        self._started = self._polled = now
        self._opened = self._heard = -math.inf
        self._allowance = float(MAX_RATE)

    def close(self) -> None:
        """Release the socket or the device."""
        self._lifetime.close()
        self._transport, self._lines = None, Lines()

    def poll(self, now: float) -> list[str]:
        """The sentences that have come since the last call."""
        self._allowance = min(self._allowance + MAX_RATE * (now - self._polled), MAX_RATE)
        self._polled = now
        lines = list(self._read(now))
        refuse = partial(self._incidents.drop, now, self.name)
        if excess := len(lines[int(self._allowance) :]):
            del lines[-excess:]
            self._count(excess)
            message = f"{self.name} sends over {MAX_RATE:,} lines a second; the rest is dropped"
            self._incidents.note(now, Level.ERROR, f"{self.name}: flood", message)
        self._allowance -= len(lines)
        sentences = []
        if lines and self._is_fresh:  # a source may be opened in the middle of a line
            self._is_fresh = False
            sentences = sentences_in(lines.pop(0), lambda _error: self._count(1))
        sentences += [each for line in lines for each in sentences_in(line, refuse)]
        if sentences:
            self._heard, self._failure = now, ""
        return sentences

    def is_alive(self, now: float) -> bool:
        """Whether the source has recently sent a sentence, and has not failed since."""
        return not self._failure and now - self._heard <= self._patience

    def fault(self, now: float) -> Diagnostic | None:
        """A diagnostic if the source cannot be read or has stopped sending, and otherwise None."""
        if self._failure:
            message = f"cannot read {self.name}: {self._failure}; trying again every {RETRY:g} s"
            return Diagnostic(Level.ERROR, f"{self.name}: connection", message)
        if (silent := now - max(self._heard, self._started)) > self._patience:
            message = f"{self.name} has sent no sentence for {silent:.0f} s; new ships go unseen"
            return Diagnostic(Level.WARN, f"{self.name}: silent", message)
        return None

    def _count(self, lines: int) -> None:
        self._incidents.dropped[self.name] = self._incidents.dropped.get(self.name, 0) + lines

    def _read(self, now: float) -> Iterator[str]:
        # A server that loses power closes nothing, so silence is a reason to connect anew.
        if self._source.kind != "udp" and now - max(self._heard, self._opened) > self._patience:
            self.close()
        try:
            if self._transport is None:
                if now - self._opened < RETRY:
                    return
                self._opened = now
                self._transport = open_transport(self._source, self._lifetime)
                self._is_fresh = self._source.kind != "udp"
            elif now - self._opened > RETRY:  # it has stayed open, so clear the failure
                self._failure = ""
            size = 0
            for _ in range(_READS_PER_POLL):
                if size > _BYTES_PER_POLL or not (data := self._transport.read()):
                    return
                size += len(data)
                yield from self._lines.add(data)
        except OSError as error:
            self._failure = error.strerror or str(error)
            self.close()
