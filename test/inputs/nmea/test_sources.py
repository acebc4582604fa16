"""Whatever is dropped is counted and named, and a source that yields nothing is a fault."""

import socket
import time
from contextlib import ExitStack

import pytest

from examples.boat.gpsd import fake_gpsd, free_port, missing_gpsd
from scbf_safety.inputs.nmea.sources import NmeaSources
from test.fleet.sea import settings_with
from test.inputs.nmea.sentences import ORIGIN, ais, dimensions, position, rmc, sentence, tll, ttm

SHIP = 219000001
TTD = [sentence("RATTD,01,01,,0PP10Pp0h000000,0", "!")]
USELESS = {
    "sentences about other things": ["$SDDPT,4.2,0"],
    "AIS messages that lack a part": dimensions(SHIP, 9, 9, 2, 2)[1:],
    "reports without a position": ais(type=1, mmsi=SHIP + 1, lat=91, lon=181),
    "targets beyond 100 km": position(SHIP + 2, 101e3),
    "own positions and headings that are void": rmc(0j, status="V"),
}
HARMLESS = {
    "sea marks, base stations and aircraft": ais(type=4, mmsi=2190001),
    "AIS messages about other things": ais(type=14, mmsi=SHIP, text="TEST"),
}


class Bench:
    """One source on a clock that the test moves."""

    def __init__(self, source, lifetime):
        settings = settings_with(geo_origin=ORIGIN, nmea_sources=[source])
        self.now, self.tracks, self.sources = 1.0, set(), NmeaSources(settings, 1.0, lifetime)
        self.name = self.sources.streams[0].name
        self.poll()

    def poll(self):
        batches = self.sources.poll(self.now, self.now, 0.0)
        self.tracks |= {track.id for batch in batches for track in batch}

    def until(self, condition):
        deadline = time.monotonic() + 60
        while not condition():
            assert time.monotonic() < deadline, "it did not happen in time"
            self.poll()

    def play(self, lines, seconds):
        """Send the lines once a second."""
        for _ in range(seconds):
            self.now += 1
            wanted = self.count("sentences from") + len(lines)
            with socket.socket(type=socket.SOCK_DGRAM) as sender:
                port = int(self.name.rpartition(":")[2])
                sender.sendto("\r\n".join([*lines, ""]).encode(), ("127.0.0.1", port))
            self.until(lambda wanted=wanted: self.count("sentences from") >= wanted)

    def count(self, what, reason=""):
        return self.sources.counters().get(f"{what} {self.name}{reason and ': '}{reason}", 0)

    @property
    def faults(self):
        return {x.name.rpartition(": ")[2]: x.message for x in self.sources.faults(self.now)}


@pytest.fixture
def bench():
    with ExitStack() as lifetime:
        yield Bench(f"udp://:{free_port(socket.SOCK_DGRAM)}", lifetime)


def test_a_healthy_feed_has_no_fault_and_all_that_is_left_out_is_counted_and_named_once(bench):
    reasons = USELESS | HARMLESS
    bench.play([*position(SHIP, 500), *(x for lines in reasons.values() for x in lines)], 15)
    assert (bench.faults, bench.tracks) == ({}, {str(SHIP)})
    assert [bench.count("left out on", reason) for reason in reasons] == [15] * len(reasons)
    assert len(list(bench.sources.remarks())) == len(reasons)
    assert not list(bench.sources.remarks())


@pytest.mark.parametrize(
    ("reason", "lines"),
    [
        *USELESS.items(),
        ("AIS message is malformed", [sentence("AIVDM,1,1,,A,13,0", "!")]),
        ("own position", ttm(1.0, 0.0)),
        ("a form that is not read", TTD),
    ],
)
def test_a_source_of_nothing_usable_is_a_fault_and_no_sign_of_life(bench, reason, lines):
    bench.play(lines, 5)
    assert "nothing usable" not in bench.faults
    bench.play(lines, 7)
    assert reason in bench.faults["nothing usable"]
    assert not bench.sources.is_alive(bench.now)
    bench.play(position(SHIP, 500), 1)
    assert "nothing usable" not in bench.faults
    assert bench.sources.is_alive(bench.now)


IDLE = [sentence("AITXT,01,01,91,FREQ,2087,2088")], [sentence("RAOSD,90.0,A,90.0,P,5.0,P,,,N")]


@pytest.mark.parametrize(
    "lines",
    [
        *HARMLESS.values(),
        *IDLE,
        rmc(0j),
        position(SHIP, 0j, own=True),
    ],
)
def test_a_receiver_in_empty_water_is_no_fault(bench, lines):
    bench.play(lines, 15)
    assert (bench.faults, bench.sources.is_alive(bench.now)) == ({}, True)


@pytest.mark.parametrize(
    ("kind", "lines"),
    [
        ("TTD", TTD),
        ("PFLAA", [sentence("PFLAA,0,-120,300,20,2,ABCDEF,90,,30,0.5,1")]),
        ("PCDIN", [sentence("PCDIN,01F80E,00000000,0F,0102")]),
        ("PDGY", ["!PDGY,129039,4,1,255,1.5,AAAA"]),
    ],
)
def test_targets_that_are_not_read_are_one_lasting_warning(bench, kind, lines):
    bench.play([*rmc(0j), *lines], 1)
    bench.play(rmc(0j), 20)
    assert [*bench.faults] == [kind]


def test_a_radar_that_also_sends_what_is_read_is_no_fault(bench):
    bench.play([*TTD, *tll(500), sentence("PCDIN,01F119,00000000,0F,0102")], 2)
    assert not bench.faults


def test_a_damaged_sentence_beside_a_whole_one_is_counted(bench):
    (line,) = position(SHIP, 500)
    bench.play([line[:20] + line], 1)
    assert (bench.count("dropped on"), bench.tracks) == (1, {str(SHIP)})


def test_another_vessels_vdo_is_named(bench):
    bench.play([*rmc(0j), *position(SHIP, 900, own=True)], 1)
    assert "900 m from our position" in bench.faults["VDO"]


@pytest.mark.skipif(bool(missing_gpsd()), reason=missing_gpsd())
def test_gpsd_passes_no_radar_sentences_as_the_manual_says(tmp_path):
    sent = [*rmc(0j), *ttm(1.0, 90.0), *tll(500, number=8), *TTD, *position(SHIP, 500)]
    (log := tmp_path / "log.nmea").write_text("\r\n".join([*sent, ""]))
    with fake_gpsd(log, port := free_port(), interval=0.01), ExitStack() as lifetime:
        bench = Bench(f"gpsd://:{port}", lifetime)

        def has_gone_round():
            time.sleep(0.01)
            bench.now += 0.01
            return bench.count("sentences from") > 4 * len(sent)

        bench.until(has_gone_round)
        assert (bench.tracks, bench.faults) == ({str(SHIP)}, {})


def test_an_address_with_a_doubled_dot_is_a_fault_of_its_source():
    with ExitStack() as lifetime:
        bench = Bench("tcp://127.0..1:10110", lifetime)  # refused before any look-up
        assert any("the host name is not valid" in each for each in bench.faults.values())
