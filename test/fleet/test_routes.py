"""A planner's route tells the filter where it will turn or stop."""

import cmath
import math

import pytest

from scbf_safety import Level, Track
from test.fleet.sea import Boat, fleet_of, said, tell, voyage

CORNER = [(0, 0), (60, 0), (60, 200)]
DRIFTER = (130 + 0j, -0.2 + 0j)  # It would be met just beyond the corner.


def sail(route, waypoints, other=DRIFTER, seconds=220, resend=True, **parameters):
    """The number of overridden steps, and the closest approach."""
    fleet, boat = fleet_of("a", period=0.5, **parameters), Boat(0j, 0.0)
    waypoints, overridden, closest = [complex(*each) for each in waypoints[1:]], 0, math.inf

    def before_step(now):
        fleet.tracks(now, "map", [Track("other", now, other[0] + other[1] * now, other[1])])
        if route and (resend or now == 0):
            fleet.route("a", now, "map", route)
        if len(waypoints) > 1 and abs(boat.position - waypoints[0]) < 1:
            waypoints.pop(0)
        boat.goal = waypoints[0]

    for step in voyage(fleet, {"a": boat}, seconds, before_step=before_step):
        overridden += step.result.overridden[0]
        closest = min(closest, abs(other[0] + other[1] * step.time - boat.position))
    return overridden, closest


def test_a_conflict_beyond_a_corner_of_the_route_is_none():
    assert sail(None, CORNER)[0] > 0
    assert sail(CORNER, CORNER)[0] == 0


@pytest.mark.parametrize("other", [(60 + 14j, 0j), (60 + 150j, -0.6j), (150 + 30j, -0.5 + 0j)])
def test_a_conflict_round_the_corner_is_cleared(other):
    overridden, closest = sail(CORNER, CORNER, other)
    assert overridden > 0
    assert closest >= 10


def test_a_stale_route_is_ignored():
    assert sail(CORNER, CORNER, resend=False, route_timeout=5) == sail(None, CORNER)


@pytest.mark.parametrize("route", [[(0, 30), (60, 30), (60, 200)], CORNER[::-1]])
def test_a_route_that_is_not_followed_is_ignored(route):
    ahead = [(0, 0), (500, 0)]
    assert sail(route, ahead) == sail(None, ahead)


@pytest.mark.parametrize("end", [[(60, 200)], []], ids=["turns", "stops"])
@pytest.mark.parametrize("other", [DRIFTER, (73 + 0j, 0j), (73 - 73j, 0.5j), (190 + 0j, -0.8 + 0j)])
def test_a_planner_that_breaks_its_word_is_still_protected(end, other):
    assert sail([(0, 0), (60, 0), *end], [(0, 0), (500, 0)], other)[1] >= 10


def test_without_a_route_a_lone_buoy_beyond_the_goal_is_left_until_it_matters():
    overridden, closest = sail(None, CORNER, (85 + 0j, 0j))
    assert overridden == 0
    overridden, closest = sail(None, [(0, 0), (500, 0)], (85 + 0j, 0j))
    assert overridden > 0
    assert closest >= 10


def test_a_route_in_the_vehicles_own_frame_is_moved_with_it():
    fleet = fleet_of("a", frame="map", overrides={"a": {"origin": [100, 0, math.pi / 2]}})
    fleet.route("a", 0.0, "odom", [(0, 0), (10, 0)])
    tell(fleet, 0.0, "a", frame="odom")
    end = complex(*fleet.step(0.0).agents.routes["a"][1])
    assert cmath.isclose(end, 100 + 10j)


@pytest.mark.parametrize("points", [[(0, 0), (math.nan, 1)], [1, 2, 3], [(0, 0)] * 20_001, "ab"])
def test_an_unusable_route_is_named_and_replaces_the_last(points):
    fleet = fleet_of("a")
    fleet.route("a", 0.0, "map", CORNER)
    tell(fleet, 0.0, "a")
    assert fleet.step(0.0).agents.routes
    fleet.route("a", 0.1, "map", points)
    step = fleet.step(0.1)
    assert not step.agents.routes
    assert "a/route" in said(step, Level.WARN)


def test_a_programs_route_in_the_common_frame_stays_there_whatever_the_odometry_is_called():
    fleet = fleet_of("a", frame="map", overrides={"a": {"origin": [100, 50]}})
    tell(fleet, 0.0, "a", frame="map")
    fleet.route("a", 0.0, "map", [(100, 50), (130, 50)])
    assert fleet.step(0.0).agents.routes["a"].tolist() == [[100, 50], [130, 50]]
