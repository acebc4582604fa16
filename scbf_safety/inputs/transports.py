"""Non-blocking I/O on a socket or a serial device. Only the lookup of a host name can block."""

import errno
import os
import select
import socket
from contextlib import ExitStack, suppress
from typing import Any, Protocol

from scbf_safety.settings.endpoints import Endpoint

_CHUNK = 2**16  # bytes: the largest datagram
_GPSD_WATCH = b'?WATCH={"enable":true,"nmea":true};\n'


class Transport(Protocol):
    """An open connection. For UDP, `peer` is the sender of the last datagram that was read."""

    peer: Any

    def read(self) -> bytes:
        """The bytes available now, which may be none. Raises `OSError` if the link has failed."""

    def write(self, data: bytes, peer: Any) -> None:
        """Send without blocking, and drop what does not fit. A delayed command would be stale."""


def open_transport(source: Endpoint, lifetime: ExitStack, duplex: bool = False) -> Transport:
    """Open a source until `lifetime` closes, or raise an `OSError`."""
    if source.kind == "serial":
        return _Serial(source, lifetime, duplex)
    return _Udp(source, lifetime) if source.kind.startswith("udp") else _Tcp(source, lifetime)


def _socket(source: Endpoint, kind: int, lifetime: ExitStack) -> tuple[socket.socket, tuple]:
    try:
        found = socket.getaddrinfo(source.place, source.number, type=kind)
    except UnicodeError as error:
        raise OSError("the host name is not valid") from error
    # IPv4 first: most marine equipment has no other, and `localhost` stands for both.
    family, _, _, _, address = min(found, key=lambda each: each[0] != socket.AF_INET)
    opened = lifetime.enter_context(socket.socket(family, kind))
    opened.setblocking(False)
    return opened, address


class _Udp:
    """A UDP socket. `udp` binds to the address, and `udpout` connects to it."""

    def __init__(self, source: Endpoint, lifetime: ExitStack) -> None:
        self._socket, address = _socket(source, socket.SOCK_DGRAM, lifetime)
        self.peer = address if source.kind == "udpout" else None
        if self.peer:
            self._socket.connect(address)
            return
        if address[0] == "0.0.0.0":  # a chart plotter on this computer may hear broadcasts too
            self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        self._socket.bind(address)

    def read(self) -> bytes:
        try:
            data, self.peer = self._socket.recvfrom(_CHUNK)
        except BlockingIOError:
            return b""
        return data

    def write(self, data: bytes, peer: Any) -> None:
        if peer:
            with suppress(BlockingIOError):
                self._socket.sendto(data, peer)


class _Tcp:
    peer = None

    def __init__(self, source: Endpoint, lifetime: ExitStack) -> None:
        self._socket, address = _socket(source, socket.SOCK_STREAM, lifetime)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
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

    def write(self, data: bytes, peer: Any) -> None:
        with suppress(BlockingIOError):
            self._socket.send(data)


class _Serial:
    """A serial device with eight bits, no parity, one stop bit and no echo.

    It is read-only unless `duplex`.
    """

    peer = None

    def __init__(self, source: Endpoint, lifetime: ExitStack, duplex: bool) -> None:
        import termios  # Windows has none, and may still use the other sources

        access = os.O_RDWR if duplex else os.O_RDONLY
        self._device = os.open(source.place, access | os.O_NOCTTY | os.O_NONBLOCK)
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

    def write(self, data: bytes, peer: Any) -> None:
        with suppress(BlockingIOError):
            os.write(self._device, data)
