"""Links on this computer: each kind, garbage, strangers, silence and signing."""

import itertools
import os
import socket
import time
import tty
from contextlib import ExitStack, closing

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pymavlink.dialects.v20 import ardupilotmega as mavlink

from examples.boat.gpsd import free_port
from scbf_safety.autopilot.link import MavlinkLink
from scbf_safety.autopilot.packets import Packets, read_key
from scbf_safety.errors import InputError
from scbf_safety.settings.endpoints import Endpoint
from test.autopilot.standin import heartbeat, position

KEY = bytes(range(32))


def coder(system=1, key=None, timestamp=1000):
    made = mavlink.MAVLink(None, system, 1)
    made.signing.secret_key, made.signing.sign_outgoing = key, bool(key)
    made.signing.timestamp = timestamp
    return made


def until(link, condition, clock):
    """Poll, with a tenth of a second for the link at each turn, and return all that came."""
    heard, deadline = [], time.monotonic() + 60
    while not condition(heard):
        assert time.monotonic() < deadline
        heard += link.poll(next(clock) / 10)
        time.sleep(0.002)
    return heard


@pytest.mark.parametrize("kind", ["udp", "udpout", "tcp", "serial"])
def test_each_kind_of_link_carries_both_ways(kind):
    beat, clock = heartbeat().pack(coder()), itertools.count()
    with ExitStack() as stack:
        if kind == "serial":
            ours, theirs = os.openpty()
            for end in (ours, theirs):
                stack.callback(os.close, end)
            tty.setraw(theirs)
            address = Endpoint(kind, os.ttyname(theirs), 921600)
        else:
            style = socket.SOCK_STREAM if kind == "tcp" else socket.SOCK_DGRAM
            other = stack.enter_context(socket.socket(type=style))
            other.bind(("127.0.0.1", 0))
            port = free_port(style) if kind == "udp" else other.getsockname()[1]
            address = Endpoint(kind, "127.0.0.1", port)
            if kind == "tcp":
                other.listen()
        link = stack.enter_context(closing(MavlinkLink(address, {1}, None)))
        link.poll(0)
        if kind == "udp":
            other.connect(("127.0.0.1", port))
        elif kind == "udpout":
            link.send(1, heartbeat())
            other.connect(other.recvfrom(300)[1])
        elif kind == "tcp":
            other = stack.enter_context(other.accept()[0])
        end = ours if kind == "serial" else other.fileno()
        os.write(end, beat[:5])
        os.write(end, beat[5:])
        assert [x.get_type() for x in until(link, bool, clock)] == ["HEARTBEAT"]
        link.send(1, position(7))
        (answer,) = coder().parse_buffer(os.read(end, 300))
        assert (answer.time_boot_ms, answer.get_srcSystem()) == (7000, 1)


def test_a_server_that_comes_late_or_goes_away_is_called_again():
    port, clock = free_port(socket.SOCK_STREAM), itertools.count()
    with closing(MavlinkLink(Endpoint("tcp", "127.0.0.1", port), {1}, None)) as link:
        until(link, lambda _: "refused" in link.why_silent(1), clock)
        with socket.create_server(("127.0.0.1", port)) as server:
            server.setblocking(False)

            def serve(heard):
                try:
                    with server.accept()[0] as connection:
                        connection.send(heartbeat().pack(coder()))
                except BlockingIOError:
                    pass
                return len(heard) == 2

            until(link, serve, clock)


def test_strangers_and_garbage_are_named_and_never_answered():
    port, clock = free_port(socket.SOCK_DGRAM), itertools.count()
    with (
        closing(MavlinkLink(Endpoint("udp", "127.0.0.1", port), {1}, None)) as link,
        socket.socket(type=socket.SOCK_DGRAM) as own,
        socket.socket(type=socket.SOCK_DGRAM) as stranger,
    ):
        link.poll(0)
        stranger.sendto(b"$GPRMC,,V,,,,,,,,,,N*53", ("127.0.0.1", port))
        assert until(link, lambda _: "baud rate" in link.why_silent(1), clock) == []
        stranger.sendto(heartbeat().pack(coder(2)), ("127.0.0.1", port))
        assert until(link, lambda _: "(2)" in link.why_silent(1), clock) == []
        own.sendto(heartbeat().pack(coder()), ("127.0.0.1", port))
        stranger.sendto(heartbeat().pack(coder(2)), ("127.0.0.1", port))
        assert {x.get_srcSystem() for x in until(link, bool, clock)} == {1}
        link.send(1, heartbeat())
        assert own.recv(300)
        with pytest.raises(BlockingIOError):
            stranger.recv(300, socket.MSG_DONTWAIT)


