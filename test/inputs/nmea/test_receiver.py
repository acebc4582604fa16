"""From sentences to tracks."""

import math
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scbf_safety.inputs.nmea import radar, transponders, vessels
from scbf_safety.inputs.nmea.receiver import REPEAT, Receiver
from scbf_safety.inputs.nmea.stream import Lines, sentences_in
from scbf_safety.model.diagnostics import UnusableError
from scbf_safety.model.units import KNOT
from test.fleet.sea import settings_with
from test.inputs.nmea.sentences import ORIGIN, ais, dimensions, position, rmc, sentence, tll, ttm

SHIP, OURS = 219000001, 219000002
DENMARK = Path(__file__).parents[4] / "shared/data/ais/nmea_denmark_2010/stream_example.txt"


@pytest.fixture
def receiver():
    return Receiver(settings_with(geo_origin=ORIGIN))


def hear(receiver, *messages, now=100.0):
    for message in messages:
        for each in message:
            receiver.hear(0, now, each)
    return [track for batch in receiver.batches(now, 0.0) for track in batch]


@pytest.mark.parametrize("kind", [1, 2, 3, 18, 19])
def test_a_report_is_a_track_in_metres(receiver, kind):
    (track,) = hear(receiver, position(SHIP, 300 + 400j, course=30, type=kind))
    assert (track.id, track.stamp, track.safety_radius) == (str(SHIP), 100.0, 0.0)
    assert track.position == pytest.approx(300 + 400j, abs=0.3)
    assert track.velocity == pytest.approx(10 * KNOT * (0.5 + 0.866j), abs=0.01)


def test_an_unknown_speed_is_left_to_the_tracker(receiver):
    assert hear(receiver, position(SHIP, 500, speed=102.3))[0].velocity is None


@pytest.mark.parametrize("static", [{}, {"type": 24, "partno": 1}], ids=["class A", "class B"])
@pytest.mark.parametrize("order", [1, -1])
def test_centre_and_radius_follow_from_the_dimensions(receiver, static, order):
    messages = dimensions(SHIP, 180, 20, 25, 5, **static), position(SHIP, 1000, heading=0)
    (track,) = hear(receiver, *messages[::order])
    assert track.position == pytest.approx(1000 - 10 + 80j, abs=0.3)
    assert track.safety_radius == pytest.approx(math.hypot(100, 15) + 10)


def test_without_a_heading_the_disc_holds_the_hull_any_way_round(receiver):
    (track,) = hear(receiver, dimensions(SHIP, 180, 20, 25, 5), position(SHIP, 1000))
    assert track.position == pytest.approx(1000, abs=0.3)
    assert track.safety_radius == pytest.approx(math.hypot(180, 25) + 10)


def test_vdo_is_ourselves_even_when_it_comes_back_as_vdm(receiver):
    assert hear(receiver, position(OURS, 10, own=True), position(OURS, 10)) == []


def test_a_long_range_report_yields_to_a_fine_one_and_is_otherwise_wide(receiver):
    hear(receiver, position(SHIP, 1000))
    assert hear(receiver, position(SHIP, 1040, type=27), now=110) == []
    (track,) = hear(receiver, position(SHIP, 1040, type=27), now=500)
    assert track.safety_radius > 10 + 185  # a tenth of a minute of latitude


@pytest.mark.parametrize(
    ("own", "target", "place", "velocity"),
    [
        (rmc(100j), ttm(1.0, 90.0), 1852 + 100j, -10j * KNOT),
        (rmc(100j), ttm(0.5, 0.0, unit="K"), 600j, -10j / 3.6),
        ([*rmc(100j), sentence("HEHDT,90.0,T")], ttm(1.0, 90.0, "R"), -1752j, -10j * KNOT),
        (position(OURS, 50, heading=270, own=True), ttm(1.0, 0.0, "R"), -1802, -10j * KNOT),
        (rmc(100j), ttm(1.0, 90.0, motion="10.0,180.0,R"), 1852 + 100j, None),
        (rmc(100j), ttm(1.0, 90.0, status="Q"), 1852 + 100j, None),
        ([], tll(700 - 200j), 700 - 200j, None),
    ],
)
def test_radar_targets(receiver, own, target, place, velocity):
    (track,) = hear(receiver, own, target)
    assert (track.id, track.position) == ("radar1_7", pytest.approx(place, abs=0.5))
    assert track.velocity == pytest.approx(velocity, abs=0.01)


def test_far_from_the_origin_a_bearing_is_from_true_north(receiver):
    (north,) = hear(receiver, rmc(50e3), ttm(5.0, 0.0, unit="K"))
    assert north.position.real == pytest.approx(50e3 - 58, abs=2)  # meridians converge


