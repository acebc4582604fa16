"""What holds for the readers of both kinds of log, whatever was done to the file."""

import math
import tracemalloc
from collections import Counter
from contextlib import suppress
from functools import cache

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from pymavlink import DFReader

from scbf_safety.errors import InputError
from scbf_safety.settings.building import build_settings
from scbf_safety.tools.recordings.ardupilot.casting import cast_of
from scbf_safety.tools.recordings.ardupilot.dataflash import read_dataflash
from scbf_safety.tools.recordings.ardupilot.kinds import log_kind
from scbf_safety.tools.recordings.ardupilot.log import AutopilotLog
from scbf_safety.tools.recordings.ardupilot.window import ByteWindow
from test.tools.recordings.ardupilot.samples import flash_record, packets, sample, shipped, tlog

NAMES = ["boat.tlog", "boat.BIN"]
QUICK = settings(
    max_examples=40, deadline=None, suppress_health_check=[HealthCheck.function_scoped_fixture]
)
# Much of it looks like the start of a record.
GARBAGE = st.lists(st.binary(max_size=9) | st.sampled_from([b"\xfd", b"\xfe", b"\xa3\x95"]))
GARBAGE = GARBAGE.map(b"".join)


@cache
def short(name):
    """Up to the first seconds of the mission."""
    if name.endswith("tlog"):
        return tlog(each for each in packets(name) if 45 < each[0] < 65)
    return sample(name)[:35_000]


def opened(folder, name, data):
    (path := folder / name).write_bytes(data)
    return AutopilotLog(path, log_kind(path))


def positions(log):
    every = (each.message for each in log.entries(lambda: None))
    return [(x.time_boot_ms, x.lat, x.lon) for x in every if x.get_type() == "GLOBAL_POSITION_INT"]


def test_a_bin_reads_as_pymavlink_reads_it(tmp_path):
    path, fields = opened(tmp_path, "a.BIN", sample("plane.BIN")).path, "Roll Yaw VN C"
    with ByteWindow(path) as window:
        ours = [(x.time * 1e6, *x.values) for x in read_dataflash(window, {"XKF1": fields})]
    reader = DFReader.DFReader_binary(str(path))
    theirs = iter(lambda: reader.recv_match(type="XKF1"), None)
    expected = [[getattr(x, name) for name in ("TimeUS", *fields.split())] for x in theirs]
    assert len(ours) > 500
    assert ours == [pytest.approx(each) for each in expected]


@pytest.mark.parametrize("name", NAMES)
@QUICK
@given(share=st.floats(0, 1))
def test_a_log_that_is_cut_off_gives_its_beginning(tmp_path, name, share):
    data = short(name)
    whole = positions(opened(tmp_path, name, data))
    part = positions(log := opened(tmp_path, name, data[: round(share * len(data))]))
    assert part == whole[: len(part)]
    assert part or share < 0.9
    assert log.warnings == []


@pytest.mark.parametrize("name", NAMES)
@QUICK
@given(share=st.floats(0.6, 1), garbage=GARBAGE, lost=st.integers(0, 40))
def test_damage_costs_only_the_positions_beside_it(tmp_path, name, share, garbage, lost):
    data, at = short(name), round(share * len(short(name)))
    whole = Counter(positions(opened(tmp_path, name, data)))
    left = Counter(positions(opened(tmp_path, name, data[:at] + garbage + data[at + lost :])))
    assert whole.total() > 30
    assert (whole - left).total() <= (2 if name.endswith("tlog") else 13)  # 2 s of a wrong time
    assert (left - whole).total() <= name.endswith("BIN")  # which has no checksums


@pytest.mark.parametrize("name", NAMES)
@QUICK
@given(
    changes=st.lists(st.tuples(st.floats(0, 1), st.binary(min_size=1, max_size=8)), max_size=200)
)
def test_any_bytes_are_followed_or_refused_and_time_goes_forward(tmp_path, name, changes):
    data = bytearray(short(name))
    for share, new in changes:
        at = round(share * len(data))
        data[at : at + len(new)] = new
    with suppress(InputError):
        log, before = opened(tmp_path, name, data), 0.0
        (vehicle,) = cast_of(log, shipped("boat"), build_settings, lambda: None).vehicles
        for now, _, message in log.entries(lambda: None):
            assert before <= now < math.inf
            if vehicle.hear(before := now, message):
                vehicle.advance(now)
                assert all(map(math.isfinite, vehicle.vehicle.nominal()))


@pytest.mark.parametrize("name", NAMES)
def test_a_long_log_is_not_held_in_memory(tmp_path, name):
    log = opened(tmp_path, name, (short(name) + bytes(2**21)) * 8)
    tracemalloc.start()
    count = sum(1 for _ in log.entries(lambda: None))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert count > 1000
    assert peak < 2**20


@pytest.mark.parametrize(("kind", "field", "value"), [("POS", "Lat", 57), ("XKF1", "VN", 1e9)])
def test_a_wild_value_in_a_bin_is_left_out(tmp_path, kind, field, value):
    data, log = bytearray(short("boat.BIN")), opened(tmp_path, "a.BIN", short("boat.BIN"))
    whole, reader = positions(log), DFReader.DFReader_binary(str(log.path))
    for _ in range(20):
        record = reader.recv_match(type=kind)
    setattr(record, field, value)
    data[reader.offset - record.fmt.len : reader.offset] = record.get_msgbuf()
    left = positions(opened(tmp_path, "b.BIN", data))
    assert {*left} < {*whole}
    assert len(left) == len(whole) - 2  # and the next, which differs as much from it


def test_a_bin_gives_a_ship_its_name_and_its_hull(tmp_path):
    fields, time = "US,mmsi,nam,bow,stn,prt,str", 100_000_000
    data = flash_record(
        1, "AIS5", "QIZHHBB", "QI64sHHBB", fields, time, 219, b"TUG@@", 20, 10, 3, 4
    )
    fields = "US,mmsi,sog,lon,lat,cog,hed"
    data += flash_record(2, "AIS1", "QIHLLHH", "QIHiiHH", fields, time, 219, 1023, 12, 56, 900, 0)
    (ship,) = (each.message for each in opened(tmp_path, "a.bin", data).entries(lambda: None))
    assert (ship.name, ship.dimension_bow, ship.dimension_starboard) == ("TUG@@", 20, 4)
    assert (ship.lat, ship.lon, ship.flags) == (56, 12, 2)  # a course, but no speed


def test_a_kind_of_file_is_known_by_its_content_first(tmp_path):
    assert opened(tmp_path, "log_12", sample("boat.BIN")).kind == "bin"
    assert opened(tmp_path, "bag.bin", b"\x89MCAP0\r\n").kind is None
