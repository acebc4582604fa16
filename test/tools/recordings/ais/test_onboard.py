"""A boat's own log, in which only the sentences between the AIS tell the time."""

import gzip
from datetime import datetime, timezone

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from scbf_safety.errors import InputError
from scbf_safety.tools.recordings.ais.log import AisLog
from test.inputs.nmea.sentences import ais, position, sentence, ttm

NOON, NEW_YEAR = 1_718_452_800, 1_735_689_600  # 2024-06-15 12:00 and 2025-01-01 00:00 UTC
DAY, SHIP = 86_400, 219000001
ROLL_OVER = 1024 * 7 * DAY
PLACE = "5600.0,N,01200.0,E"


def told(form, time):
    return sentence(datetime.fromtimestamp(time, timezone.utc).strftime(form))


def rmc(time, talker="GP", status="A"):
    return told(f"{talker}RMC,%H%M%S.00,{status},{PLACE},0,0,%d%m%y,,", time)


def zda(time, talker="GP", year="%Y"):
    return told(f"{talker}ZDA,%H%M%S,%d,%m,{year},-02,00", time)


def gga(time, talker="GP"):
    return told(f"{talker}GGA,%H%M%S,{PLACE},1,08", time)


def ship(k, **more):
    return position(SHIP, 500 + 20 * k, **more)[0]


def voyage(clocks, start=NOON, steps=12):
    """Every 5 s, what `clocks` gives for the time and the step, and then a report."""
    return [x for k in range(steps) for x in (*clocks(start + 5 * k, k), ship(k))]


def every_5_s(start=NOON, steps=12):
    return [start + 5 * k for k in range(steps)]


@pytest.fixture
def read(tmp_path):
    def read_lines(lines, before=b"", pack=bytes):
        (tmp_path / "boat.log").write_bytes(pack(before + "\r\n".join(lines).encode("latin-1")))
        log = AisLog(tmp_path / "boat.log")
        return [report.time for report in log], log

    return read_lines


CLOCKS = {
    "RMC": lambda t, k: [rmc(t)],
    "ZDA": lambda t, k: [zda(t)],
    "a year of two digits": lambda t, k: [zda(t, year="%y")],
    "no checksum": lambda t, k: [rmc(t)[:-3]],
    "GGA between RMCs": lambda t, k: [gga(t) if k % 4 else rmc(t)],
    "another talker's GGA between RMCs": lambda t, k: [gga(t, "II") if k % 4 else rmc(t)],
    "one date, at the start": lambda t, k: [gga(t) if k else zda(t)],
    "one date, at the end": lambda t, k: [gga(t) if k < 11 else zda(t)],
    "a plotter on local time": lambda t, k: [zda(t + 7200, "II"), rmc(t), zda(t + 7201, "II")],
    "a plotter half a minute ahead": lambda t, k: [rmc(t), rmc(t + 30, "EC"), gga(t + 30, "EC")],
    "an instrument that lags": lambda t, k: [rmc(t), rmc(t - 2, "II")],
    "a frozen receiver": lambda t, k: [rmc(t, "GN"), rmc(NOON - 900)],
    "two receivers under one name": lambda t, k: [rmc(t), *[rmc(t - 3600)] * (k % 2)],
    "a void RMC with its maker's date": lambda t, k: [rmc(t), rmc(946_684_800 + k, status="V")],
    "a lost fix": lambda t, k: [rmc(t, status="V" if 3 < k < 9 else "A")],
    "one wrong date": lambda t, k: [rmc(t), *[rmc(t + DAY)] * (k == 6)],
    "a roll-over under way": lambda t, k: [rmc(t - ROLL_OVER * (k > 4))],
    "a roll-over beside a right date": lambda t, k: [rmc(t - ROLL_OVER), zda(t, "II")],
}


