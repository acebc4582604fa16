"""Assembles and decodes AIS messages from NMEA sentences, for recordings and live streams."""

import math
import re
from typing import Any, NamedTuple

import pyais
from pyais.exceptions import AISBaseException

from scbf_safety.inputs.nmea.report import LONG_RANGE, AisReport, Skip, long_range, position_report
from scbf_safety.inputs.nmea.sentence import Sentence

_PAYLOAD = re.compile(r"[0-W`-w]*")
_PART = re.compile(r"0*[1-9]|")
# Valid payload lengths, by the first character (the message type). An 8-bit checksum misses some
# damage, so the length is checked too. Some transponders leave out the spare bits at the end, and
# some receivers add a few bytes.
_LENGTHS = dict.fromkeys("123BH", range(27, 36)) | {
    "5": range(70, 80),
    "C": range(52, 60),
    "K": range(16, 30),
}
_STATIONS = ("4", "9", "E")  # a base station, a rescue aircraft, a sea mark
_MOST_UNFINISHED = 200  # messages: ten sequence numbers on two channels, for ten receivers


class Whole(NamedTuple):
    """A complete AIS payload, and the time of the first of its sentences that has one."""

    time: float | None
    payload: str


class Assembler:
    """Joins the `VDM` and `VDO` sentences of one stream into messages."""

    def __init__(self) -> None:
        self.unfinished: dict[tuple[str, ...], tuple[int, Whole]] = {}

    def add(self, sentence: Sentence, time: float | None) -> list[Whole | Skip]:
        """Add a sentence.

        Returns the message that it completes, if any, and a `Skip` for each message that is
        discarded as a result.
        """
        count, number, sequence, channel, payload = sentence.fields[:5]
        if not (_PART.fullmatch(count) and _PART.fullmatch(number) and _PAYLOAD.fullmatch(payload)):
            return [Skip.MALFORMED]
        parts, part = int(count or 1), int(number or 1)
        if parts == part == 1:
            return [Whole(time, payload)]
        key = sentence.talker, sentence.kind, count, sequence, channel
        held, start = self.unfinished.pop(key, (0, Whole(None, "")))
        spoiled: list[Whole | Skip] = []
        if part != held + 1:
            spoiled, start = [Skip.INCOMPLETE], Whole(None, "")
            if part != 1:
                return spoiled
        message = Whole(start.time or time, start.payload + payload)
        if part == parts:
            return [*spoiled, message]
        self.unfinished[key] = part, message
        if len(self.unfinished) > _MOST_UNFINISHED:
            del self.unfinished[next(iter(self.unfinished))]
            spoiled.append(Skip.INCOMPLETE)
        return spoiled


def decode(payload: str) -> Any:
    """Decode a payload with a vessel's position, name or size. Any other gives a `Skip`."""
    kind = payload[:1]
    if kind not in _LENGTHS:
        return Skip.NOT_A_VESSEL if kind in _STATIONS else Skip.OTHER_MESSAGE
    return unpacked(payload) if len(payload) in _LENGTHS[kind] else Skip.MALFORMED


def unpacked(payload: str) -> Any:
    """Decode a payload of any type with pyais, or return `Skip.MALFORMED`."""
    try:
        # Devices often miscount the fill bits, and nothing that is read lies in the last five.
        return pyais.decode(f"!AIVDM,1,1,,A,{payload},0*00")
    except (AISBaseException, ValueError):
        return Skip.MALFORMED


def report_of(message: Any, time: float | None) -> AisReport | Skip:
    """The position report in a decoded message. Only vessels send these, whatever their MMSI."""
    if not hasattr(message, "lat"):
        return Skip.OTHER_MESSAGE
    position, heading = (message.lat, message.lon), getattr(message, "heading", math.nan)
    report = position_report(
        str(message.mmsi), time, position, message.speed, message.course, heading
    )
    return long_range(report) if message.msg_type == LONG_RANGE else report
