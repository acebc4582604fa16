"""The bytes of one source. Nothing here waits, but for the look-up of a host's name."""

import errno
import os
import select
import socket
from contextlib import ExitStack, suppress
from typing import Protocol

from scbf_safety.settings.sensors import NmeaSource

_CHUNK = 2**16  # bytes: the largest datagram
_GPSD_WATCH = b'?WATCH={"enable":true,"nmea":true};\n'


class Transport(Protocol):
    """An open source."""

    def read(self) -> bytes:
        """What has come, which may be nothing. An `OSError` means that the source is gone."""


def open_transport(source: NmeaSource, lifetime: ExitStack) -> Transport:
    """Open a source until `lifetime` closes, or raise an `OSError`."""
    if source.kind == "serial":
        return _Serial(source, lifetime)
    return _Udp(source, lifetime) if source.kind == "udp" else _Tcp(source, lifetime)


def _socket(source: NmeaSource, kind: int, lifetime: ExitStack) -> tuple[socket.socket, tuple]:
    try:
        found = socket.getaddrinfo(source.place, source.number, type=kind)
    except UnicodeError as error:
        raise OSError("that is no host's name") from error
    # IPv4 first: most marine equipment has no other, and `localhost` stands for both.
    family, _, _, _, address = min(found, key=lambda each: each[0] != socket.AF_INET)
    opened = lifetime.enter_context(socket.socket(family, kind))
    opened.setblocking(False)
    return opened, address


class _Udp:
    def __init__(self, source: NmeaSource, lifetime: ExitStack) -> None:
        self._socket, address = _socket(source, socket.SOCK_DGRAM, lifetime)
        if address[0] == "0.0.0.0":  # a chart plotter on this computer may hear broadcasts too
            self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        self._socket.bind(address)

    def read(self) -> bytes:
        try:
            return self._socket.recv(_CHUNK)
        except BlockingIOError:
            return b""


class _Tcp:
    def __init__(self, source: NmeaSource, lifetime: ExitStack) -> None:
        self._socket, address = _socket(source, socket.SOCK_STREAM, lifetime)
        self._greeting = _GPSD_WATCH if source.kind == "gpsd" else b""
        if (code := self._socket.connect_ex(address)) not in (0, errno.EINPROGRESS):
            raise OSError(code, os.strerror(code))

    def read(self) -> bytes:
        with suppress(BlockingIOError):  # which a connection that is still being made raises too
            if self._greeting:
                self._greeting = self._greeting[self._socket.send(self._greeting) :]
            if not (data := self._socket.recv(_CHUNK)):
                raise OSError("the other end closed the connection")
            return data
        return b""


class _Serial:
    """Eight bits, no parity, one stop bit, and no echo: nothing is ever written to the device."""

    def __init__(self, source: NmeaSource, lifetime: ExitStack) -> None:
        import termios  # Windows has none, and may still use the other sources

        self._device = os.open(source.place, os.O_RDONLY | os.O_NOCTTY | os.O_NONBLOCK)
        lifetime.callback(os.close, self._device)
        try:
            characters = termios.tcgetattr(self._device)[-1]
            characters[termios.VMIN], characters[termios.VTIME] = 1, 0
            control = termios.CS8 | termios.CREAD | termios.CLOCAL
            baud = getattr(termios, f"B{source.number}")
            mode = [0, 0, control, 0, baud, baud, characters]
            termios.tcsetattr(self._device, termios.TCSAFLUSH, mode)
        except termios.error as error:
            raise OSError("it is not a serial device") from error

    def read(self) -> bytes:
        if not select.select([self._device], [], [], 0)[0]:
            return b""
        with suppress(BlockingIOError):  # another reader was quicker
            if not (data := os.read(self._device, _CHUNK)):
                raise OSError("the device was unplugged")
            return data
        return b""
