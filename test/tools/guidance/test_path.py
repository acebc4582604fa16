import cmath
import math
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from scbf_safety.tools.guidance.path import WaypointPath


@pytest.mark.parametrize("side", [1, -1])
def test_a_corner_is_rounded_to_the_radius(side):
    path = WaypointPath([0, 100, 100 + side * 100j], radius=20)
    assert path.length == pytest.approx(160 + 10 * math.pi)
    point = path.abeam(100)
    assert point.progress == pytest.approx(80 + 5 * math.pi)
    assert point.curvature == pytest.approx(side / 20)
    assert point.offset(100) == pytest.approx(-1j * side * 20 * (math.sqrt(2) - 1))


def test_the_path_goes_on_before_its_start_and_after_its_end():
    path = WaypointPath([0, 100, 100 + 100j], radius=20)
    assert path.abeam(-30 + 5j).position == pytest.approx(-30)
    assert path.abeam(105 + 400j).position == pytest.approx(100 + 400j)


def test_a_path_that_returns_beside_itself_is_followed_in_order():
    path = WaypointPath([0, 100, 100 + 10j, 10j], radius=5)
    assert path.abeam(50 + 9j, progress=40).tangent == pytest.approx(1)
    assert path.abeam(50 + 1j, progress=150).tangent == pytest.approx(-1)


def test_straight_on_and_straight_back_need_no_arc():
    path = WaypointPath([0, 50, 100, 0], radius=20)
    assert path.length == pytest.approx(150)
    assert path.abeam(76).tangent == pytest.approx(-1)


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.lists(st.tuples(st.floats(5, 200), st.floats(-3, 3)), min_size=1, max_size=6))
@example([(5.0, 1e-227), (6.0, 0.0)])  # a corner so slight that its square underflows
def test_any_path_is_continuous_and_progress_along_it_only_grows(legs):
    lengths, turns = np.array(legs).T
    waypoints = [0j, *np.cumsum(lengths * np.exp(1j * np.cumsum(turns))).tolist()]
    path = WaypointPath(waypoints, radius=30)
    outline = path.outline()
    assert cmath.isclose(outline[-1], waypoints[-1], abs_tol=1e-6)
    assert sum(abs(b - a) for a, b in pairwise(outline)) == pytest.approx(path.length, rel=0.01)
    progress = 0.0
    for position in outline:
        point = path.abeam(position, progress)
        assert point.progress >= progress - 1e-6
        assert abs(point.offset(position)) < 1e-5
        progress = point.progress
