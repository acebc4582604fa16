"""What each source states counts: its radius, its error and its news."""

import cmath
import math

import numpy as np
import pytest

from scbf_safety import Track
from test.fleet.sea import fleet_of, obstacle
from test.world.tracking.feed import covers, doubts, listen, noise, places, velocities

BOAT = {
    "limits": {"turn_rate": 0.3, "min_speed": 1, "max_speed": 2.5, "acceleration": 0.3},
    "separation": 20,
}


def turning(speed, start):
    """Position and velocity by time: east, and then two radians to port within five seconds."""

    def state(now):
        turned = 0.4 * min(max(now - start, 0), 5)
        velocity, arc = cmath.rect(speed, turned), speed * (cmath.rect(1, turned) - 1) / 0.4j
        return 1e3j + speed * min(now, start) + arc + velocity * max(now - start - 5, 0), velocity

    return state


@pytest.mark.parametrize("id_life", [1e9, 20])
def test_a_ship_keeps_its_size_through_a_turn_that_only_the_radar_sees(id_life):
    state, error = turning(3, 65), noise(1)

    def reports(now):
        position, velocity = state(now)
        radar = (f"radar{now // id_life}", position + error(1), velocity)
        return [radar] + [("ais", position, velocity, 0j, 90)] * (now % 60 == 0)

    for step in listen(reports, 115, 1, **BOAT):
        assert step.time < 5 or covers(step, state(step.time)[0], 88)


@pytest.mark.parametrize("interval", [60, 65])
def test_a_boat_that_leaves_a_ship_has_its_own_size_once_the_ship_reports_again(interval):
    def reports(now):
        tender = ("tender", 100j + 1 + 2 * max(now - 20, 0), 2 * (now > 20) + 0j)
        return [tender] + [("ship", 100j, 0j, 0j, 50)] * (now % interval == 0)

    steps = list(listen(reports, 70, 1))
    assert obstacle(steps[interval - 1], "tender")[2] == 50
    assert obstacle(steps[interval + 3], "tender")[2] == 10


def test_a_neighbour_lends_no_radius():
    *_, step = listen(lambda now: [("ship", 100j, 0j, 0j, 50), ("buoy", 107j, 0j)], 10)
    assert list(step.obstacles.safety_radius) == [50, 10]


@pytest.mark.parametrize(
    ("interval", "sigma", "speed", "within"),
    [(0.1, 1, 3, 5), (1, 2, 3, 8), (2.4, 3, 3, 14), (2.4, 3, 100, 8), (0.1, 0.2, 300, 1)],
)
def test_a_velocity_is_smooth_on_a_straight_and_follows_a_hard_turn(interval, sigma, speed, within):
    state, straight, after = turning(speed, 60), [], []
    for error in map(noise, range(4)):
        reports = lambda now, e=error: [("x", state(now)[0] + e(sigma), None)]  # noqa: E731
        for step in listen(reports, 85, interval, **BOAT):
            miss = min(abs(velocities(step) - state(step.time)[1])) / speed
            straight += [miss] * (40 < step.time < 60)
            after += [miss] * (step.time > 65 + within)
            assert not doubts(step)
        assert len(step.obstacles.ids) == 1
    assert np.mean(straight) < 0.1
    assert np.mean(after) < 0.15


@pytest.mark.parametrize("stated", [True, False])
@pytest.mark.parametrize("error", [10.0, 1e4])
def test_a_stated_error_that_rises_hides_no_turn(stated, error):
    state = turning(2, 30)

    def reports(now):
        position, velocity = state(now)
        return [("x", position, velocity if stated else None, 0j, 0, error if now > 29 else 0.05)]

    steps = list(listen(reports, 38, 0.2, **BOAT))
    assert all(covers(step, state(step.time)[0], 20) for step in steps)
    assert velocities(steps[-1]) == pytest.approx([state(38)[1]], abs=0.05)
    assert steps[-1].obstacles.safety_radius == pytest.approx([20 + 10 * math.sqrt(2)])


@pytest.mark.parametrize("stamp", [20, 21])
@pytest.mark.parametrize("velocity", [1 + 0j, None])
def test_a_size_counts_at_once_and_the_move_to_amidships_is_no_jump(stamp, velocity):
    fleet = fleet_of("a")
    for now in range(1, 21):
        fleet.tracks(now, "map", [Track("x", now, 500j + now, velocity)])
    fleet.tracks(21, "map", [Track("x", stamp, 570j + stamp, velocity, 0j, 110)])
    step = fleet.step(21)
    assert (step.obstacles.ids, doubts(step)) == (("x",), [])
    assert obstacle(step, "x") == pytest.approx((570j + 21, 1, 110), abs=0.11)


