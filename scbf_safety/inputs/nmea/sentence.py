"""Parses NMEA 0183 sentences as real devices write them, for recordings and live streams.

The checksum already shows that a sentence is intact, so the parser is lenient about layout. Fields
are found by position. Padding, case and extra fields are ignored, and missing fields are empty.
"""

import math
import re
from functools import reduce
from operator import xor
from typing import NamedTuple

AIS = ("VDM", "VDO")
RADAR = ("TTM", "TLL")
OWN_SHIP = ("RMC", "GGA", "GLL", "HDT", "THS")

# A talker may be `--`. Some instruments leave out the checksum's leading zero, or write a space.
SENTENCE = re.compile(
    r"[!$](?P<body>(?P<address>[-A-Za-z0-9]{4,10}),[^!$*\x00-\x1f]*)"
    r"(?:\* ?(?P<checksum>[0-9A-Fa-f]{1,2}))?"
)
_MISSING = [""] * 15  # as many as the longest sentence that is read has fields
_DECIMAL = re.compile(r"[+-]?(\d{1,9}(\.\d*)?|\.\d+)", re.ASCII)
# Radar tracks in six-bit code, and FLARM's aircraft.
_OTHER_TARGETS = ("TTD", "PFLAA")
# Gateways wrap NMEA 2000 in these, and write the number of its message in this base.
_WRAPPERS = {"PCDIN": "{:06X}", "PGN": "{:06X}", "PDGY": "{}"}
_TARGET_MESSAGES = (128520, 129038, 129039, 129040)  # a radar's target, and AIS's positions
_WRAPPED_TARGETS = {
    (kind, form.format(pgn)) for kind, form in _WRAPPERS.items() for pgn in _TARGET_MESSAGES
}


class Sentence(NamedTuple):
    """A parsed sentence.

    `$GPRMC,…` has the talker GP and the kind RMC. A proprietary one, such as PGRMC, has no talker.
    """

    talker: str
    kind: str
    fields: list[str]

    @property
    def has_unread_targets(self) -> bool:
        """Whether the sentence reports other vehicles in an unsupported format."""
        return self.kind in _OTHER_TARGETS or (self.kind, self.fields[0]) in _WRAPPED_TARGETS


def parse(text: str) -> Sentence:
    """The parts of one sentence, given from its `$` or `!` on."""
    body = text[1:].partition("*")[0]
    address, *fields = body.split(",")
    kind = kind_of(address)
    if kind not in AIS:  # in whose payload case does count
        fields = [field.strip().upper() for field in fields]
    elif " " in body:
        fields = [field.strip() for field in fields]
    return Sentence(address[: -len(kind)].upper(), kind, fields + _MISSING)


def kind_of(address: str) -> str:
    """The sentence type in an address, without the talker: RMC for GPRMC."""
    address = address.upper()
    return address if address.startswith("P") and address[2:] not in AIS else address[2:]


def has_checksum(found: re.Match[str]) -> bool:
    """Whether a match of `SENTENCE` has a checksum, and the right one."""
    written, body = found["checksum"], found["body"].encode("latin-1", "replace")
    return written is not None and reduce(xor, body, 0) == int(written, 16)


def decimal(field: str) -> float:
    """A field's number, or NaN."""
    return float(field) if _DECIMAL.fullmatch(field) else math.nan


def degrees_of(fields: list[str]) -> tuple[float, float]:
    """Latitude and longitude from ddmm.mm, N or S, dddmm.mm, E or W. NaN where they are not."""

    def angle(text: str, sign: float) -> float:
        # Degrees and minutes are often printed apart, and each padded with spaces.
        degrees, minutes = divmod(decimal(text.replace(" ", "0")), 100)
        return sign * (degrees + minutes / 60) if degrees >= 0 and minutes <= 60 else math.nan

    north, east = {"N": 1, "S": -1}.get(fields[1]), {"E": 1, "W": -1}.get(fields[3])
    return angle(fields[0], north or math.nan), angle(fields[2], east or math.nan)


def has_fix(sentence: Sentence) -> bool:
    """Whether an `RMC`, `GGA` or `GLL` holds a measured fix, not a void or dead-reckoned one."""
    _, kind, fields = sentence
    if kind == "GGA":
        return 1 <= decimal(fields[5]) <= 5
    status, mode = (fields[1], fields[11]) if kind == "RMC" else fields[5:7]
    return status == "A" and mode not in ("N", "E")
