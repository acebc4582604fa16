"""The time that a logger has added to a line of NMEA, each in its own way."""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from itertools import islice
from pathlib import Path

from scbf_safety.inputs.nmea.sentence import AIS, SENTENCE, Sentence, kind_of
from scbf_safety.tools.recordings.ais.times import TimeReader, parse_time

PUNCTUATION = " \t,;:|-[]\"'"
_SAMPLE = 1_000  # sentences, which show a logger's habit
_TAG_TIME = re.compile(r"[\\,]c:([\d.]+)[,*]")
_END_OF_PREFIX = re.compile(r"[\\$!]")
_END_OF_CELL = re.compile(r"[,;|\t\]]")


class Stamps:
    """`lines` reads the file again, for a date whose day and month are ambiguous."""

    def __init__(
        self, path: Path, date_order: str | None, lines: Callable[[], Iterable[str]]
    ) -> None:
        self._lines = lines
        self._times = TimeReader(path, date_order, self._prefixes)

    def of(self, found: re.Match[str], line_number: int) -> float | None:
        """From a tag block, from the start of the line, or from the last field after a sentence."""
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
        """Whether most of the file's first AIS sentences have none."""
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
    """The `c:` of a tag block."""
    return parse_time(tag[1]) if (tag := _TAG_TIME.search(text)) else None


def gatehouse_time(sentence: Sentence) -> float | None:
    """The time that a `$PGHP` announces for the next message."""
    kind, *parts = sentence.fields[:8]
    if kind != "1" or not all(part.isdecimal() and len(part) <= len("2024") for part in parts):
        return None
    return parse_time("{}-{:02}-{:02} {:02}:{:02}:{:02}.{:03}".format(*map(int, parts)))


def _prefix(line: str) -> str:
    return _END_OF_PREFIX.split(line, 1)[0].strip(PUNCTUATION)