def test_a_better_fix_counts_at_once_and_is_no_motion():
    def reports(now):
        return [("x", 100j + 8 * (now < 20), None, 0j, 0, 5.0 if now < 20 else 0.05)]

    steps = list(listen(reports, 22))
    assert places(steps[40]) == pytest.approx([100j], abs=0.1)
    assert steps[40].obstacles.safety_radius[0] < 10.5
    assert all(abs(velocities(step)[0]) < 0.05 and not doubts(step) for step in steps)


@pytest.mark.parametrize("changing", [lambda odd: (14 * odd, 0), lambda odd: (0, 0.3 + odd)])
def test_a_radius_or_an_error_that_flickers_swallows_no_motion(changing):
    *_, step = listen(lambda t: [("x", 100j + 3 * t, None, 0j, *changing(t % 1 > 0))], 20)
    assert velocities(step) == pytest.approx([3], abs=0.05)


@pytest.mark.parametrize("interval", [1.5, 4.0, 15.0])
def test_an_honest_velocity_is_not_doubted_for_its_noise_or_that_of_the_positions(interval):
    for seed in range(8):
        error = noise(seed)
        reports = lambda now, e=error: [("x", 1e3j + now + e(0.8), 1 + e(0.15))]  # noqa: E731
        assert not any(map(doubts, listen(reports, 40 * interval, interval, **BOAT)))


def test_a_report_that_is_dropped_is_listed_while_it_would_be_fresh():
    fleet = fleet_of("a")
    fleet.tracks(1, "map", [report := Track("a", 1, 100j, 0j)])
    assert fleet.step(1).set_aside == [(report, "track a has the id of a vehicle of the fleet")]
    assert fleet.step(3).set_aside == []


@pytest.mark.parametrize(("interval", "age", "error"), [(1, 0, 0.2), (30, 0, 6), (1, 20, 4)])
def test_a_height_is_as_vague_as_it_is_old_or_soon_will_be(interval, age, error):
    fleet = fleet_of("a", vertical_separation=5)
    for now in (100 - interval, 100):
        fleet.tracks(now, "map", [Track("x", now, 100j, 0j, height=-8, climb=0)])
    assert fleet.step(100 + age).obstacles.height_error == pytest.approx([error])


def test_a_dense_and_noisy_track_lags_little_within_a_hard_turn():
    state, misses = turning(3, 30), []
    for error in map(noise, range(4)):
        steps = listen(lambda now, e=error: [("x", state(now)[0] + e(1), None)], 40, 0.25, **BOAT)
        misses += [abs(velocities(x)[0] - state(x.time)[1]) / 3 for x in steps if x.time > 30]
    assert np.mean(misses) < 0.38


@pytest.mark.parametrize(("stated", "is_wrong"), [(2.1, False), (1.2, True), (0.0, True)])
def test_noisy_positions_overrule_a_velocity_that_is_well_off(stated, is_wrong):
    error = noise(1)
    steps = listen(lambda now: [("x", 1e3j + 2 * now + error(0.3), stated + 0j)], 30, **BOAT)
    assert any(map(doubts, steps)) == is_wrong


@pytest.mark.parametrize(("interval", "made_good"), [(1, 0.92), (20, 0.7)])
def test_a_ship_that_weaves_between_its_reports_is_not_doubted(interval, made_good):
    reports = lambda now: [("x", 1e3j + made_good * 10 * now, 10 + 0j)]  # noqa: E731
    assert not any(map(doubts, listen(reports, 40 * interval, interval, **BOAT)))


def test_the_second_coarse_report_of_a_fast_body_gives_its_velocity():
    *_, step = listen(lambda now: [("x", 1e3j + 60 * now, None, 0j, 0, 8.0)], 1, 1, **BOAT)
    assert velocities(step) == pytest.approx([60], rel=0.1)


def test_two_bodies_that_cross_keep_their_own_radii():
    fleet = fleet_of("a")
    for tick in range(200):
        now = tick / 10
        ship = Track("ship", now, now - 10 + 90j, 1 + 0j, 0j, 40)
        fleet.tracks(now, "map", [ship, Track("boat", now, 90j, 0j, 0j, 5)])
        assert sorted(fleet.step(now).obstacles.safety_radius) == [5, 40]
