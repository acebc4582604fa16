"""Survey lanes: left alone where they are safe, and else a small sidestep that is shared."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scbf_safety import Level
from scbf_safety.decision.filter.lanes import lane_margins
from test.fleet.launches import CAN_STOP, Launch, Water, moored


def opposed(spacing, count=3, **water):
    """Every other launch sails west, and all meet after a minute."""
    ends = [(-120, 200), (120, -200)]
    lanes = {
        name: Launch(*(x + 1j * k * spacing for x in ends[k % 2]))
        for k, name in enumerate("abc"[:count])
    }
    return Water(lanes, **water).sail(90)


def was_steered(water):
    return any(step.result.overridden.any() for step in water.steps if step.result)


@pytest.mark.parametrize("routes", [False, True], ids=["", "routes"])
@pytest.mark.parametrize("aboard", [False, True], ids=["central", "aboard"])
@pytest.mark.parametrize("passing", ["any", "starboard"])
def test_tight_lanes_cost_a_fraction_of_a_limit(passing, aboard, routes):
    water = opposed(9.0, passing=passing, aboard=aboard, routes=routes, rough=True)
    assert min(water.closest("a", "b"), water.closest("b", "c")) >= 10
    assert max(launch.aside for launch in water.launches.values()) < 7
    assert not water.said[Level.ERROR]


@pytest.mark.parametrize("aboard", [False, True], ids=["central", "aboard"])
def test_two_neighbours_share_the_sidestep(aboard):
    asides = [launch.aside for launch in opposed(6.0, 2, aboard=aboard).launches.values()]
    assert 1 < min(asides) <= max(asides) < 4.5


@pytest.mark.parametrize("aboard", [False, True], ids=["central", "aboard"])
@pytest.mark.parametrize("side", [1, -1], ids=["port to port", "starboard to starboard"])
def test_a_passing_side_leaves_clear_lanes_alone(side, aboard):
    assert not was_steered(opposed(side * 12.0, passing="starboard", aboard=aboard, routes=True))


@pytest.mark.parametrize(
    "parameters",
    [
        {},
        {"limits": CAN_STOP},
        {"separation": 15, "uncertainty": {"position_error": 0.5, "heading_error": 0.03}},
        {"uncertainty": {"turn_lag": 0.5, "latency": 0.4}},
    ],
)
def test_the_filter_acts_below_the_spacing_that_it_states_and_not_above(parameters):
    config = opposed(50.0, 1, **parameters).fleets[0].settings.filter
    spacing = sum(lane_margins(config).values())
    assert was_steered(opposed(0.99 * spacing, 2, **parameters))
    assert not was_steered(opposed(1.01 * spacing, 2, **parameters))


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.floats(-11, 11), st.booleans(), st.booleans())
def test_a_buoy_beside_the_line_is_passed_with_little_more_than_the_missing_room(
    offset, routes, rough
):
    launch, buoy = Launch(-80, 300), 1j * offset
    Water({"a": launch}, routes=routes, rough=rough).sail(90, moored("buoy", buoy, 10))
    assert min(abs(place - buoy) for place in launch.track) >= 10
    assert launch.aside < 10 - abs(offset) + 5
    assert abs(launch.position.imag) < 1


@pytest.mark.parametrize("routes", [False, True], ids=["", "routes"])
@pytest.mark.parametrize("spacing", [10.8, 11.0, 11.2])
def test_launches_that_start_too_close_abreast_only_spread_out_a_little(spacing, routes):
    lanes = {x: Launch(1j * k * spacing, 300 + 1j * k * spacing) for k, x in enumerate("abc")}
    Water(lanes, routes=routes, rough=True).sail(100)
    assert max(launch.aside for launch in lanes.values()) < 6
