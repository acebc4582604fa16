"""Read the timestamps that loggers add to lines of NMEA, in their various formats."""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from itertools import islice
from pathlib import Path

from scbf_safety.inputs.nmea.sentence import AIS, SENTENCE, Sentence, kind_of
from scbf_safety.tools.recordings.ais.times import TimeReader, parse_time

PUNCTUATION = " \t,;:|-[]\"'"
_SAMPLE = 1_000  # sentences that are sampled to see whether the logger stamps most of them
_TAG_TIME = re.compile(r"[\\,]c:([\d.]+)[,*]")
_END_OF_PREFIX = re.compile(r"[\\$!]")
_END_OF_CELL = re.compile(r"[,;|\t\]]")


class Stamps:
    """Finds a line's timestamp. `lines` reopens the file, to settle the order of day and month."""

    def __init__(
        self, path: Path, date_order: str | None, lines: Callable[[], Iterable[str]]
    ) -> None:
        self._lines = lines
        self._times = TimeReader(path, date_order, self._prefixes)

    def of(self, found: re.Match[str], line_number: int) -> float | None:
        """A sentence's timestamp: from a tag block, the start of the line, or its last field."""
        line = found.string
        if tagged := tag_time(line[: found.start()]):
            return tagged
        if prefix := _prefix(line):
            # The name of a port or a protocol may stand between the time and the sentence.
            for text in (prefix, _END_OF_CELL.split(prefix)[0].strip(PUNCTUATION)):
                if time := self._times.read(text, line_number):
                    return time
        trailing = line[found.end() :].split(",")[-1].strip()
        return parse_time(trailing) if trailing and "*" not in trailing else None

    @cached_property
    def are_rare(self) -> bool:
        """Whether most of the file's first AIS sentences have no timestamp."""
        stamped = [
            bool(self.of(found, line_number)) or kind == "PGHP"
            for line_number, found, kind in islice(self._stampable(), _SAMPLE)
        ]
        return sum(stamped) < len(stamped) / 3  # with a $PGHP before each, half have one

    def _stampable(self) -> Iterator[tuple[int, re.Match[str], str]]:
        for line_number, line in enumerate(self._lines(), 1):
            for found in SENTENCE.finditer(line):
                if (kind := kind_of(found["address"])) in (*AIS, "PGHP"):
                    yield line_number, found, kind

    def _prefixes(self) -> Iterator[str]:
        return map(_prefix, filter(SENTENCE.search, self._lines()))


def tag_time(text: str) -> float | None:
    """The Unix time in the `c:` field of a tag block, or None."""
    return parse_time(tag[1]) if (tag := _TAG_TIME.search(text)) else None


def gatehouse_time(sentence: Sentence) -> float | None:
    """The time that a `$PGHP` announces for the next message."""
    kind, *parts = sentence.fields[:8]
    if kind != "1" or not all(part.isdecimal() and len(part) <= len("2024") for part in parts):
        return None
    return parse_time("{}-{:02}-{:02} {:02}:{:02}:{:02}.{:03}".format(*map(int, parts)))


def _prefix(line: str) -> str:
    return _END_OF_PREFIX.split(line, 1)[0].strip(PUNCTUATION)