def test_a_range_and_bearing_need_an_own_ship_that_is_up_to_date(receiver):
    hear(receiver, rmc(0j), now=10)
    with pytest.raises(UnusableError, match="own position"):
        hear(receiver, rmc(0j, status="V"), ttm(1.0, 0.0))
    receiver.ship.position, receiver.ship.located = 40 + 0j, 100.0
    assert hear(receiver, ttm(1.0, 90.0))[0].position == pytest.approx(1892, abs=0.5)
    with pytest.raises(UnusableError, match="own heading"):
        hear(receiver, ttm(1.0, 0.0, "R"))


def test_a_lost_number_comes_back_as_another_body(receiver):
    assert hear(receiver, tll(500, status="L")) == []
    (first,) = hear(receiver, tll(500))
    assert receiver.lost() == []
    (second,) = hear(receiver, tll(500), tll(500, status="L"), tll(900j))
    assert first.id != second.id
    assert [receiver.lost(), receiver.lost()] == [[first.id], []]


def test_ais_and_radar_never_share_a_message(receiver):
    for each in (*position(SHIP, 500), *tll(505)):
        receiver.hear(0, 100.0, each)
    assert [len(batch) for batch in receiver.batches(100.0, 0.0)] == [1, 1]


def test_vessels_are_told_again_for_a_filter_that_restarts(receiver):
    hear(receiver, *(position(SHIP + k, 100 * k + 100, speed=0) for k in range(20)))
    again = [receiver.batches(200.0, 0.1) for _ in range(round(REPEAT / 0.1) + 2)]
    tracks = [track for batches in again for batch in batches for track in batch]
    assert len({track.id for track in tracks}) == 20
    assert {track.stamp for track in tracks} == {100.0}
    assert not any(receiver.batches(600.0, 1.0) for _ in range(10))


def test_vessels_heard_before_the_first_fix_are_not_lost():
    receiver = Receiver(settings_with(fix_topic="fix"))
    assert hear(receiver, position(SHIP, 500)) == []
    receiver.set_origin(ORIGIN)
    assert hear(receiver)[0].position == pytest.approx(500, abs=0.3)


def test_memory_is_bounded(receiver, monkeypatch):
    monkeypatch.setattr(vessels, "MAX_VESSELS", 10)
    tracks = hear(receiver, *(position(SHIP + k, 500) for k in range(50)))
    assert len(receiver.vessels.heard) == len(tracks) == 10


@pytest.mark.skipif(not DENMARK.exists(), reason="the recording is not part of the project")
def test_a_real_stream_has_next_to_no_garbage(receiver):
    lines, refused = DENMARK.read_text().splitlines(), 0
    for line in lines:
        try:
            hear(receiver, sentences_in(line))
        except UnusableError:
            refused += 1
    assert len(receiver.vessels.heard) > 100
    assert refused < len(lines) / 200


WHOLE = [
    *rmc(0j),
    *position(SHIP, 500),
    *dimensions(SHIP + 5, 50, 50, 5, 5),
    *position(SHIP + 1, -800j, type=18),
    *tll(300j, number=1),
    *ttm(1.0, 90.0, number=2),
]
TRUTH = {str(SHIP): 500, str(SHIP + 1): -800j, "radar1_1": 300j, "radar1_2": 1852}
DAMAGE = st.tuples(st.integers(0, 600), st.integers(0, 40), st.binary(max_size=12))


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.lists(DAMAGE, max_size=6), st.integers(1, 200))
def test_damaged_bytes_invent_no_track(damage, chunk):
    data = bytearray("\r\n".join([*WHOLE, ""]).encode())
    for start, length, garbage in damage:
        data[start : start + length] = garbage
    receiver, lines, tracks = Receiver(settings_with(geo_origin=ORIGIN)), Lines(), []
    for start in range(0, len(data), chunk):
        for line in lines.add(bytes(data[start : start + chunk])):
            with suppress(UnusableError):
                tracks += hear(receiver, sentences_in(line))
    assert damage or len(tracks) == len(TRUTH)
    for track in tracks:
        assert track.position == pytest.approx(TRUTH[track.id], abs=0.5)


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.sampled_from(WHOLE), st.integers(0, 14), st.text("0123456789.-eTRNSWw`na", max_size=40))
def test_a_wrong_field_under_a_right_checksum_crashes_nothing(whole, index, text):
    fields = whole[1:-3].split(",")
    fields[index : index + 1] = [text]
    receiver = Receiver(settings_with(geo_origin=ORIGIN))
    with suppress(UnusableError):
        for track in hear(receiver, rmc(0j), [sentence(",".join(fields), whole[0])], ttm(1.0, 0.0)):
            assert math.isfinite(abs(track.position) + abs(track.velocity or 0))


