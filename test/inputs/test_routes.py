"""A planner's route, from any frame to the filter."""

import math

import numpy as np
import pytest

from test.inputs.rig import Rig, faults, ticks

CORNER = np.array([[0.0, 0.0], [20.0, 0.0], [20.0, 20.0]])
PLACES = CORNER @ (1, 1j)


def route_after(rig, start, end, *links, frame="odom"):
    for now in ticks(start, end):
        rig.tf(now, *links)
        rig.sail(now, 2 * now + 0j, frame=frame)
        step = rig.decide(now)
    route = step.agents.routes.get("robot")
    return (None if route is None else route @ (1, 1j)), faults(step)


def test_one_that_comes_before_the_odometry_waits_follows_corrections_and_times_out():
    rig = Rig(frame="map", route_timeout=3)
    rig.route("robot", 1.0, "odom", CORNER, 1.0)
    rig.step(1.0)
    assert route_after(rig, 1, 2, ("map", "odom", 5j, 0.0))[0] == pytest.approx(PLACES + 5j)
    turned = ("map", "odom", 7j, math.pi / 2)
    assert route_after(rig, 2, 3.9, turned)[0] == pytest.approx(PLACES * 1j + 7j)
    assert route_after(rig, 3.9, 4.2, turned) == (None, {})


def test_one_in_another_fixed_frame_is_named_until_tf_knows_that():
    rig = Rig()
    rig.route("robot", 1.0, "map", CORNER, 1.0)
    route, named = route_after(rig, 1, 4)
    assert route is None
    assert "tf does not join map to odom" in named["route: frame"]
    for start, shift in ((4, 5j), (5, 9j)):
        route, _ = route_after(rig, start, start + 1, ("map", "odom", shift, 0.0))
        assert route == pytest.approx(PLACES - shift)


def test_one_from_the_hulls_frame_stays_where_it_was_laid():
    rig = Rig()
    rig.sail(1.0, 30 + 0j)
    rig.route("robot", 1.0, "base_link", CORNER, 1.0)
    rig.decide(1.0)
    rig.sail(1.1, 30.2 + 0j)
    assert rig.decide(1.1).agents.routes["robot"] @ (1, 1j) == pytest.approx(PLACES + 30)


def test_it_shares_the_origin_of_its_odometry_though_every_frame_is_called_map():
    rig = Rig(frame="map", overrides={"robot": {"origin": [35, -10]}})
    rig.route("robot", 1.0, "map", CORNER, 0.0)
    assert route_after(rig, 1, 1.2, frame="map")[0] == pytest.approx(PLACES + 35 - 10j)


def test_north_east_down():
    rig = Rig(axes="ned")
    rig.route("robot", 1.0, "map_ned", CORNER, 1.0)
    assert route_after(rig, 1, 1.2, frame="map_ned")[0] == pytest.approx([0, 20j, 20 + 20j])


@pytest.mark.parametrize("points", [np.empty((0, 2)), CORNER + math.inf, np.ones((20_001, 2))])
def test_an_empty_or_unusable_one_withdraws_the_last(points):
    rig = Rig()
    rig.route("robot", 1.0, "odom", CORNER, 1.0)
    assert route_after(rig, 1, 1.2)[0] is not None
    rig.route("robot", 1.2, "odom", points, 1.2)
    route, named = route_after(rig, 1.2, 1.6)
    assert route is None
    assert (list(named), rig.dropped) == (
        (["route: shape"], {"route": 1}) if len(points) else ([], {})
    )


def test_one_that_a_wild_transform_carries_off_is_withdrawn_and_named():
    rig = Rig()
    rig.route("robot", 1.0, "chart", CORNER, 1.0)
    route, named = route_after(rig, 1, 1.2, ("odom", "chart", 1e300 + 0j, 0.0))
    assert (route, list(named), rig.dropped) == (None, ["route: shape"], {"route": 1})
