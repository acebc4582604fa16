"""AIS messages from their sentences, for recordings and live streams alike."""

import math
import re
from collections.abc import Iterator
from functools import reduce
from operator import xor
from typing import Any, NamedTuple

import pyais
from pyais.exceptions import AISBaseException

from scbf_safety.inputs.nmea.report import LONG_RANGE, AisReport, Skip, long_range, position_report

SENTENCE = re.compile(
    r"[!$](?P<body>..VD[MO],(?P<parts>\d),(?P<part>\d),(?P<group>\d*,\w?),"
    r"(?P<payload>[0-W`-w]*),\d)\*(?P<checksum>[0-9A-Fa-f]{2})"
)
# By a payload's first character, the fewest characters that hold a position and a course.
_POSITION_TYPES = {"1": 23, "2": 23, "3": 23, "B": 23, "C": 23, "K": 16}
_STATIC_TYPES = ("5", "H")


class Whole(NamedTuple):
    """The sentences of one message, and the time of the first that has one."""

    time: float | None
    parts: list[re.Match[str]]

    @property
    def payload(self) -> str:
        """Six bits a character."""
        return "".join(part["payload"] for part in self.parts)


def has_checksum(sentence: re.Match[str]) -> bool:
    """Whether a sentence's `body` gives its `checksum`."""
    return reduce(xor, sentence["body"].encode(), 0) == int(sentence["checksum"], 16)


class Assembler:
    """Joins the sentences of one stream into messages."""

    def __init__(self) -> None:
        self.unfinished: dict[str, Whole] = {}

    def add(self, sentence: re.Match[str], time: float | None) -> Iterator[Whole | Skip]:
        """The message that a sentence completes, and a reason for each that it spoils."""
        if not has_checksum(sentence):
            yield Skip.BAD_CHECKSUM
            return
        key = sentence["parts"] + sentence["group"][-4:]
        first_time, parts = self.unfinished.pop(key, Whole(None, []))
        if int(sentence["part"]) != len(parts) + 1:
            yield Skip.INCOMPLETE
            first_time, parts = None, []
            if sentence["part"] != "1":
                return
        message = Whole(first_time or time, [*parts, sentence])
        if sentence["part"] == sentence["parts"]:
            yield message
        else:
            self.unfinished[key] = message


def decode(whole: Whole) -> Any:
    """pyais's message if it tells of a vessel's position, name or size; otherwise a `Skip`."""
    payload = whole.payload
    kind = payload[:1]
    if kind not in _POSITION_TYPES and kind not in _STATIC_TYPES:
        return Skip.NOT_A_VESSEL if kind in ("4", "9", "E") else Skip.OTHER_MESSAGE
    if len(payload) < _POSITION_TYPES.get(kind, 0):
        return Skip.MALFORMED
    try:
        return pyais.decode(*(f"!{part[0][1:]}" for part in whole.parts))
    except (AISBaseException, ValueError):
        return Skip.MALFORMED


def report_of(message: Any, time: float | None) -> AisReport | Skip:
    """The position report in a decoded message."""
    if not hasattr(message, "lat"):
        return Skip.OTHER_MESSAGE
    position, heading = (message.lat, message.lon), getattr(message, "heading", math.nan)
    report = position_report(
        str(message.mmsi), time, position, message.speed, message.course, heading
    )
    return long_range(report) if message.msg_type == LONG_RANGE else report
