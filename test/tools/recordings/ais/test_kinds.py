"""Tracks as other tools write them: counted seconds, JSON, ADS-B and unknown columns."""

import gzip
import json
import math
import tracemalloc

import pytest

from scbf_safety.errors import InputError
from scbf_safety.model.units import KNOT
from scbf_safety.tools.recordings.ais.columns import FOOT
from scbf_safety.tools.recordings.ais.log import AisLog

NOON = 1_718_452_800
ROWS = [{"mmsi": 7, "time": NOON + k, "lat": 55.0 + k, "lon": 4.0} for k in range(2)]
COLUMNS = {key: [row[key] for row in ROWS] for key in ROWS[0]}


@pytest.fixture
def read(tmp_path):
    def read_text(*lines, columns=()):
        (tmp_path / "tracks").write_text("\n".join(lines))
        log = AisLog(tmp_path / "tracks", columns=columns)
        return list(log), log

    return read_text


def test_seconds_from_the_start(read):
    reports, log = read("mmsi,timestamp,lat,lon", "7,0,55,4", "7,20.5,55.001,4")
    assert [each.time for each in reports] == [0, 20.5]
    assert log.time_from_words(log.time_in_words(20.5)) == 20.5


def test_the_second_within_the_minute_is_not_taken_for_a_count(read):
    lines = ["mmsi,timestamp,lat,lon", *(f"7,{second},55,4" for second in (40, 50, 0, 10))]
    with pytest.raises(InputError, match="only the second within the minute"):
        read(*lines)
    assert len(read(*lines, columns=["time=timestamp:s"])[0]) == 4


@pytest.mark.parametrize(
    "time", ["12:00:00.123456789 +0000 UTC", "14:00:00.123456 +0200 CEST m=+0.000123"]
)
def test_times_as_go_prints_them(read, time):
    (report,), _ = read("mmsi,time_utc,lat,lon", f"7,2024-06-15 {time},55,4")
    assert report.time == pytest.approx(NOON + 0.123456, abs=1e-6)


@pytest.mark.parametrize(
    "text",
    [
        json.dumps(ROWS),
        json.dumps(ROWS, indent=2).upper(),
        "Saved in June\n" + "\n\n".join(map(json.dumps, ROWS)),
        json.dumps({"status": "ok", "data": ROWS}),
        json.dumps({"mmsi": 7, "track": [{**row, "mmsi": 7} for row in ROWS]}),
        json.dumps(COLUMNS),
        json.dumps({key: dict(enumerate(column)) for key, column in COLUMNS.items()}),
        json.dumps(dict(enumerate(ROWS))),
        json.dumps({"columns": list(COLUMNS), "data": [list(row.values()) for row in ROWS]}),
        json.dumps(
            {
                "type": "FeatureCollection",
                "features": [
                    {
                        "geometry": {"type": "Point", "coordinates": [row["lon"], row["lat"]]},
                        "properties": {"mmsi": 7, "time": row["time"]},
                    }
                    for row in ROWS
                ],
            }
        ),
    ],
)
def test_json_in_each_layout(read, text):
    reports, log = read(text)
    assert [each[:4] for each in reports] == [("7", NOON, 55, 4), ("7", NOON + 1, 56, 4)]
    assert not log.skipped


def test_a_damaged_record_spoils_only_itself(read):
    first, second = map(json.dumps, ROWS)
    reports, log = read(first, first[:20], second, second[:-9])
    assert (len(reports), log.skipped) == (2, {"malformed": 2})


def test_aisstream_gives_a_position_only_in_a_position_report(read):
    def message(kind, second, **body):
        time = f"2024-06-15 12:00:0{second}.5 +0000 UTC"
        meta = {"MMSI": 7, "ShipName": "ANN ", "latitude": 1, "longitude": 1, "time_utc": time}
        return json.dumps({"Message": {kind: body}, "MessageType": kind, "MetaData": meta})

    (report,), log = read(
        message("ShipStaticData", 0, UserID=7),
        message("PositionReport", 1, Latitude=55, Longitude=4, Sog=9, Cog=90, Timestamp=1),
        message("AidsToNavigationReport", 2, Latitude=56, Longitude=4),
    )
    assert report[:6] == ("7", NOON + 1.5, 55, 4, pytest.approx(9 * KNOT), 90)
    assert log.names == {"7": "ANN"}
    assert log.skipped == {"not_a_position_report": 1, "not_a_vessel": 1}


def test_an_array_on_one_line_is_read_in_flat_memory(tmp_path):
    rows = [{**ROWS[0], "time": NOON + k, "remark": "x" * 2_000} for k in range(4_000)]
    text = json.dumps(rows).encode()
    (tmp_path / "tracks.json.gz").write_bytes(gzip.compress(text, 1))
    tracemalloc.start()
    try:
        count = sum(1 for _ in AisLog(tmp_path / "tracks.json.gz"))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert count == len(rows)
    assert peak < len(text) / 2


@pytest.mark.parametrize(
    ("names", "values"),
    [
        ("icao24,groundspeed,track,altitude,vertical_rate", "440,90,10000,-600"),
        ("hex,gs,track,alt_baro,baro_rate", "440,90,10000,-600"),
        ("icao24,velocity,heading,baroaltitude,vertrate", f"{440 * KNOT},90,3048,-3.048"),
        ("ICAO,speed (km/h),course,altitude_m,climb rate [m/s]", "814.88,90,3048,-3.048"),
    ],
)
def test_ads_b_in_its_own_ids_and_units(read, names, values):
    (report,), log = read(f"time,lat,lon,{names}", f"{NOON},46,8,0040e5,{values}")
    assert (report.vessel, log.flies) == ("0040e5", True)
    assert report[4:8] == pytest.approx((440 * KNOT, 90, 10_000 * FOOT, -10 * FOOT))


