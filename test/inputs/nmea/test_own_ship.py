"""Which `VDO` is ours."""

import pytest

from scbf_safety.inputs.nmea.own_ship import OwnShip
from scbf_safety.inputs.nmea.receiver import Receiver
from test.fleet.sea import settings_with
from test.inputs.nmea.sentences import ORIGIN, ais, position, rmc, ttm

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


@pytest.mark.parametrize("declared", [{"a.mmsi": OURS}, {"b.mmsi": THEIRS}])
def test_a_declared_mmsi_outranks_the_nearer_vdo(declared):
    settings = settings_with(geo_origin=ORIGIN, agents=["a"], peers=["b"], overrides=declared)
    receiver = Receiver(settings)
    assert [*hear(receiver, rmc(0j), vdo(THEIRS, 2), vdo(OURS, 40))] == [str(THEIRS)]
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


def over_time(receiver, seconds, messages):
    """The ids that are told in each second."""
    return [set(hear(receiver, *messages(t), now=100.0 + t)) for t in range(seconds)]


def test_two_units_aboard_are_both_ours(receiver):
    assert not any(over_time(receiver, 20, lambda _: (rmc(0j), vdo(0, 4j), vdo(OURS, 0j))))


def test_each_boat_of_a_fleet_has_its_own_on_its_own_source(receiver):
    for _ in range(3):
        assert not hear(receiver, rmc(0j), vdo(OURS, 0j))
        assert not hear(receiver, rmc(300), vdo(THEIRS, 300), source=1)


@pytest.mark.parametrize("stray", [vdo(THEIRS, 5000), rmc(90j)], ids=["a stranger", "a wrong fix"])
def test_one_stray_sentence_does_not_disown_a_vdo_that_is_all_we_have(receiver, stray):
    told = over_time(receiver, 30, lambda t: [stray] * (t == 5) + [vdo(OURS, t + 0j)])
    assert str(OURS) not in set().union(*told[10:])
    assert receiver.own.transponders.ours == [str(OURS)]


def test_one_jump_of_the_fix_is_forgiven(receiver):
    assert not any(over_time(receiver, 9, lambda t: (rmc(80j * (t == 5)), vdo(OURS, 0j))))


def test_a_vessel_that_was_taken_for_us_is_tracked_once_its_vdm_shows_it_elsewhere(receiver):
    assert not hear(receiver, vdo(THEIRS, 2000))
    assert hear(receiver, rmc(0j), position(THEIRS, 1990), now=102.0)


def test_a_stranger_stays_one_as_it_passes_close_by(receiver):
    told = over_time(receiver, 40, lambda t: (rmc(0j), vdo(THEIRS, 10 * t - 300 + 20j)))
    assert all(told)


def test_a_distant_ship_with_our_mmsi_is_no_echo(receiver):
    told = over_time(receiver, 9, lambda _: (rmc(0j), vdo(0, 0j), vdo(0, 0j), position(0, 3000)))
    assert all(told)
    assert not receiver.lost()


def test_an_echo_is_known_by_a_vdo_that_has_no_position(receiver):
    unplaced = ais(type=1, mmsi=OURS, lat=91, lon=181)[0].replace("VDM", "VDO")
    assert not hear(receiver, rmc(0j), [unplaced], position(OURS, 0j))


def test_a_neighbour_that_comes_back_is_still_another_vessel_even_while_our_fix_pauses(receiver):
    def messages(t):
        return [rmc(0j)] * (not 60 < t < 90) + [vdo(THEIRS, 30 + 10j * min(t, 200 - t))]

    assert all(over_time(receiver, 200, messages)[15:])


def test_a_slow_reporter_that_comes_close_stays_a_track(receiver):
    assert hear(receiver, rmc(0j), vdo(THEIRS, 140))
    assert hear(receiver, rmc(0j), vdo(THEIRS, 45), now=130.0)
    assert hear(receiver, rmc(0j), vdo(THEIRS, -45), now=160.0)
