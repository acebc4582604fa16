"""The logs that recording.py made on ArduPilot's simulator, and ways to write them otherwise."""

import json
import lzma
import struct
from functools import cache
from pathlib import Path

import yaml
from pymavlink.dialects.v20 import ardupilotmega as mavlink

DATA = Path(__file__).with_name("data")
TRUTH = json.loads((DATA / "truth.json").read_text())
EPOCH = 1_800_000_000  # the ground station's clock at the boot


@cache
def sample(name):
    return lzma.decompress((DATA / f"{name}.xz").read_bytes())


def shipped(kind, **changes):
    """The configuration in config/. A change to None takes a parameter out."""
    given = yaml.safe_load((DATA.parents[4] / f"config/mavlink_{kind}.yaml").read_text())
    given = given["/**"]["ros__parameters"]
    return {name: value for name, value in (given | changes).items() if value is not None}


def packets(name):
    """A .tlog as (seconds since the boot, message). They are new, so a test may change them."""
    parser, data, at, found = mavlink.MAVLink(None), sample(name), 0, []
    while at < len(data):
        end = at + 8 + data[at + 9] + (12 if data[at + 8] == mavlink.PROTOCOL_MARKER_V2 else 8)
        time = int.from_bytes(data[at : at + 8], "big") / 1e6 - EPOCH
        found.append((time, parser.decode(bytearray(data[at + 8 : end]))))
        at = end
    return found


def tlog(entries, version=2, key=None):
    """The reverse. MAVLink 1 has no room for later kinds of message, or for lists but missions."""
    records = []
    for time, message in entries:
        if version == 1 and (message.get_msgId() > 255 or getattr(message, "mission_type", 0)):
            continue
        writer = mavlink.MAVLink(None, message.get_srcSystem(), message.get_srcComponent())
        writer.signing.secret_key, writer.signing.sign_outgoing = key, bool(key)
        packet = message.pack(writer) if version == 2 else _first_version(message, writer)
        records.append(struct.pack(">Q", round((EPOCH + time) * 1e6)) + packet)
    return b"".join(records)


def _first_version(message, writer):
    from pymavlink.dialects.v10 import ardupilotmega as old

    kind = old.mavlink_map[message.get_msgId()]
    values = (getattr(message, name) for name in kind.fieldnames)
    again = kind(*(x.encode() if isinstance(x, str) else x for x in values))
    return again.pack(old.MAVLink(None, writer.srcSystem, writer.srcComponent))


def flash_record(number, name, letters, layout, fields, *values):
    """A .BIN's description of a kind of record, and one such record."""
    body = struct.pack(f"<{layout}", *values)
    texts = (each.encode() for each in (name, letters, fields))
    description = struct.pack("<BB4s16s64s", number, len(body) + 3, *texts)
    return b"\xa3\x95\x80" + description + b"\xa3\x95" + bytes([number]) + body
