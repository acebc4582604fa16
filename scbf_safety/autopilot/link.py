"""One MAVLink connection. It reopens after a failure, and bounds the work done for any input."""

import math
from collections.abc import Collection
from contextlib import ExitStack
from typing import Any

from scbf_safety.autopilot.dialect import Message, mavlink
from scbf_safety.autopilot.packets import Packets
from scbf_safety.inputs.transports import Transport, open_transport
from scbf_safety.settings.endpoints import Endpoint

RETRY = 1.0  # s between attempts to open a link
_PATIENCE = 5.0  # s without data before reconnecting, since a power cut closes no connection
_READS_PER_POLL, _BYTES_PER_POLL = 200, 2**14  # the fastest serial port brings a tenth of that
_MOST_SENDERS = 64  # senders for which a partial packet is buffered


class MavlinkLink:
    """Sends and receives MAVLink messages. Those from systems not in `systems` are discarded."""

    def __init__(self, endpoint: Endpoint, systems: Collection[int], key: bytes | None) -> None:
        self.name, self.packets = str(endpoint), Packets(key)
        self._endpoint, self._systems = endpoint, systems
        self._lifetime = ExitStack()
        self._transport: Transport | None = None
        self._buffers: dict[Any, bytearray] = {}  # by sender
        self._peers: dict[int, Any] = {}  # by system id: the autopilot's last address
        self._strangers: set[int] = set()
        self._failure, self._opened, self._heard = "", -math.inf, -math.inf
        self._damaged_before = 0

    def close(self) -> None:
        """Release the socket or the device."""
        self._lifetime.close()
        self._transport, self._buffers = None, {}

    def poll(self, now: float) -> list[Message]:
        """The messages received since the last call. Opens the link if necessary."""
        if self._endpoint.kind != "udp" and abs(now - max(self._heard, self._opened)) > _PATIENCE:
            self.close()
        messages: list[Message] = []
        try:
            if self._transport is None and abs(now - self._opened) >= RETRY:
                self._opened, self._heard = now, -math.inf
                self._transport = open_transport(self._endpoint, self._lifetime, duplex=True)
            if self._transport:
                self._read(self._transport, messages)
        except OSError as error:
            self._fail(error)
        if messages:
            self._heard, self._damaged_before = now, self.packets.damaged
        return messages

    def send(self, system: int, message: Message) -> None:
        """Send a message to one system.

        It is dropped if the link is down or the address unknown.
        """
        if transport := self._transport:
            is_listening = self._endpoint.kind == "udp"
            peer = self._peers.get(system) if is_listening else transport.peer
            try:
                transport.write(self.packets.packed(system, message), peer)
            except OSError as error:
                self._fail(error)

    def why_silent(self, system: int) -> str:
        """The most likely reason why nothing arrives from a system, as advice to the operator."""
        if self._failure:
            return f"{self._failure}; trying again every {RETRY:g} s"
        if self.packets.unsigned.get(system):
            return "its packets are not signed with the key in mavlink_key_file"
        if self._strangers and system not in self._peers:
            others = ", ".join(map(str, sorted(self._strangers)))
            return f"only autopilots with other ids are sending ({others}); check mavlink_system"
        if self.packets.damaged > self._damaged_before and system not in self._peers:
            return "the data is not MAVLink; check the port, its protocol and its baud rate"
        return "check the cable, and that the autopilot sends to this address"

    def _read(self, transport: Transport, messages: list[Message]) -> None:
        size = 0
        for _ in range(_READS_PER_POLL):
            if size > _BYTES_PER_POLL or not (data := transport.read()):
                return
            size, self._failure = size + len(data), ""
            if len(self._buffers) > _MOST_SENDERS:
                self._buffers.clear()
            buffer = self._buffers.setdefault(transport.peer, bytearray())
            buffer += data
            for message in self.packets.take(buffer):
                if (system := message.get_srcSystem()) in self._systems:
                    messages.append(message)
                    self.packets.unsigned.pop(system, None)
                    if message.get_srcComponent() == mavlink.MAV_COMP_ID_AUTOPILOT1:
                        self._peers[system] = transport.peer
                elif getattr(message, "autopilot", None) == mavlink.MAV_AUTOPILOT_ARDUPILOTMEGA:
                    self._strangers.add(system)

    def _fail(self, error: OSError) -> None:
        self._failure = error.strerror or str(error)
        self.close()
