"""Raw AIS sentences. They carry no date, so each logger adds one in its own way."""

import math
import re
from collections.abc import Iterator
from functools import reduce
from operator import xor
from pathlib import Path
from typing import Any

import pyais
from pyais.exceptions import AISBaseException

from scbf_safety.files.text import read_lines
from scbf_safety.recordings.ais.report import AisReport, Skip, position_report
from scbf_safety.recordings.ais.times import TimeReader, parse_time

SENTENCE = re.compile(
    r"[!$](?P<body>..VD[MO],(?P<parts>\d),(?P<part>\d),(?P<group>\d*,\w?),"
    r"(?P<payload>[0-W`-w]*),\d)\*(?P<checksum>[0-9A-Fa-f]{2})"
)
_GATEHOUSE = re.compile(r"\$PGHP,1," + r"(\d{1,4})," * 7)
_TAG_TIME = re.compile(r"[\\,]c:([\d.]+)[,*]")
_PUNCTUATION = " \t,;:|-[]\"'"
# By a payload's first character, the fewest characters that hold a position and a course.
_POSITION_TYPES = {"1": 23, "2": 23, "3": 23, "B": 23, "C": 23, "K": 16}
_NAME_TYPES = ("5", "H")
_LONG_RANGE_SPEED_UNKNOWN = 63


class NmeaReader:
    """Gives a report or a reason for each message, and notes vessels' names in `names`."""

    def __init__(self, path: Path, date_order: str | None, names: dict[str, str]) -> None:
        self._path, self._names = path, names
        self._times = TimeReader(path, date_order, self._leading_stamps)

    def __iter__(self) -> Iterator[AisReport | Skip]:
        announced = None  # the time of a $PGHP line, which holds for the next message
        unfinished: dict[str, tuple[float | None, list[re.Match[str]]]] = {}
        for line_number, line in enumerate(read_lines(self._path), 1):
            sentence = SENTENCE.search(line)
            if "$PGHP" in line:
                announced = _gatehouse_time(line)
            if sentence is None:
                if line.strip(_PUNCTUATION + "\n") and "$PGHP" not in line:
                    yield Skip.MALFORMED if re.search("VD[MO],", line) else Skip.OTHER_MESSAGE
                continue
            time, announced = self._time(sentence, line_number) or announced, None
            if reduce(xor, sentence["body"].encode()) != int(sentence["checksum"], 16):
                yield Skip.BAD_CHECKSUM
                continue
            key = sentence["parts"] + sentence["group"][-4:]
            first_time, parts = unfinished.pop(key, (None, []))
            if int(sentence["part"]) != len(parts) + 1:
                yield Skip.INCOMPLETE
                first_time, parts = None, []
                if sentence["part"] != "1":
                    continue
            if sentence["part"] == sentence["parts"]:
                yield self._decode([*parts, sentence], first_time or time)
            else:
                unfinished[key] = (first_time or time, [*parts, sentence])
        yield from [Skip.INCOMPLETE] * len(unfinished)

    def _time(self, sentence: re.Match[str], line_number: int) -> float | None:
        """From a tag block, from before the sentence, or from the last field after it."""
        if tag := _TAG_TIME.search(sentence.string, 0, sentence.start()):
            return parse_time(tag[1])
        trailing = sentence.string[sentence.end() :].split(",")[-1]
        return self._times.read(_leading_stamp(sentence), line_number) or parse_time(trailing)

    def _decode(self, parts: list[re.Match[str]], time: float | None) -> AisReport | Skip:
        payload = "".join(part["payload"] for part in parts)
        kind = payload[:1]
        if kind not in _POSITION_TYPES and kind not in _NAME_TYPES:
            return Skip.NOT_A_VESSEL if kind in ("4", "9", "E") else Skip.OTHER_MESSAGE
        if len(payload) < _POSITION_TYPES.get(kind, 0):
            return Skip.MALFORMED
        try:
            message: Any = pyais.decode(*(f"!{part[0][1:]}" for part in parts))
        except (AISBaseException, ValueError):
            return Skip.MALFORMED
        if getattr(message, "shipname", None):
            self._names[str(message.mmsi)] = message.shipname
        if kind in _NAME_TYPES:
            return Skip.OTHER_MESSAGE
        speed_unknown = kind == "K" and message.speed == _LONG_RANGE_SPEED_UNKNOWN
        return position_report(
            str(message.mmsi),
            time,
            (message.lat, message.lon),
            math.nan if speed_unknown else message.speed,
            message.course,
            getattr(message, "heading", math.nan),
        )

    def _leading_stamps(self) -> Iterator[str]:
        return map(_leading_stamp, filter(None, map(SENTENCE.search, read_lines(self._path))))


def _leading_stamp(sentence: re.Match[str]) -> str:
    before = sentence.string[: sentence.start()]
    return re.split(r"[\\$]", before)[0].strip(_PUNCTUATION)


def _gatehouse_time(line: str) -> float | None:
    fields = _GATEHOUSE.search(line)
    if fields is None:
        return None
    return parse_time("{}-{:02}-{:02} {:02}:{:02}:{:02}.{:03}".format(*map(int, fields.groups())))
