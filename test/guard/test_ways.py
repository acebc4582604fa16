"""Ways out: which can be flown, and what is left of one after a tick."""

import math

import pytest
from hypothesis import given

from scbf_safety.guard.ways import LEGS, advance, hold_course, is_flyable
from test.guard.tables import (
    LIMIT,
    any_boat,
    any_way,
    boat,
    commands_of,
    legs_of,
    randoms,
    seeded,
    then,
    way_of,
)

THROTTLED = boat(max_acceleration=0.3)


@pytest.mark.parametrize(
    "way",
    [
        then(0.0, (1, 0.0)),
        then(-LIMIT, (5, LIMIT)),
        then(0.0, (1, 0.0), (4, 0.0), acceleration=-0.3),
        way_of(*[(2, 0.1)] * LEGS),
    ],
)
def test_a_way_at_the_limits_can_be_flown(way):
    assert is_flyable(way, THROTTLED)


@pytest.mark.parametrize(
    "way",
    [
        way_of((1, 0.0), (1, 0.0)),
        then(0.0, (0, 0.0)),
        then(0.0, (1, -1.01 * LIMIT)),
        way_of((1, 0.0), (1, 0.0), (1, math.nan)),
        then(0.0, (1, 0.0), acceleration=-0.31),
        then(0.0, (1, 0.0), acceleration=math.nan),
        then(0.0, (2, 0.0), acceleration=0.1),
    ],
)
def test_any_other_cannot(way):
    assert not is_flyable(way, THROTTLED)


def test_nor_can_one_with_more_legs_than_its_record_holds():
    way = way_of(*[(2, 0.1)] * LEGS)
    way.count += 1
    assert not is_flyable(way, THROTTLED)


def test_holding_the_course_is_one_command_and_then_a_line():
    hold_course(way := way_of(*[(7, 0.3)] * 5), -0.2, 0.1)
    assert (legs_of(way), way.acceleration) == ([(1, -0.2), (1, 0.0), (1, 0.0)], 0.1)


@seeded
@given(randoms)
def test_advancing_sends_each_command_in_turn_for_ever(rng):
    body = any_boat(rng)
    way = any_way(rng, body) if rng.random() < 0.5 else way_of((1, 0.1), (2, 0.2), (3, 0.3))
    way.acceleration = 0.1
    for expected in commands_of(way, 25):
        assert way.turn_rate[0] == expected
        advance(way)
    assert way.acceleration == 0
    assert is_flyable(way, body)
