"""A tube holds the vehicle that flies its way, and is no wider than it says."""

import math

import numpy as np
import pytest
from hypothesis import given

from scbf_safety.guard.tubes import TUBE, trace, trace_line
from test.guard.tables import (
    LIMIT,
    TICK,
    any_boat,
    any_drift,
    any_way,
    boat,
    discs,
    fly,
    loop,
    randoms,
    record,
    seeded,
    terms_of,
    then,
    tube_of,
    way_of,
)

AHEAD = then(0.0, (1, 0.0))
CUTTING = 2.0 * LIMIT * TICK**2 / 8  # the margin of a boat with no error: from arc to chord


@seeded
@given(randoms)
def test_a_flight_stays_in_its_tube_and_that_in_its_reach(rng):
    body, drift = any_boat(rng), any_drift(rng)
    way = any_way(rng, body, drift)
    tube, (times, places) = tube_of(way, body, terms_of(drift=drift)), fly(way, body)
    centre, radius = discs(tube, times)
    assert (abs(places - centre) <= radius + 1e-3).all()
    assert (radius[times < tube.ending] == 0).all()
    assert tube.ending == sum(way.ticks[: way.count - 2]) * TICK
    spread = abs(centre - tube.origin - tube.velocity * times) + radius + tube.margin
    assert spread.max() <= tube.reach + 1e-9


def test_a_circle_is_its_own_disc():
    tube = tube_of(then(-0.4, (8, 0.0)), boat(1 + 1j))
    assert discs(tube, np.array(2.0)) == (5 - 4j, 5)
    # From halfway between the start and the centre, to the far side.
    assert (tube.origin, tube.reach) == pytest.approx((3 - 1.5j, abs(2 - 2.5j) + 5 + CUTTING))
    assert (tube.arcs[1].velocity, tube.arcs[1].turn_rate) == (0, 0)


def test_the_reach_allows_for_the_bow_of_each_turn():
    lap = then(0.0, (4, 0.0), (64, math.tau / 16))  # which leaves it 32 m behind a straight run
    used = tube_of(way_of(*[(90, LIMIT)] * 8), boat(900j, latency=1))  # its old arcs must not count
    trace(used, lap, boat(70j), 0.0, terms_of())
    for tube in (used, tube_of(lap, boat(70j))):
        assert tube.reach == pytest.approx(16 + 2 * math.tau * 16 / 8 + CUTTING)


def test_a_loop_in_a_current_stays_over_the_same_ground():
    drift, legs = 0.6j, loop(0.0, 2.0, 0.6j)
    (_, (lap, fast), (back, slow)), tube = (
        legs,
        tube_of(way_of(*legs), boat(), terms_of(drift=drift)),
    )
    wide = 2 / fast + 0.6 * lap * TICK / 2 + 2 * slow * (back * TICK) ** 2 / 8
    assert (tube.velocity, tube.arcs[1].turn_rate) == (-drift, 0)
    assert tube.arcs[1].radius == pytest.approx(wide)
    times, places = fly(way_of(*legs), boat(), ticks=30 + lap)
    middle = (places + drift * times)[30 * 16 :].imag.mean()  # of the lap, along the current
    assert (tube.arcs[1].point + drift * tube.ending).imag == pytest.approx(middle, abs=1e-3)


@pytest.mark.parametrize(("error", "closes"), [(3e-10, True), (3e-9, False)])
def test_a_loop_must_close_to_within_rounding(error, closes):
    way, terms = way_of(*loop(0.0, 4.0, 1.2j)), terms_of(drift=1.2j + 4.0 * error)
    assert trace(record(TUBE), way, boat(speed=4.0), 0.0, terms) == closes


@pytest.mark.parametrize(("error", "closes"), [(3e-10, True), (3e-9, False)])
def test_nor_may_it_come_back_on_another_heading(error, closes):
    rate = (math.tau + error) / (60 * TICK)
    drift = -(2 * (np.exp(1j * error) - 1) / (1j * rate) + 2 * np.exp(1j * error) * 15) / 30
    way = way_of((1, 0.0), (60, rate), (60, 0.0))
    assert trace(record(TUBE), way, boat(), 0.0, terms_of(drift=drift)) == closes


def test_a_line_and_a_turn_are_no_ending():
    assert not trace(record(TUBE), way_of((1, 0.0), (9, 0.0), (9, 0.1)), boat(), 0.0, terms_of())


@pytest.mark.parametrize(
    ("speed", "acceleration", "after"),
    [(2.0, 0.8, 2.2), (2.0, -0.8, 1.8), (2.9, 0.8, 3), (1.1, -0.8, 1), (4, 0.8, 4), (0.5, -1, 0.5)],
)
def test_the_speed_changes_in_the_first_tick_and_no_further_than_its_limits(
    speed, acceleration, after
):
    body = boat(speed=speed, min_speed=1, max_speed=3, max_acceleration=1)
    tube = tube_of(then(0.0, (1, 0.0), (4, 0.0), acceleration=acceleration), body)
    centre, _ = discs(tube, np.array([TICK / 2, 1, 10]))
    mean = (speed + after) / 2
    assert centre == pytest.approx(mean * TICK + np.array([-mean / 8, after * 0.75, after * 9.75]))
    fastest = max(speed, after)
    assert tube.speed == pytest.approx(fastest)
    assert tube.margin == pytest.approx(CUTTING * fastest / 2 + (TICK + abs(after - speed)) * TICK)


def test_a_planner_that_asks_for_more_than_the_limit_is_taken_at_its_word():
    body = boat(max_acceleration=1, nominal_speed=2.1)
    assert tube_of(then(0.0, (1, 0.0), acceleration=1), body).velocity == pytest.approx(2.1)


@pytest.mark.parametrize(
    ("errors", "fields", "more"),
    [
        ({}, {}, 0.0),
        ({"position_error": 0.7}, {}, 0.7),
        ({"heading_error": 0.1}, {}, 0.1 * 2 * TICK),
        ({}, {"latency": 0.3}, 2 * LIMIT * TICK**2),
        ({}, {"turn_lag": 0.3}, 2 * LIMIT * TICK**2),
        ({}, {"max_acceleration": 9, "max_speed": 2.4}, 0.4 * TICK),
    ],
)
def test_the_margin_is_how_far_each_error_can_take_it_in_a_tick(errors, fields, more):
    assert tube_of(AHEAD, boat(**fields), terms_of(**errors)).margin == pytest.approx(
        CUTTING + more
    )


@pytest.mark.parametrize(("pending", "made"), [(0.2, 0.2), (9, LIMIT * 0.75), (-9, -LIMIT * 0.75)])
def test_a_late_vehicle_first_makes_the_turn_that_it_owes(pending, made):
    late = tube_of(then(0.3, (4, -0.2)), boat(latency=0.5, turn_lag=0.25), pending_turn=pending)
    times, places = fly(then(0.3, (3, made / 0.75), (4, -0.2)), boat(), ticks=6)
    assert discs(late, times)[0] == pytest.approx(places, abs=1e-4)


def test_an_ending_over_ground_may_move_faster_through_the_water_than_the_vehicle():
    assert tube_of(AHEAD, boat(), terms_of(drift=3j)).speed == 3


def test_the_tube_of_an_obstacle_is_its_course():
    trace_line(tube := tube_of(then(0.4, (9, 0.1)), boat()), 5j, 3 + 4j, 0.5)
    assert discs(tube, np.array(2.0)) == (6 + 13j, 0)
    summary = tube.origin, tube.velocity, tube.reach, tube.margin, tube.speed, tube.ending
    assert summary == (5j, 3 + 4j, 0.5, 0.5, 5, 0)