def test_a_key_that_differs_from_the_autopilots_is_named_until_a_signed_packet_comes():
    port, clock = free_port(socket.SOCK_DGRAM), itertools.count()
    with (
        closing(MavlinkLink(Endpoint("udp", "127.0.0.1", port), {1}, KEY)) as link,
        socket.socket(type=socket.SOCK_DGRAM) as own,
    ):
        link.poll(0)
        own.sendto(heartbeat().pack(coder(key=bytes(32))), ("127.0.0.1", port))
        assert until(link, lambda _: "mavlink_key_file" in link.why_silent(1), clock) == []
        own.sendto(heartbeat().pack(coder(key=KEY)), ("127.0.0.1", port))
        until(link, bool, clock)
        assert "check the cable" in link.why_silent(1)


def test_a_device_that_is_unplugged_before_a_send_is_named_and_opened_again(tmp_path):
    def plug_in():
        ours, theirs = os.openpty()
        device.unlink(missing_ok=True)
        device.symlink_to(os.ttyname(theirs))
        os.close(theirs)
        return open(ours, "r+b", buffering=0)

    device = tmp_path / "ttyACM0"
    with closing(MavlinkLink(Endpoint("serial", str(device), 921600), {1}, None)) as link:
        with plug_in():
            link.poll(0)
        link.send(1, position(1))
        assert link.why_silent(1).endswith("; trying again every 1 s")
        with plug_in() as autopilot:
            for now in (0.9, 1.0):
                link.poll(now)
                link.send(1, position(now))
            (first,) = coder().parse_buffer(autopilot.read(300))
            assert first.time_boot_ms == 1000  # what could not be sent in time is not sent late


def test_the_half_packets_of_many_senders_are_not_kept_and_shut_nobody_out():
    address, clock = ("127.0.0.1", free_port(socket.SOCK_DGRAM)), itertools.count()
    packet = position(1).pack(coder())
    with ExitStack() as stack:
        link = stack.enter_context(closing(MavlinkLink(Endpoint("udp", *address), {1}, None)))
        senders = [stack.enter_context(socket.socket(type=socket.SOCK_DGRAM)) for _ in range(100)]
        for sender in senders:
            link.poll(0)
            sender.sendto(packet[:20], address)
        senders[0].sendto(packet[20:], address)
        for part in (heartbeat().pack(coder())[:9], heartbeat().pack(coder())[9:]):
            senders[0].sendto(part, address)
        assert [x.get_type() for x in until(link, bool, clock)] == ["HEARTBEAT"]


HEADERS = st.sampled_from([b"\xfd\xff\0\0\0\1\1\0\0\0", b"\xfe\xff\0\1\1\x21", b"\xfd", b"\xfe"])


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(st.lists(st.binary(max_size=40) | HEADERS, max_size=12), st.integers(1, 80), st.booleans())
def test_garbage_costs_no_whole_packet_however_the_bytes_are_cut(garbage, size, is_first_version):
    packets = [position(k).pack(coder(), is_first_version) for k in range(len(garbage))]
    data = b"".join(itertools.chain(*zip(garbage, packets, strict=True))) + bytes(300)
    reader, buffer, heard = Packets(), bytearray(), []
    for start in range(0, len(data), size):
        buffer += data[start : start + size]
        heard += reader.take(buffer)
    assert [x.time_boot_ms for x in heard] == [1000 * k for k in range(len(garbage))]
    assert not buffer


def test_with_a_key_only_fresh_signed_packets_pass_and_a_forgery_shuts_nobody_out():
    reader, true = Packets(KEY), coder(key=KEY)
    first, second = (position(k).pack(true) for k in (1, 2))
    forged = position(3).pack(coder(key=bytes(32), timestamp=2**47))
    data = first + first + position(4).pack(coder()) + forged + second
    assert [x.time_boot_ms for x in reader.take(bytearray(data))] == [1000, 2000]
    assert reader.unsigned == {1: 3}
    assert [true.decode(bytearray(reader.packed(1, heartbeat()))).get_signed() for _ in "ab"] == [
        1,
        1,
    ]


def test_its_signatures_keep_up_with_an_autopilot_whose_clock_is_ahead():
    reader, ahead = Packets(KEY), coder(key=KEY, timestamp=2**47)
    assert list(reader.take(bytearray(heartbeat().pack(ahead))))
    assert ahead.decode(bytearray(reader.packed(1, heartbeat()))).get_signed()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_key_file_holds_a_passphrase_or_the_key(tmp_path, encoding):
    (path := tmp_path / "key").write_text("abc\r\n", encoding)
    assert read_key(path).hex().startswith("ba7816bf")  # SHA-256's own example
    path.write_text(KEY.hex().upper(), encoding)
    assert read_key(path) == KEY
    path.write_text("\n", encoding)
    with pytest.raises(InputError, match="must hold one line"):
        read_key(path)
