"""The decentralised mode: one filter per vehicle, and the others as peers."""

import math

import numpy as np
import pytest

from scbf_safety.model.diagnostics import Level
from test.fleet.sea import fleet_of, obstacle, said, tell
from test.fleet.swaps import swap

PATH = [(10.0, 0.0, 50.0), (30.0, 10.0, 50.0)]


def pair():
    fleet = fleet_of("a", peers=["a", "b"])
    tell(fleet, 10, "a")
    tell(fleet, 10, "b", 50j, nominal=None)
    return fleet


def test_a_peer_is_an_obstacle_with_its_plan():
    fleet = pair()
    for name in ("a", "b", "stranger"):
        fleet.plan(name, 10, 10, "map", PATH)
    step = fleet.step(10)
    assert list(step.commands) == ["a"]
    assert obstacle(step, "b") == (50j, 0.5, 10)
    assert list(step.obstacles.plans) == ["b"]
    np.testing.assert_array_equal(step.obstacles.plans["b"], PATH)


def test_a_plan_is_forgotten_once_withdrawn_or_old():
    for now, withdraw in ((10.1, True), (11.5, False)):
        fleet = pair()
        fleet.plan("b", 10, 10, "map", PATH)
        if withdraw:
            fleet.plan("b", now, now, "map", [])
        tell(fleet, now, "a")
        tell(fleet, now, "b", 50j, nominal=None)
        step = fleet.step(now)
        assert (step.obstacles.ids, step.obstacles.plans, fleet.dropped) == (("b",), {}, {})


def test_a_plan_on_another_clock_is_moved_onto_ours():
    fleet = pair()
    fleet.plan("b", 10, 1e6 + 10, "map", np.add(PATH, (1e6, 0, 0)))
    np.testing.assert_allclose(fleet.step(10).obstacles.plans["b"], PATH)


@pytest.mark.parametrize(
    ("stamp", "frame", "path"),
    [
        (10, "map", [(10, math.nan, 0), (11, 0, 0)]),
        (10, "map", PATH[::-1]),
        (10, "map", [(10, 0), (11, 0)]),
        (10, "map", [(10 + k, k, 50) for k in range(1001)]),
        (10, "odom", PATH),
        (9.9, "map", PATH),
        (10, "map", [(10, 10**400, 0), (11, 0, 0)]),
    ],
)
def test_a_bad_plan_is_dropped_and_the_last_good_one_kept(stamp, frame, path):
    fleet = pair()
    fleet.plan("b", 10, 10, "map", np.add(PATH, (0, 1, 0)))
    fleet.plan("b", 10, stamp, frame, path)
    assert fleet.step(10).obstacles.plans["b"][0, 1] == 1
    assert fleet.dropped == {"plans": 1}


def test_a_peer_that_falls_silent_is_an_error_and_grows():
    fleet = pair()
    tell(fleet, 15, "a")
    step = fleet.step(15)
    assert "b/odom is 5.0 s old" in said(step, Level.ERROR)
    assert obstacle(step, "b")[2] > 11


@pytest.mark.voyage
@pytest.mark.parametrize(("drop", "delay"), [(0.0, 0), (0.2, 2)])
@pytest.mark.parametrize(
    ("vehicle", "count"),
    [("boat", 2), ("boat", 4), ("fixed-wing", 3), ("fixed-wing", 8), ("ship", 5), ("ship", 8)],
)
def test_swaps_keep_separation_and_arrive(vehicle, count, drop, delay):
    outcome = swap(vehicle, count, drop, delay)
    assert outcome.closest >= 1
    assert outcome.arrived == count
