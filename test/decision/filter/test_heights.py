"""Bodies that stay apart in height are no conflict."""

import math
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from scbf_safety import Agents, InputError, Obstacles, SafetyFilter, Status
from test.decision.filter.scenes import PLANE, quick, scatter, using

LAYERED = replace(PLANE, vertical_separation=30.0)
every_method = pytest.mark.parametrize("method", ["predictive", "scbf"])


def status(config, height, climb=0.0, own_height=100.0, distance=120.0):
    own = Agents(["a"], [[0, 0]], [0], [20], height=[own_height])
    other = Obstacles(["b"], [[distance, 5]], [[-20, 0]], [50], height=[height], climb=[climb])
    return SafetyFilter(config).step(0, own, other, [0.0]).status


@every_method
@pytest.mark.parametrize(("height", "climb"), [(131, 0), (69, 0), (140, 5), (400, -1)])
def test_a_body_that_stays_apart_passes_overhead(method, height, climb):
    assert status(using(method, LAYERED), height, climb) == Status.NOMINAL
    assert status(using(method, LAYERED), height, climb, distance=0) == Status.NOMINAL


@every_method
@pytest.mark.parametrize(("height", "climb"), [(129, 0), (135, -5), (65, 5), (math.nan, 0)])
def test_one_that_is_level_soon_or_at_an_unknown_height_is_a_conflict(method, height, climb):
    assert status(using(method, LAYERED), height, climb) != Status.NOMINAL


@every_method
def test_without_our_own_height_or_the_setting_every_body_is_level(method):
    assert status(using(method, LAYERED), 900, own_height=math.nan) != Status.NOMINAL
    assert status(using(method, PLANE), 900) != Status.NOMINAL


@quick
@given(st.integers(0, 1000), st.sampled_from(["predictive", "scbf"]))
def test_level_bodies_get_the_commands_of_the_plane(seed, method):
    agents, obstacles, *nominal = scatter(seed)
    flat = using(method)
    expected = SafetyFilter(flat).step(0, agents, obstacles, *nominal).turn_rate
    agents, obstacles = replace(agents, height=range(6)), replace(obstacles, height=range(3))
    layered = SafetyFilter(replace(flat, vertical_separation=6.0))
    assert layered.step(0, agents, obstacles, *nominal).turn_rate.tolist() == expected.tolist()


def test_an_infinite_height_is_refused_by_name():
    with pytest.raises(InputError, match=r"'b'.*height"):
        status(LAYERED, math.inf)
