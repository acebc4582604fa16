import math
from functools import reduce
from operator import xor

import pytest
from pyais import encode_dict

from scbf_safety.errors import InputError
from scbf_safety.model.units import KNOT
from scbf_safety.tools.recordings.ais.log import AisLog

NOON = 1_718_452_800.0  # 2024-06-15 12:00 UTC
MOTION = {"mmsi": 219000001, "lat": 55.5, "lon": -4.25, "speed": 10, "course": 250}


def checked(body):
    return f"{body}*{reduce(xor, body.encode()):02X}"


def sentences(kind=1, talker="AIVDM", **fields):
    encoded = encode_dict({"type": kind, **MOTION, **fields})
    return ["!" + checked(talker + sentence[6:-3]) for sentence in encoded]


def at(seconds, sentence):
    return f"{NOON + seconds} {sentence}"


@pytest.fixture
def read(tmp_path):
    def read_lines(*lines):
        (tmp_path / "ais.log").write_text("\r\n".join(lines))
        log = AisLog(tmp_path / "ais.log")
        return list(log), log

    return read_lines


@pytest.mark.parametrize(
    "layout",
    [
        "$" + checked("PGHP,1,2024,6,15,12,0,0,0,219,,2190064,1,5D") + "\n{}",
        "\\" + checked("s:2573345,c:1718452800") + "\\{}",
        "\\" + checked("c:1718452800000,s:x") + "\\{}",
        "1718452800 {}",
        "2024-06-15T12:00:00.000Z,{}",
        "[2024-06-15 12:00:00] {}",
        '15/06/2024 12:00:00;"{}"',
        "{},b003669707,1718452800",
    ],
)
def test_each_way_of_logging_the_time(read, layout):
    (report,), log = read(layout.format(*sentences(talker="BSVDM")))
    assert report.vessel == "219000001"
    assert report[1:6] == pytest.approx((NOON, 55.5, -4.25, 10 * KNOT, 250), abs=1e-5)
    assert not log.skipped


@pytest.mark.parametrize("kind", [1, 2, 3, 18, 19, 27])
def test_each_kind_of_position_report(read, kind):
    (report,), _ = read(*(at(0, sentence) for sentence in sentences(kind)))
    assert report[2:6] == pytest.approx((55.5, -4.25, 10 * KNOT, 250), abs=1e-3)


def test_a_long_range_report_has_its_own_codes_for_unknown(read):
    (report,), _ = read(at(0, *sentences(27, speed=63, course=511)))
    assert math.isnan(report.speed)
    assert math.isnan(report.course)


def test_a_name_is_joined_across_an_interleaved_sentence(read):
    first, second = sentences(5, shipname="NORDLYS")
    _, log = read(at(0, first), at(0, *sentences()), second)
    assert log.names == {"219000001": "NORDLYS"}


def test_what_is_skipped_is_counted_by_reason(read):
    (good,), (first, second) = sentences(), sentences(5)
    reports, log = read(
        "$" + checked("PGHP,1,2024,6,15,12,0,0,0,219,,1,1,5D"),
        good,
        good,  # the line above spent the announced time
        at(0.2, good),
        at(5, good.replace(",1,1,", ",1,1,7")),
        at(6, good[:25]),
        at(7, "!" + checked("AIVDM,1,1,,A,13@ndh,0")),
        at(8, *sentences(lat=91, lon=181)),
        at(9, *sentences(4)),
        at(10, second),
        at(11, first),
        "$GPGGA,120000,5530.0,N",
    )
    assert len(reports) == 1
    assert log.skipped == {
        "no_time": 1,
        "duplicate": 1,
        "bad_checksum": 1,
        "malformed": 2,
        "no_position": 1,
        "not_a_vessel": 1,
        "incomplete_message": 2,
        "not_a_position_report": 1,
    }


def test_a_log_without_times_is_refused(read):
    with pytest.raises(InputError, match=r"no position report with a date and time.*1 no_time"):
        read(*sentences())