@pytest.mark.parametrize("start", [NOON, NEW_YEAR - 30], ids=["by day", "into a new year"])
@pytest.mark.parametrize("clocks", CLOCKS.values(), ids=CLOCKS)
def test_each_report_gets_the_true_time(read, clocks, start):
    assert read(voyage(clocks, start))[0] == every_5_s(start)


@settings(
    derandomize=True,
    max_examples=40,
    deadline=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
@given(st.integers(-400 * DAY, 400 * DAY), st.booleans(), st.integers(1, 4))
def test_a_second_clock_costs_at_most_one_interval_of_the_first(read, error, is_first, every):
    """One that is a few seconds ahead looks just like one that is sent later."""

    def clocks(time, k):
        return [rmc(time), *[zda(time + error, "II")] * (k % every == 0)][:: -1 if is_first else 1]

    times, _ = read(voyage(clocks))
    assert times == pytest.approx(every_5_s(), abs=min(abs(error), 7) * (abs(error) < 60), rel=0)


RELAYS = {
    "a late receiver": lambda t, k: [zda(t, "II"), *[rmc(t)] * (k > 250)],
    "a late receiver beside an RMC": lambda t, k: [rmc(t, "II"), *[rmc(t)] * (k > 280)],
    "a talker that changes": lambda t, k: [*[rmc(t)] * (k < 142), *[rmc(t, "GN")] * (k > 139)],
    "a receiver that freezes": lambda t, k: [rmc(t - 5 * max(k - 20, 0)), zda(t, "II")],
    "and thaws": lambda t, k: [rmc(t - 5 * (k - 20) * (20 < k < 250)), zda(t, "II")],
    "a late date": lambda t, k: [gga(t), *[zda(t)] * (k > 280)],
    "a long loss of the fix": lambda t, k: [rmc(t, status="V" if k > 9 else "A")],
}


@pytest.mark.parametrize("start", [NOON, NEW_YEAR - 700], ids=["by day", "into a new year"])
@pytest.mark.parametrize("clocks", RELAYS.values(), ids=RELAYS)
def test_clocks_that_agree_stand_in_for_each_other(read, clocks, start):
    times, log = read(voyage(clocks, start, 300))
    assert times == every_5_s(start, 300)
    assert "disagrees" not in " ".join(log.notes)


@pytest.mark.parametrize("other", [zda, gga])
@pytest.mark.parametrize("error", [-30, 7200])
def test_a_clock_that_disagrees_does_not_stand_in(read, other, error):
    clocks = voyage(lambda t, k: [other(t + error, "II"), *[rmc(t)] * (k >= 250)], steps=300)
    times, log = read(clocks)
    assert (times, log.skipped["no_time"]) == (every_5_s(steps=300)[250:], 250)
    assert "disagrees" in " ".join(log.notes)


@pytest.mark.parametrize(
    ("pace", "first", "note"), [(1000, NOON, "not used"), (1, 1_200_000_000, "Warning: the logger")]
)
def test_a_loggers_count_is_no_time_and_its_odd_time_is_named(read, pace, first, note):
    lines = voyage(CLOCKS["RMC"])
    times, log = read([f"{1_200_000_000 + k // 2 * 5 * pace} {x}" for k, x in enumerate(lines)])
    assert times == every_5_s(first)
    assert note in " ".join(log.notes)


def test_a_clock_that_disagrees_is_named(read):
    _, log = read(voyage(CLOCKS["a plotter on local time"]))
    assert "IIZDA disagrees" in " ".join(log.notes)


def test_a_roll_over_is_mended_by_a_base_station_and_otherwise_named(read):
    lines = voyage(lambda t, k: [rmc(t - ROLL_OVER)])
    times, log = read(lines)
    assert (times, "1,024 weeks too early" in log.notes[1]) == (every_5_s(NOON - ROLL_OVER), True)
    times, log = read([*lines, *ais(type=4, mmsi=2190001, year=2024, month=6, day=15)])
    assert (times, "were moved" in log.notes[1]) == (every_5_s(), True)


def test_no_time_is_invented_before_the_first_date_or_while_the_clock_is_silent(read):
    lines = [zda(NEW_YEAR + k) for k in range(2)]
    lines = [rmc(0, status="V"), *lines, ship(0), rmc(NOON), ship(1), ship(2), ship(3)]
    times, log = read([*lines, rmc(NOON + 900), ship(4)])
    assert (times, log.skipped["no_time"]) == ([NOON, NOON + 900], 3)


def test_logs_of_several_days_may_be_joined_in_any_order(read):
    starts = NOON, NOON + 2 * DAY, NOON + DAY
    lines = [line for start in starts for line in voyage(CLOCKS["RMC"], start)]
    assert read(lines)[0] == [time for start in starts for time in every_5_s(start)]


@pytest.mark.parametrize("prefix", ["12:00:01.250 ", "[COM3] ", "17;N;", "<0x0D>\t", "\xfe\x02"])
def test_a_loggers_prefix_without_a_date_does_not_matter(read, prefix):
    assert read([prefix + line for line in voyage(CLOCKS["RMC"])])[0] == every_5_s()


def test_a_loggers_own_time_goes_first(read):
    lines = [
        rmc(NOON - 400 * DAY),
        f"{NOON}000;N;{ship(0)}",
        f"2024-06-15T12:00:05Z,COM1,{ship(1)}",
    ]
    assert read(lines)[0] == every_5_s(steps=2)


def test_a_tag_block_amid_bare_sentences_counts_unless_it_is_of_another_day(read):
    tagged = [f"\\c:{time}*00\\{ship(20 + k)}" for k, time in enumerate((NOON - 600, 10**9))]
    times, log = read([*voyage(CLOCKS["RMC"]), rmc(NOON + 60), *tagged])
    assert sorted(times) == [NOON - 600, *every_5_s(steps=13)]
    assert "a time of their own" in " ".join(log.notes)


@pytest.mark.parametrize(
    "before",
    [
        bytes(range(256)) * 9,
        bytes(300_000),
        b'{"class":"VERSION","release":"3.22"}\n',
        b"starting up\n" * 3000,
        (sentence("SDDPT,4.2,0") + "\n").encode() * 3000,
    ],
    ids=["noise", "zeros", "gpsd", "a title", "no AIS"],
)
def test_what_stands_before_the_first_ais_does_not_matter(read, before):
    assert read(voyage(CLOCKS["RMC"]), before)[0] == every_5_s()


def test_a_log_may_be_packed_or_lack_line_ends_or_hold_a_power_cut(read):
    lines = voyage(CLOCKS["RMC"])
    assert read(lines, pack=gzip.compress)[0] == read(["".join(lines)])[0] == every_5_s()
    assert read([*lines[:20], "\0" * 300_000, *lines[20:]])[0] == every_5_s()


def test_the_own_vessel_and_radar_targets_are_named(read):
    times, log = read([rmc(NOON), ship(0, own=True), *ttm(1.0, 0.0), sentence("RATTD,1,1,,0,0")])
    assert (times, log.skipped["unread_targets"]) == ([NOON], 2)
    assert str(SHIP) in log.notes[1]
    assert "1 TTM, 1 TTD" in log.notes[2]


def test_a_plotters_extra_field_and_an_odd_mmsi_cost_no_vessel(read):
    payloads = [position(mmsi, 500)[0].split(",")[5] for mmsi in (0, 2190001, 992190001)]
    times, _ = read([rmc(NOON), *(sentence(f"AIVDM,1,1,3,,{x},0,0", "!") for x in payloads)])
    assert len(times) == 3


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ([rmc(NOON, status="V"), ship(0)], "an RMC with a fix"),
        ([rmc(NOON, status="V"), zda(NOON), ship(0)], "GPZDA is not used, because .* no fix"),
        ([rmc(NOON)], "without any AIS"),
    ],
)
def test_a_log_that_cannot_be_used_says_why(read, lines, cause):
    with pytest.raises(InputError, match=cause):
        read(lines)
