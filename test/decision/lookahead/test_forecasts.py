"""Giving room to bodies that may manoeuvre."""

import cmath
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scbf_safety import (
    FilterConfig,
    Forecasts,
    InputError,
    Limits,
    Obstacles,
    SafetyFilter,
    Status,
)
from test.decision.filter.scenes import one, quick, using
from test.fleet.sea import Boat

SLOW = FilterConfig(Limits(0.2, 2.0, 2.0, 0.0), 100.0, 1.0)
SHIP_SPEED = 8.0


def ship(position, velocity, spread=(0.0, 0.0), turn_rate=0.0, duration=30.0):
    forecasts = Forecasts([turn_rate], [0.0], [duration], [spread], [0.0], [0.0])
    place, way = [[position.real, position.imag]], [[velocity.real, velocity.imag]]
    return Obstacles(["ship"], place, way, [100.0], forecasts=forecasts)


def meet(start, velocity, spread, seconds=500):
    """A slow boat makes east from the origin. Its offset from the ship when nearest, and turns."""
    safety, boat, offsets, turns = SafetyFilter(SLOW), Boat(0j, 0.0, 2.0, max_turn_rate=0.2), [], []
    for now in range(seconds):
        agents = one(boat.position.real, boat.position.imag, boat.heading, 2.0)
        obstacles = ship(start + velocity * now, velocity, spread)
        turns.append(safety.step(now, agents, obstacles, [boat.nominal()[5]]).turn_rate[0])
        offsets.append(boat.position - start - velocity * now)
        boat.sail((2.0, 0, 0, 0, 0, turns[-1]), 1.0)
    return min(offsets, key=abs), np.array(turns)


def head_on(spread):
    return abs(meet(3000 + 20j, -SHIP_SPEED + 0j, spread)[0])


def test_a_steady_ship_earns_a_tight_pass_and_a_darting_one_a_wide_one():
    steady, lively, darting = (head_on((size, size)) for size in (0.0, 0.01, 0.04))
    assert 100 < steady < 115
    assert 1.1 * steady < lively < darting / 1.1


def test_the_spread_has_a_shape():
    assert head_on((0.002, 0.03)) > 1.2 * head_on((0.03, 0.002))


def test_a_pass_astern_is_preferred_to_one_as_close_ahead():
    def status(arrival):
        crossing = ship(300 - 1j * SHIP_SPEED * (150 + arrival), SHIP_SPEED * 1j, (0.02, 0.02))
        return SafetyFilter(SLOW).step(0, one(speed=2.0), crossing, [0.0]).status

    astern, ahead = -75, 75  # seconds by which the ship reaches the crossing after the boat
    assert (status(astern), status(ahead)) == (Status.NOMINAL, Status.FILTERED)


def test_the_rudder_stays_quiet():
    _, turns = meet(500 - 2200j, SHIP_SPEED * 1j, (0.03, 0.03))
    assert 0 < abs(np.diff(turns)).sum() < 8 * SLOW.limits.turn_rate


def test_a_ships_turn_is_followed_into_the_conflict():
    def status(turn_rate):
        turning = ship(700 + 280j, -SHIP_SPEED + 0j, (1e-4, 1e-4), turn_rate)
        return SafetyFilter(SLOW).step(0, one(speed=2.0), turning, [0.0]).status

    assert [status(rate) for rate in (-0.02, 0.0)] == [Status.NOMINAL] * 2
    assert status(0.02) == Status.FILTERED


@settings(quick, max_examples=15)
@given(st.floats(0.5, math.tau - 0.5), st.floats(-4, 1), st.floats(-4, 1))
def test_no_spread_costs_the_limit(course, along, across):
    velocity = cmath.rect(SHIP_SPEED, course)
    offset, _ = meet(400 - 200 * velocity, velocity, (10**along, 10**across), 300)
    assert abs(offset) >= 100


def test_the_papers_method_ignores_forecasts():
    plain = Obstacles(["ship"], [[300, 20]], [[-SHIP_SPEED, 0]], [100.0])
    turns = [
        SafetyFilter(using("scbf", SLOW)).step(0, one(speed=2.0), each, [0.0]).turn_rate[0]
        for each in (plain, ship(300 + 20j, -SHIP_SPEED + 0j, (0.1, 0.1), 0.05))
    ]
    assert turns[0] == turns[1] != 0


@pytest.mark.parametrize("spread", [(-1.0, 0.0), (0.0, math.nan), (0.0, 0.0, 0.0)])
def test_a_bad_spread_is_refused_by_name(spread):
    with pytest.raises(InputError, match="spread"):
        SafetyFilter(SLOW).step(0, one(), ship(500 + 0j, 1j, spread), [0.0])
