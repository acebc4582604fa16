"""Sockets and serial devices, as the configuration names them."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from scbf_safety.errors import ConfigError

_NETWORK = re.compile(r"([a-z]+)(?::(?://)?(\[[0-9a-f:]+\]|[\w.-]*)(?::(\d{1,5}))?/?)?", re.I)
_SERIAL = re.compile(r"(?:serial://)?(/[^?\0]+)(?:\?baud=(\d{1,7}))?")


class Endpoint(NamedTuple):
    """`place` and `number` are a host and a port, or a serial device and its baud rate."""

    kind: str
    place: str
    number: int

    def __str__(self) -> str:
        return self.place if self.kind == "serial" else f"{self.kind}://{self.place}:{self.number}"


def endpoint(
    parameter: str, text: str, usual: Mapping[str, int], baud_rates: Sequence[int]
) -> Endpoint:
    """Parse an address. `usual` has each kind's default port or baud rate.

    The default host is localhost.
    """
    if serial := _SERIAL.fullmatch(text.strip()):
        baud = int(serial[2] or usual["serial"])
        if baud not in baud_rates:
            rates = ", ".join(map(str, baud_rates))
            raise ConfigError(f"{parameter}: the baud rate of {text} must be one of {rates}")
        return Endpoint("serial", serial[1], baud)
    kinds = [kind for kind in usual if kind != "serial"]
    if (network := _NETWORK.fullmatch(text.strip())) and (kind := network[1].lower()) in kinds:
        host, port = (network[2] or "127.0.0.1").strip("[]"), int(network[3] or usual[kind])
        if 0 < port < 2**16 and not host.isdigit():  # udp:14550 would be the host 0.0.56.214
            return Endpoint(kind, host, port)
    forms = ", ".join(f"{kind}://HOST:PORT" for kind in kinds)
    raise ConfigError(f"{parameter}: {text!r} is none of {forms} and /dev/DEVICE?baud=RATE")
