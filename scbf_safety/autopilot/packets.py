"""Decodes and encodes MAVLink packets, with signing if there is a key."""

import hashlib
import re
import time
from collections.abc import Iterator
from pathlib import Path

from scbf_safety.autopilot.dialect import Message, mavlink
from scbf_safety.errors import ConfigError
from scbf_safety.files.text import read_text

_START = re.compile(rb"[\xfd\xfe]")
_HEADER = {mavlink.PROTOCOL_MARKER_V1: 6, mavlink.PROTOCOL_MARKER_V2: 10}  # bytes
_CHECKSUM = 2
_EPOCH, _TICKS = 1_420_070_400, 100_000  # signatures count 10 µs from the start of 2015
_LONGEST_KEY = 1000  # characters


def read_key(path: Path) -> bytes:
    """The signing key in a file of 64 hexadecimal digits or a passphrase.

    A passphrase is hashed as ground stations do.
    """
    text = read_text(path, _LONGEST_KEY).strip()
    if not text or "\n" in text:
        raise ConfigError(f"{path} must hold one line: the signing passphrase, or the key in hex")
    if re.fullmatch(r"[0-9a-fA-F]{64}", text):
        return bytes.fromhex(text)
    return hashlib.sha256(text.encode()).digest()


class Packets:
    """The encoder and decoder of one link, for any number of senders.

    After a damaged header, pymavlink's parser skips the length that the header claims, and so loses
    the good packets that follow. This parser skips a single byte.

    Attributes:
        damaged: the number of bytes that belonged to no valid packet.
        unsigned: how many whole packets lacked a valid signature, by their system id.
    """

    def __init__(self, key: bytes | None = None) -> None:
        self.damaged, self.unsigned = 0, dict[int, int]()
        self._key = key
        self._reader, self._checker = mavlink.MAVLink(None), mavlink.MAVLink(None)
        self._checker.signing.secret_key = key
        self._writers: dict[int, Message] = {}
        self._timestamp = 0

    def take(self, buffer: bytearray) -> Iterator[Message]:
        """Yield the messages in `buffer` and remove them. A partial packet at the end stays."""
        while start := _START.search(buffer):
            self._discard(buffer, start.start())
            header = _HEADER[buffer[0]]
            if len(buffer) < header:
                return
            if not (size := _size(buffer, header)):
                self._discard(buffer, 1)
            elif len(buffer) < size:
                return
            elif (message := self._decoded(buffer[:size])) is None:
                self._discard(buffer, 1)
            else:
                is_trusted = self._is_trusted(buffer[:size], message)
                del buffer[:size]
                if is_trusted:
                    yield message
        self._discard(buffer, len(buffer))

    def packed(self, system: int, message: Message) -> bytes:
        """Encode a message as coming from the obstacle avoidance component of `system`."""
        if (writer := self._writers.get(system)) is None:
            writer = mavlink.MAVLink(None, system, mavlink.MAV_COMP_ID_OBSTACLE_AVOIDANCE)
            writer.signing.secret_key, writer.signing.sign_outgoing = self._key, bool(self._key)
            self._writers[system] = writer
        # A computer aboard may not know the date, so the autopilot's own timestamps count too.
        own = int((time.time() - _EPOCH) * _TICKS)
        self._timestamp = max(self._timestamp + 1, own, self._checker.signing.timestamp)
        writer.signing.timestamp = self._timestamp
        data = bytes(message.pack(writer))
        writer.seq = (writer.seq + 1) % 256
        return data

    def _discard(self, buffer: bytearray, count: int) -> None:
        self.damaged += count
        del buffer[:count]

    def _decoded(self, packet: bytearray) -> Message | None:
        try:
            return self._reader.decode(packet)
        except (mavlink.MAVError, ValueError):
            return None

    def _is_trusted(self, packet: bytearray, message: Message) -> bool:
        if self._key is None:
            return True
        system, signing = message.get_srcSystem(), self._checker.signing
        if packet[0] == mavlink.PROTOCOL_MARKER_V2 and packet[2]:
            # pymavlink stores a forged packet's timestamp too, which would block the real sender.
            before = dict(signing.stream_timestamps)
            if self._checker.check_signature(packet, system, message.get_srcComponent()):
                return True
            signing.stream_timestamps = before
        self.unsigned[system] = self.unsigned.get(system, 0) + 1
        return False


def _size(buffer: bytearray, header: int) -> int:
    """The packet length that a header announces, or zero if the header is invalid."""
    flags, kind = 0, buffer[5]
    if buffer[0] == mavlink.PROTOCOL_MARKER_V2:
        flags, kind = buffer[2], int.from_bytes(buffer[7:10], "little")
    if flags & ~mavlink.MAVLINK_IFLAG_SIGNED or kind not in mavlink.mavlink_map:
        return 0
    return header + buffer[1] + _CHECKSUM + flags * int(mavlink.MAVLINK_SIGNATURE_BLOCK_LEN)
