import math

import pytest

from scbf_safety.errors import InputError
from scbf_safety.model.units import KNOT
from scbf_safety.tools.recordings.ais.log import AisLog

NOON = 1_718_452_800.0  # 2024-06-15 12:00 UTC
HEADER = "MMSI,BaseDateTime,LAT,LON,SOG,COG,Heading,VesselName"
CLEAN = f"{HEADER}\n219000001,2024-06-15T12:00:00,55.5,-4.25,10.0,250.5,251,LÆSØ\n"
DANISH = "# Timestamp,Type of mobile,MMSI,Latitude,Longitude,SOG,COG"


@pytest.fixture
def read(tmp_path):
    def read_rows(*lines, encoding="utf-8", date_order=None):
        (tmp_path / "ais.csv").write_bytes("\n".join(lines).encode(encoding))
        log = AisLog(tmp_path / "ais.csv", date_order)
        return list(log), log

    return read_rows


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.replace("\n", "\r\n\r\n").lower(),
        "Traffic, June\n\nsep=;\n" + CLEAN.replace(",", ";").replace(".", ",") + ";;;\n",
        CLEAN.replace(",", "\t"),
        CLEAN.replace("LAT,LON", "Y,X"),
        CLEAN.replace("250.5", "-159.1"),
        CLEAN.replace("219000001", "219000001.0"),
        CLEAN.replace("219000001", '"219,000,001"'),
        CLEAN.replace("2024-06-15T12:00:00", "6/15/2024 12:00 PM"),
        CLEAN.replace("2024-06-15T12:00:00", "15.06.24 12:00"),
        CLEAN.replace("2024-06-15T12:00:00", "2024-06-15T14:00:00+02:00"),
        CLEAN.replace("2024-06-15T12:00:00", "2024-06-15 14:00:00 UTC+2"),
        CLEAN.replace("2024-06-15T12:00:00", "15-Jun-2024 12:00:00"),
        CLEAN.replace("2024-06-15T12:00:00", "20240615120000"),
        CLEAN.replace("2024-06-15T12:00:00", "1718452800000"),
        CLEAN.replace("2024-06-15T12:00:00", "45458.5"),
        CLEAN.replace("55.5", "５５．５"),
        f"{DANISH}\n15/06/2024 12:00:00,Class A,219000001,55.5,-4.25,10,250.5",
        "Date,Time (UTC),Long,Lat [deg],Ship ID,Speed (km/h),Course\n"
        "2024-06-15,12:00:00,-4.25,55.5,219000001,18.52,250.5",
        "MMSI,# Timestamp,DateTime,Latitude,Longitude,SOG,Heading\n"
        "219000001,2024-06-15 12:01:00,2024-06-15 12:00:00,55.5,-4.25,10,250.5",
    ],
)
def test_one_report_however_it_was_saved(read, text):
    (report,), log = read(text, encoding="utf-16")
    assert report.vessel == "219000001"
    assert report[1:6] == pytest.approx((NOON, 55.5, -4.25, 10 * KNOT, 250.5), abs=1e-9)
    assert not log.skipped


def test_codes_for_unknown_are_not_taken_as_values(read):
    reports, _ = read(
        HEADER,
        "1,2024-06-15T12:00:00,55,4,102.3,360,511,",
        "2,2024-06-15T12:00:00,55,4,-0.1,-49.6,511,",
        "3,2024-06-15T12:00:00,55,4,,,,",
    )
    assert [math.isnan(r.speed) and math.isnan(r.course) for r in reports] == [True] * 3


@pytest.mark.parametrize(("other", "course"), [(-200, 309.6), (-20, 260), (20, math.nan)])
def test_the_rest_of_the_file_tells_what_a_negative_course_means(read, other, course):
    rows = (f"{k},{NOON},55,4,{cog}" for k, cog in enumerate((-100, other), 1))
    reports, _ = read("mmsi,time,lat,lon,cog", *rows)
    assert reports[0].course == pytest.approx(course, nan_ok=True)


def test_what_is_skipped_is_counted_by_reason(read):
    good = "15/06/2024 12:00:00,Class A,219000001,55.5,4,1,1"
    reports, log = read(
        DANISH,
        good,
        good,
        good.replace("55.5", "91"),
        good.replace("55.5,4", "0,0"),
        good.replace("Class A", "Base Station"),
        good.replace("Class A,219000001", "Undefined,002190064"),
        good.replace("219000001", ""),
        good.replace("15/06/2024", "soon"),
        good.replace("15/06/2024 ", ""),
        good.replace("55.5", "55,5"),
        good[:-4],
    )
    assert len(reports) == 1
    assert log.skipped == {
        "duplicate": 1,
        "no_position": 2,
        "not_a_vessel": 2,
        "no_id": 1,
        "no_time": 2,
        "malformed": 2,
    }


def dated(*dates):
    return ["mmsi,time,lat,lon", *(f"1,{date}/2024 12:00,55,4" for date in dates)]


def test_a_later_date_or_the_option_settles_day_and_month(read):
    june_1 = NOON - 14 * 86_400
    assert read(*dated("01/06", "15/06"))[0][0].time == june_1
    assert read(*dated("06/01", "06/15"))[0][0].time == june_1
    assert read(*dated("06/01"), date_order="month-first")[0][0].time == june_1
    assert read(DANISH, "01/06/2024 12:00:00,Class A,1,55,4,1,1")[0][0].time == june_1


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (dated("01/06"), "line 2: day and month are ambiguous in '01/06/2024 12:00'.*--date-order"),
        (dated("15/06", "06/16"), "line 3: .* is not day-first"),
        ([CLEAN.replace("219000001", "2.19E+08")], "line 2: the MMSI 2.19E.08 has lost digits"),
        (["mmsi,lat,lon", "1,55,4"], "has no column for time"),
        (["mmsi,time,lat,lon", "1,45458.5,55,4"], "may be a spreadsheet's days"),
        (["mmsi,time,lat,lon", "1,10:00 01/02/2024,55,4"], "1 no_time"),
        ([HEADER], "holds no position report"),
        (["Dear harbour master,"], "is not AIS"),
        ([], "is not AIS"),
    ],
)
def test_a_file_that_cannot_be_read_rightly_is_refused(read, lines, cause):
    with pytest.raises(InputError, match=cause):
        read(*lines)