def test_a_target_that_the_radar_has_long_left_out_is_lost(receiver):
    (dropped,) = hear(receiver, tll(500, number=1))
    hear(receiver, tll(900, number=2), now=129.0)
    assert receiver.lost() == []
    hear(receiver, tll(900, number=2), now=131.0)
    assert receiver.lost() == [dropped.id]


def test_two_sources_that_hear_one_ship_both_work(receiver):
    for source in (0, 1):
        receiver.hear(source, 100.0, *position(SHIP, 500))
    receiver.batches(100.0, 0.0)
    for tally in receiver.tallies.values():
        tally.review(1.0)
    assert [tally.yields(1.0, 10.0) for tally in receiver.tallies.values()] == [True, True]


@pytest.mark.parametrize("static", [{"type": 5}, {"type": 24, "partno": 0}], ids=["A", "B"])
def test_a_ships_name_comes_with_its_track_and_is_repeated(receiver, static):
    hear(receiver, position(SHIP, 500))
    assert receiver.names() == {}
    hear(receiver, ais(mmsi=SHIP, shipname="HAMLET", **static))
    assert receiver.names() == {str(SHIP): "HAMLET"}
    receiver.batches(100.0, 0.0)
    assert receiver.names() == {}
    receiver.batches(100.0 + REPEAT, REPEAT)
    assert receiver.names() == {str(SHIP): "HAMLET"}


@pytest.mark.parametrize(
    "body", ["RATTM,07,0.3,90,T,10,180,T,,,N,TUG,T,", "RATLL,07,5600.1,N,01200.1,E,TUG,120000,T,"]
)
def test_a_radar_target_may_have_a_name(receiver, body):
    (track,) = hear(receiver, rmc(0j), [sentence(body)])
    assert receiver.names() == {track.id: "TUG"}


def test_a_targets_tll_yields_to_its_ttm_which_has_a_velocity_for_ten_seconds(receiver):
    (track,) = hear(receiver, rmc(0j), ttm(1.0, 90.0), tll(1850))
    assert track.velocity == pytest.approx(-10j * KNOT, abs=0.01)
    assert hear(receiver, tll(1850), now=109.0) == []
    assert hear(receiver, tll(1850), now=111.0)[0].position == pytest.approx(1850, abs=0.5)


def test_of_two_reports_of_one_target_the_later_is_published_and_the_other_counted(receiver):
    (track,) = hear(receiver, tll(500), tll(520))
    assert track.position == pytest.approx(520, abs=0.5)
    assert receiver.tallies[0].dropped == {"reports that a newer or finer one replaces": 1}


def test_a_long_range_report_without_a_position_is_no_track(receiver):
    assert hear(receiver, ais(type=27, mmsi=SHIP, lat=91, lon=181)) == []
    assert receiver.tallies[0].dropped == {"reports without a position": 1}


def test_only_the_latest_losses_of_radar_targets_are_remembered(receiver, monkeypatch):
    monkeypatch.setattr(radar, "_MOST_LOSSES", 2)
    for number in (1, 2, 1, 3):
        hear(receiver, tll(500, number=number), tll(500, "L", number))
    tracks = hear(receiver, *(tll(500, number=number) for number in (1, 2, 3)))
    assert [track.id for track in tracks] == ["radar1_1.2", "radar1_2", "radar1_3.1"]


def test_first_parts_that_are_never_finished_make_room_for_new_ones(receiver):
    def part(number, sequence):
        fields = dimensions(SHIP, 180, 20, 25, 5)[number][1:-3].split(",")
        return [sentence(",".join([*fields[:3], str(sequence), *fields[4:]]), "!")]

    hear(receiver, position(SHIP, 1000), *(part(0, sequence) for sequence in range(201)))
    assert receiver.tallies[0].dropped == {"AIS messages that lack a part": 1}
    assert hear(receiver, part(1, 0)) == []
    assert hear(receiver, part(1, 200))[0].safety_radius > 180


@pytest.mark.parametrize(("others", "later"), [(1, 401.0), (3, 1.0)], ids=["silent", "crowded out"])
def test_a_transponder_that_is_long_unheard_is_ours_no_more(receiver, monkeypatch, others, later):
    monkeypatch.setattr(transponders, "_MOST_SENDERS", 3)
    assert hear(receiver, rmc(0j), position(OURS, 10, own=True)) == []
    shared = (position(SHIP + 10 + k, 5000, own=True) for k in range(others))
    hear(receiver, rmc(0j), *shared, now=100 + later)
    assert receiver.own.transponders.ours == []


def test_a_static_report_of_a_part_that_does_not_exist_is_malformed(receiver):
    with pytest.raises(UnusableError, match="malformed"):
        hear(receiver, [sentence("AIVDM,1,1,,A,H3@ndhL" + "0" * 21 + ",0", "!")])
