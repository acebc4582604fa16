"""Sentences as plotters, plugins and badly set up transponders write them."""

import math
from functools import reduce
from operator import xor

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scbf_safety.inputs.nmea.receiver import Receiver
from scbf_safety.inputs.nmea.report import from_north
from scbf_safety.inputs.nmea.stream import sentences_in
from scbf_safety.model.diagnostics import UnusableError
from test.fleet.sea import settings_with
from test.inputs.nmea.sentences import (
    ORIGIN,
    ais,
    dimensions,
    place_fields,
    position,
    rmc,
    sentence,
    tll,
    ttm,
)

SHIP = 219000001


def tracks_of(*messages):
    receiver = Receiver(settings_with(geo_origin=ORIGIN))
    for line in (line for message in messages for line in message):
        for each in sentences_in(line):
            receiver.hear(0, 100.0, each)
    return [track for batch in receiver.batches(100.0, 0.0) for track in batch]


FEED = [
    *rmc(100j),
    sentence("HEHDT,90.0,T"),
    *dimensions(SHIP, 80, 20, 5, 5),
    *position(SHIP, 500, heading=45),
    *ttm(1.0, 30.0, "R", number=1),
    *tll(-700j, number=2),
]


@settings(derandomize=True, max_examples=150, deadline=None)
@given(st.randoms(use_true_random=False))
def test_the_layout_of_a_sentence_changes_no_track(random):
    talker, channel = random.choice(["AI", "--", "BS", "II"]), random.choice(["", "B", "2"])

    def rewritten(line):
        address, *fields = line[1:-3].split(",")
        if address.endswith("VDM"):
            fields[3], fields[5] = channel, random.choice(["0", "2", "6", ""])
        elif random.random() < 0.3:
            fields = [field.lower() for field in fields]
        while not fields[-1] and random.random() < 0.7:
            fields.pop()
        fields = [" " * random.randint(0, 2) + x + " " * random.randint(0, 1) for x in fields]
        if len(fields) == line.count(","):
            fields += ["0"] * random.randint(0, 2)
        body = ",".join([talker + address[2:], *fields])
        digits = format(reduce(xor, body.encode()), random.choice(["02X", "x", "2X"]))
        return f"{random.choice('!$')}{body}*{digits}"

    assert tracks_of(map(rewritten, FEED)) == tracks_of(FEED)
    assert len(tracks_of(FEED)) == 3


@pytest.mark.parametrize(
    ("fields", "name", "place"),
    [
        (" 7,0.500000,90.000000,,6.00,270.0,T, , ,N,ARPA 7,T, ", "7", 926),
        ("007,+0.5,090,T", "7", 926),
        ("10000,.5,-90.0,T,,,,,,N", "10000", -926),
        (",0.5,180,T,,,,,,N,Red buoy,T", "RED_BUOY", -926j),
    ],
)
def test_a_range_and_bearing_in_each_dialect(fields, name, place):
    (track,) = tracks_of(rmc(0j), [sentence(f"RATTM,{fields}")])
    assert (track.id, track.position) == (f"radar1_{name}", pytest.approx(place, abs=0.5))


def test_a_name_in_another_alphabet_costs_no_target():
    body = "RATTM,1,0.5,90,T,,,,,,N,Ærø,T"
    assert tracks_of(rmc(0j), [f"${body}*{reduce(xor, body.encode('latin-1')):02X}"])


@pytest.mark.parametrize("fields", ["1,0.5,90,M", "1,0.5,400,T", "1,0.5,90,T,,,,,,X", "1,far,9,T"])
def test_a_field_that_could_misplace_a_target_is_refused(fields):
    with pytest.raises(UnusableError, match="TTM sentence has a wrong"):
        tracks_of(rmc(0j), [sentence(f"RATTM,{fields}")])


@pytest.mark.parametrize("form", ["GPGLL,{},120000,A", "GNGGA,120000,{},02", "GPRMC,,A,{}"])
def test_each_sentence_that_places_the_radar(form):
    (track,) = tracks_of([sentence(form.format(place_fields(300j)))], ttm(0.5, 90.0))
    assert track.position == pytest.approx(926 + 300j, abs=0.5)


def test_only_what_is_read_needs_a_checksum():
    assert sentences_in("$SDDPT,4.2,0") == ["$SDDPT,4.2,0"]
    with pytest.raises(UnusableError, match="without a checksum"):
        sentences_in(position(SHIP, 500)[0][:-3])


def test_a_receiver_that_adds_bytes_to_a_report_costs_no_ship():
    payload = position(SHIP, 500)[0].split(",")[5]
    assert tracks_of([sentence(f"AIVDM,1,1,,A,{payload}4cG000,0", "!")])


@pytest.mark.parametrize("kind", [1, 18, 27])
@pytest.mark.parametrize("mmsi", [0, 2190001, 111219001, 992190001, 2**30 - 1])
def test_a_position_report_is_a_vessel_whatever_its_mmsi(mmsi, kind):
    assert [track.id for track in tracks_of(position(mmsi, 500, type=kind))] == [str(mmsi)]


@pytest.mark.parametrize("heading", [0, 130, 511])
@pytest.mark.parametrize("static", [{}, {"type": 24, "partno": 1}], ids=["class A", "class B"])
def test_without_a_reference_point_the_disc_holds_the_hull_wherever_the_antenna_is(static, heading):
    size = dimensions(SHIP, 0, 200, 0, 30, **static)
    (track,) = tracks_of(size, position(SHIP, 1000, heading=heading))
    for corner in (200 + 30j, 200 - 30j, -200 + 30j, -200 - 30j):
        reach = abs(1000 + corner * from_north(heading) - track.position)
        assert reach + 10 <= track.safety_radius + 0.3
    assert track.safety_radius == pytest.approx(math.hypot(200, 30) + 10)


def test_a_tenders_mother_ship_is_not_its_size():
    """Its MMSI stands where others have their dimensions."""
    (line,) = ais(type=24, partno=1, mmsi=SHIP, to_bow=104, to_stern=218, to_port=9, to_starboard=1)
    tender = position(982190001, 500, type=18)
    bits = [ord(x) - 48 - 8 * (x > "W") for x in line.split(",")[5]]
    value = reduce(lambda total, six: total << 6 | six, bits)
    value ^= (SHIP ^ 982190001) << (6 * len(bits) - 38)
    sixes = [value >> 6 * k & 63 for k in reversed(range(len(bits)))]
    payload = "".join(chr(six + 48 + 8 * (six > 39)) for six in sixes)
    (track,) = tracks_of([sentence(f"AIVDM,1,1,,A,{payload},0", "!")], tender)
    assert track.safety_radius == 0


def test_a_target_whose_range_is_rounded_to_zero_is_named_and_a_free_slot_is_not():
    with pytest.raises(UnusableError, match="wrong range"):
        tracks_of(rmc(0j), [sentence("RATTM,1,0.0,45.0,T,5.0,270.0,T,,,N,,T")])
    assert not tracks_of(rmc(0j), [sentence("RATTM,1,0.0,0.0,T,0.0,0.0,T,,,N,,Q")])


def test_marks_without_number_or_name_are_all_told():
    marks = [sentence(f"RATLL,,{place_fields(place)},,120000,T") for place in (500, 500j)]
    assert [each.position for each in tracks_of(marks)] == pytest.approx([500, 500j], abs=0.5)
