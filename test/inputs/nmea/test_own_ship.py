"""Which `VDO` is ours."""

import pytest

from scbf_safety.inputs.nmea.own_ship import OwnShip
from scbf_safety.inputs.nmea.receiver import Receiver
from test.fleet.sea import settings_with
from test.inputs.nmea.sentences import ORIGIN, position, rmc, ttm

OURS, THEIRS, SHIP = 219000001, 219000002, 219000003


@pytest.fixture
def receiver():
    return Receiver(settings_with(geo_origin=ORIGIN))


def vdo(mmsi, place, **more):
    return position(mmsi, place, speed=0, own=True, **more)


def hear(receiver, *messages, now=100.0, source=0):
    for line in (line for message in messages for line in message):
        receiver.hear(source, now, line)
    return {x.id: x.position for batch in receiver.batches(now, 0.0) for x in batch}


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("distance", [30, 800, 60e3])
def test_another_vessels_vdo_is_a_track_and_places_no_radar_target(receiver, distance, order):
    both = (vdo(OURS, 2), vdo(THEIRS, distance * 1j))[::order]
    hear(receiver, rmc(0j), *both)
    tracks = hear(receiver, *both, ttm(1.0, 90.0))
    assert tracks == pytest.approx({str(THEIRS): distance * 1j, "radar1_7": 1852}, abs=0.5)
    assert not receiver.own.doubt


def test_a_vdo_from_far_away_hides_no_ship_and_is_named(receiver):
    assert [*hear(receiver, rmc(0j), vdo(THEIRS, 150e3j), position(SHIP, 600))] == [str(SHIP)]
    assert f"VDO of {THEIRS} lies 150,000 m" in receiver.own.doubt


def test_the_filters_position_decides_where_a_feed_is_all_another_vessels(receiver):
    receiver.ship = OwnShip(0j, located=100.0)
    assert [*hear(receiver, rmc(900), vdo(THEIRS, 900))] == [str(THEIRS)]


def test_a_wrong_fix_in_one_source_hides_no_ship(receiver):
    hear(receiver, rmc(200e3j), source=1)
    assert hear(receiver, position(SHIP, 600))


def test_a_neighbour_that_casts_off_becomes_a_track(receiver):
    assert not hear(receiver, rmc(0j), vdo(THEIRS, 20))
    assert hear(receiver, rmc(0j), vdo(THEIRS, 90), now=130.0)


def test_of_two_that_cannot_be_checked_both_are_tracks_until_a_fix_tells(receiver):
    both = vdo(THEIRS, 700), vdo(OURS, 0j)
    hear(receiver, *both)
    assert len(hear(receiver, *both)) == 2
    assert [*hear(receiver, rmc(0j), *both)] == [str(THEIRS)]
    assert receiver.lost() == [str(OURS)]


def test_ours_stays_ours_without_a_fix_and_in_a_long_range_report(receiver):
    assert not hear(receiver, rmc(90 + 90j), vdo(OURS, 90 + 90j), vdo(OURS, 90 + 90j, type=27))
    assert [*hear(receiver, vdo(THEIRS, 700), vdo(OURS, 300), now=200.0)] == [str(THEIRS)]
