"""The paper's propositions, and the derivatives behind the rows."""

import cmath
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from scbf_safety import Limits
from scbf_safety.paper import barrier
from scbf_safety.paper.switching import UNSET, next_q
from scbf_safety.paper.theorem import best_theta, theorem_margin
from test.decision.filter.scenes import PAPER, quick

angles = st.floats(-math.pi, math.pi)
offsets = st.builds(cmath.rect, st.floats(1, 200), angles)
velocities = st.builds(cmath.rect, st.floats(0.1, 5), angles)
thetas = st.floats(0.05, 1.5)
sides = st.sampled_from([-1, 1])
penalties = st.sampled_from([barrier.printed_penalty, barrier.tight_penalty])


def h2(p, v_i, v_j, q, theta, penalty=barrier.printed_penalty):
    return barrier.h2(p, v_i, v_j, 10.0, 0.7, cmath.rect(1, q * theta), penalty(theta))


def slope(function):
    return (function(1e-5) - function(-1e-5)) / 2e-5


@quick
@given(offsets, velocities, velocities)
def test_h1_is_the_rate_of_h0_plus_its_class_k_term(p, v_i, v_j):
    rate = slope(lambda t: barrier.h0(p + (v_j - v_i) * t, 10.0))
    expected = rate + 0.7 * barrier.h0(p, 10.0)
    assert barrier.h1(p, v_i, v_j, 10.0, 0.7) == pytest.approx(expected, abs=1e-4)


@quick
@given(offsets, velocities, velocities, velocities, velocities, sides, thetas, penalties)
def test_the_drift_term_matches_finite_differences(p, v_i, v_j, a_i, a_j, q, theta, penalty):
    expected = slope(
        lambda t: h2(p + (v_j - v_i) * t, v_i + a_i * t, v_j + a_j * t, q, theta, penalty)
    )
    drift = barrier.h2_drift(p, v_i, v_j, a_i, a_j, 0.7, cmath.rect(1, q * theta), penalty(theta))
    assert drift == pytest.approx(expected, rel=1e-5, abs=1e-3)


@quick
@given(offsets, velocities, velocities, sides, thetas)
def test_the_turn_gains_match_finite_differences(p, v_i, v_j, q, theta):
    expected = (
        slope(lambda angle: h2(p, v_i * cmath.rect(1, angle), v_j, q, theta)),
        slope(lambda angle: h2(p, v_i, v_j * cmath.rect(1, angle), q, theta)),
    )
    gains = barrier.h2_turn_gains(p, v_i, v_j, cmath.rect(1, q * theta))
    assert gains == pytest.approx(expected, abs=1e-4)


@quick
@given(offsets, velocities, velocities, sides, thetas, penalties)
def test_h1_is_at_most_h2(p, v_i, v_j, q, theta, penalty):
    assert barrier.h1(p, v_i, v_j, 10.0, 0.7) <= h2(p, v_i, v_j, q, theta, penalty) + 1e-9


@quick
@given(offsets, st.floats(0.1, 5), velocities, sides, thetas)
def test_a_critical_point_has_the_synergy_gap_and_jumps(p, u, v_j, q, theta):
    v_i = cmath.rect(u, cmath.phase(p) - q * theta)
    gain, _ = barrier.h2_turn_gains(p, v_i, v_j, cmath.rect(1, q * theta))
    assert gain == pytest.approx(0, abs=1e-9)
    gap = h2(p, v_i, v_j, q, theta) - h2(p, v_i, v_j, -q, theta)
    assert gap == pytest.approx(2 * u * abs(p) * (1 - math.cos(2 * theta)))
    assert next_q(q, p, v_i, cmath.rect(1, theta)) == -q


@quick
@given(offsets, velocities, velocities, sides, thetas)
def test_q_jumps_just_when_h2_falls_by_the_hysteresis(p, v_i, v_j, q, theta):
    fall = h2(p, v_i, v_j, q, theta) - h2(p, v_i, v_j, -q, theta)
    delta = abs(v_i) * abs(p) * (1 - math.cos(2 * theta))
    if next_q(q, p, v_i, cmath.rect(1, theta)) == q:
        assert fall <= delta + 1e-9
    else:
        assert fall >= delta - 1e-9 > 0


@pytest.mark.parametrize(("bearing", "q"), [(0.01, -1), (-0.01, 1), (0.0, -1), (-1e-10, -1)])
def test_a_new_pair_turns_away_and_to_starboard_on_a_tie(bearing, q):
    assert next_q(UNSET, cmath.rect(30, bearing), 1 + 0j, cmath.rect(1, 0.7)) == q


def test_the_papers_own_parameters_do_not_meet_its_theorem():
    assert best_theta(PAPER.limits, 10, 1e-9, obstacle_speed=0)[1] == pytest.approx(-0.25 / 0.3)
    assert best_theta(PAPER.limits, 10, 1, obstacle_speed=0)[1] == pytest.approx(-1 - 0.25 / 0.3)


def test_the_best_theta_is_the_supremum_of_the_margin():
    agile = Limits(2.0, 1.0, 1.0, 0.0)
    theta, margin = best_theta(agile, 10, 0.1, obstacle_speed=0.5)
    assert (theta, margin) == pytest.approx((math.pi / 2, 8 - 2 * math.sqrt(5) - 0.3 - 0.15))
    assert all(theorem_margin(agile, 10, 0.1, k / 20, 0.5) < margin for k in range(1, 31))


def test_the_theorem_never_applies_to_a_vehicle_that_can_stop():
    assert best_theta(Limits(2.0, 0.0, 1.0, 0.0), 10, 0.1, obstacle_speed=0.5)[1] == -math.inf
