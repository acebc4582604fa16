"""Each transport against a real other end on this computer: silence, garbage and a restart."""

import os
import socket
import time
from contextlib import ExitStack, closing

import pytest

from examples.boat.gpsd import fake_gpsd, free_port, missing_gpsd
from scbf_safety.inputs.nmea.stream import MAX_LINE, MAX_RATE, RETRY, Lines, Stream
from scbf_safety.model.diagnostics import Incidents, Level
from scbf_safety.settings.sensors import nmea_source
from test.inputs.nmea.sentences import dimensions, position, rmc

(REPORT,) = position(219000001, 500)
PATIENCE = 30.0


class Listener:
    """A stream on a clock that the test moves."""

    def __init__(self, source):
        self.now, self.incidents, self.heard = 0.0, Incidents(), []
        self.stream = Stream(nmea_source(source), PATIENCE, self.incidents, self.now)
        self.close = self.stream.close

    def poll(self, later=0.0):
        self.now += later
        self.heard += self.stream.poll(self.now)

    def until(self, condition, pace=0.0):
        deadline = time.monotonic() + 60
        while not condition():
            assert time.monotonic() < deadline, "it did not happen in time"
            time.sleep(0.002)
            self.poll(pace)

    @property
    def fault(self):
        return self.stream.fault(self.now)

    @property
    def said(self):
        return " | ".join(each.message for each in self.incidents.current(self.now))


class Udp:
    def __init__(self, _folder):
        self.port = free_port(socket.SOCK_DGRAM)
        self.source = f"udp://:{self.port}"

    def start(self, listener, stack):
        listener.poll()
        sender = stack.enter_context(socket.socket(type=socket.SOCK_DGRAM))
        return lambda data: sender.sendto(data, ("127.0.0.1", self.port))


class Tcp:
    def __init__(self, _folder):
        self.port = free_port()
        self.source = f"tcp://localhost:{self.port}"

    def start(self, listener, stack):
        server = stack.enter_context(socket.create_server(("127.0.0.1", self.port)))
        server.settimeout(60)
        listener.poll(RETRY)
        return stack.enter_context(server.accept()[0]).sendall


class Serial:
    def __init__(self, folder):
        self.link = folder / "ais"
        self.source = f"{self.link}?baud=4800"

    def start(self, listener, stack):
        master, slave = os.openpty()
        stack.callback(os.close, master)
        self.link.symlink_to(os.ttyname(slave))
        stack.callback(self.link.unlink)
        listener.poll(RETRY)
        os.close(slave)
        return lambda data: os.write(master, data)


@pytest.fixture(params=[Udp, Tcp, Serial])
def ends(request, tmp_path):
    other = request.param(tmp_path)
    with closing(Listener(other.source)) as listener, ExitStack() as stack:
        yield other, listener, stack


def test_garbage_is_named_and_costs_no_sentence(ends):
    other, listener, stack = ends
    send = other.start(listener, stack)
    for data in (b"\xff\x00 baud\n", b"x" * 3000 + b"\r\n", REPORT[:-1].encode() + b"G\n"):
        send(data)
    send(rf"\s:1,c:2*00\{REPORT[:20]}".encode())
    send(REPORT[20:].encode())  # in two pieces, behind a tag block, and with no line end
    listener.until(lambda: listener.heard)
    assert listener.heard == [REPORT]
    assert listener.incidents.dropped[listener.stream.name] >= 3
    assert "baud rate" in listener.said


@pytest.mark.parametrize("kind", [Tcp, Serial])
def test_a_start_in_the_middle_of_a_line_is_counted_without_a_warning(kind, tmp_path):
    other = kind(tmp_path)
    with closing(Listener(other.source)) as listener, ExitStack() as stack:
        other.start(listener, stack)(f"{REPORT[20:]}\r\n{REPORT}\r\n".encode())
        listener.until(lambda: listener.heard)
        assert (listener.said, listener.incidents.dropped) == ("", {listener.stream.name: 1})


def test_silence_is_reported(ends):
    other, listener, stack = ends
    other.start(listener, stack)(f"{REPORT}\r\n".encode())
    listener.until(lambda: listener.heard)
    listener.poll(PATIENCE - 1)
    assert (listener.fault, listener.stream.is_alive(listener.now)) == (None, True)
    listener.poll(2)
    assert (listener.fault.level, listener.stream.is_alive(listener.now)) == (Level.WARN, False)
    assert "no sentence for 31 s" in listener.fault.message


def test_a_source_that_restarts_is_heard_again(ends):
    other, listener, stack = ends
    other.start(listener, stack)(f"{REPORT}\r\n{REPORT[:30]}".encode())
    listener.until(lambda: listener.heard)
    stack.close()
    if not isinstance(other, Udp):
        listener.until(lambda: listener.fault)
        assert listener.fault.level == Level.ERROR
    other.start(listener, stack)(f"{REPORT}\r\n".encode())
    listener.until(lambda: len(listener.heard) == 2)
    assert listener.fault is None


def test_a_flood_is_cut_and_named(tmp_path):
    other = Tcp(tmp_path)
    with closing(Listener(other.source)) as listener, ExitStack() as stack:
        send = other.start(listener, stack)
        for _ in range(3):
            send(f"{REPORT}\n".encode() * (MAX_RATE // 2))
            listener.poll()
        listener.until(lambda: "lines a second" in listener.said)
        assert len(listener.heard) == MAX_RATE
        listener.until(lambda: listener.incidents.dropped[listener.stream.name] == MAX_RATE // 2)


def test_a_line_without_an_end_takes_no_memory():
    lines = Lines()
    assert all(len(x) <= MAX_LINE + 1 for _ in range(50) for x in lines.add(b"$" + b"a" * 700))
    assert lines.add(f"\n{REPORT}\n".encode())[-1] == REPORT


def test_a_file_is_no_serial_device(tmp_path):
    (tmp_path / "log").write_text(REPORT)
    with closing(Listener(str(tmp_path / "log"))) as listener:
        listener.poll()
        assert "not a serial device" in listener.fault.message


@pytest.mark.skipif(bool(missing_gpsd()), reason=missing_gpsd())
def test_gpsd_passes_ais_and_fixes_before_and_after_a_restart(tmp_path):
    sent = [*rmc(0j), REPORT, *dimensions(219000001, 9, 9, 2, 2)]
    sent += position(219000002, 0j, own=True)
    (log := tmp_path / "log.nmea").write_text("\r\n".join([*sent, ""]))
    port = free_port()
    with closing(Listener(f"gpsd://:{port}")) as listener:
        for _ in range(2):
            listener.heard.clear()
            with fake_gpsd(log, port, interval=0.01):
                listener.until(lambda: set(sent) <= set(listener.heard), pace=0.01)
                assert listener.fault is None
            listener.until(lambda: listener.fault)
        assert not listener.incidents.dropped