def test_unknown_columns_are_listed_and_can_be_mapped(read):
    lines = "Flight log", "tail;when;phi;lam;v;z", f"OY-A;{NOON};46;8;30;100"
    with pytest.raises(InputError, match=r"It has tail, when, phi, lam, v, z\. .*--column id="):
        read(*lines)
    mapped = ["id=tail", "time=when", "lat=PHI", "lon=lam", "speed=v:m/s"]
    (report,), _ = read(*lines, columns=[*mapped, "height=z:ft"])
    assert (*report[:5], report.height) == ("OY-A", NOON, 46, 8, 30, 100 * FOOT)
    (report,), log = read(*lines, columns=[*mapped, "height=z"])
    assert math.isnan(report.height)
    assert "z has no unit" in log.notes[0]


@pytest.mark.parametrize(
    ("entry", "cause"),
    [("sped=v", "did you mean speed"), ("speed=v:furlongs", "must be m/s"), ("id=x", r"id \(x\)")],
)
def test_a_wrong_mapping_is_refused(read, entry, cause):
    with pytest.raises(InputError, match=cause):
        read("mmsi,time,lat,lon", f"7,{NOON},55,4", columns=[entry])


def test_speeds_in_another_unit_are_noticed(read):
    rows = [f"7,{NOON + 10 * k},{55 + k * 50 / 111_195},4,5" for k in range(30)]
    assert "move 1.9 times as fast" in read("mmsi,time,lat,lon,speed", *rows)[1].notes[0]
    assert not read("mmsi,time,lat,lon,speed_mps", *rows)[1].notes


def test_a_line_break_in_a_quoted_name_is_part_of_its_row(read):
    rows = f'7,"ANNA\nMARIE",{NOON},55,4', f'8,"OPEN,{NOON},55,4', f"9,BO,{NOON},55,4"
    reports, log = read("mmsi,name,time,lat,lon", *rows)
    assert [each.vessel for each in reports] == ["7", "9"]
    assert log.names["7"] == "ANNA MARIE"


@pytest.mark.parametrize("points", [2, 3000])
def test_a_flight_lends_its_track_an_id_but_not_its_airport(read, points):
    track = [{"timestamp": NOON + k, "latitude": 46.0, "longitude": 8.0} for k in range(points)]
    airport = {"latitude": 1, "longitude": 2, "altitude": 82}
    flight = {"timestamp": NOON - 99, "hex": "abc123", "airport": airport, "track": track}
    reports, _ = read(json.dumps({"flight": flight}))
    assert [each[:4] for each in reports] == [("abc123", NOON + k, 46, 8) for k in range(points)]
    assert math.isnan(reports[0].height)


@pytest.mark.parametrize(
    "row", ["1,200.5;46.5;35,000", "1.200,5;46,5;35.000", "1 200,5;46,5;35 000,000"]
)
def test_thousands_are_told_from_decimals_by_the_latitudes(read, row):
    (report,), _ = read("t;lat;alt_m;lon;hex", f"{row};8;abc123")
    assert (report.time, report.height) == (1200.5, 35_000)


def test_a_row_of_units_is_heeded(read):
    (report,), _ = read("id,time,lat,lon,sog", ",UTC,deg,deg,m s-1", f"7,{NOON},55,4,3")
    assert report.speed == pytest.approx(3)


def test_a_file_without_a_usable_row_shows_one(read):
    with pytest.raises(InputError, match=r"1 no_position.*latitude 'north', longitude '4'"):
        read("id,time,lat,lon", f"7,{NOON},north,4")
    with pytest.raises(InputError, match="no record that is well-formed"):
        read('{"mmsi": 7,}')


@pytest.mark.parametrize(
    ("limit", "rest"),
    [
        ("files.text.MAX_BLANK_LINES", "\n" * 60),
        ("tools.recordings.ais.log.MAX_UNREADABLE", "junk\n" * 60),
        ("tools.recordings.ais.log.MAX_BODIES", "".join(f"{k},{NOON},5,4\n" for k in range(1, 60))),
    ],
    ids=["blank", "junk", "ids"],
)
def test_a_file_past_a_limit_is_refused_there(read, monkeypatch, limit, rest):
    monkeypatch.setattr(f"scbf_safety.{limit}", 50)
    with pytest.raises(InputError, match="the limit of 50 "):
        read("mmsi,time,lat,lon", rest)


@pytest.mark.parametrize("kind", ["Class A", "PositionReport", "18"])
def test_the_type_of_a_message_decides_what_is_a_vessel(read, kind):
    rows = [f"{mmsi},{NOON},55,4,{kind}" for mmsi in (0, 2190001, 992190001)]
    reports, log = read("mmsi,time,lat,lon,msg_type", *rows, f"219000001,{NOON},55,4,21")
    assert (len(reports), log.skipped) == (3, {"not_a_vessel": 1})


def test_a_position_that_readsb_repeats_keeps_its_own_time(read):
    def snapshot(t):
        aircraft = {"hex": "4b1234", "lat": 47 + t // 5 / 100, "lon": 8, "seen_pos": t % 5 + 0.3}
        return json.dumps({"now": NOON + t, "aircraft": [aircraft]})

    reports, log = read(*map(snapshot, range(10)))
    assert [each.time for each in reports] == [NOON - 0.3, NOON + 4.7]
    assert log.skipped == {"duplicate": 8}


def test_an_age_is_not_taken_off_a_positions_own_time(read):
    (report,), _ = read(
        "hex,now,lastposupdate,seen_pos,lat,lon", f"4b1234,{NOON + 9},{NOON},9,47,8"
    )
    assert report.time == NOON
