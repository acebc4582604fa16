"""The paper's methods against their plain formulation, and what they do when it has no answer."""

from dataclasses import replace

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize

from benchmarks.voyage import Target, sail
from scbf_safety import AgentOverride, Agents, Limits, Obstacles, SafetyFilter, Status
from scbf_safety.decision.filter.gains import Gains, gains_for
from scbf_safety.decision.filter.intake import Intake
from scbf_safety.decision.qp import sparse as sparse_qp
from scbf_safety.kernels.neighbours import near_bodies
from scbf_safety.kernels.records import BODY
from scbf_safety.model.roster import Roster
from scbf_safety.paper.rows import cut_off
from test.decision.filter.scenes import BOAT, PAPER, buoy, one, quick, scatter, using, voyage
from test.paper.plain import Plain

compiled = numba.njit(lambda *arguments: near_bodies(*arguments))

MIXED = {
    "a1": AgentOverride(Limits(0.9, 0.3, 0.8, 0.25), 12.0),
    "a2": AgentOverride(separation=7.0),
}


@pytest.mark.parametrize(
    "config",
    [
        PAPER,
        using("hocbf"),
        replace(PAPER, overrides=MIXED, gamma0=0.6, gamma2=0.07, theta=0.4),
        replace(PAPER, obstacle_mode="barycenter", formation_radius=20.0),
        replace(PAPER, obstacle_mode="both"),
    ],
    ids=["scbf", "hocbf", "mixed", "barycenter", "both"],
)
def test_the_answer_is_that_of_a_second_solver(config):
    solved = 0
    for seed in range(70):
        agents, obstacles, nominal, acceleration = scatter(seed, 5, 2)
        if config.obstacle_mode != "pairwise":  # in company, with obstacles outside the formation
            agents = replace(agents, heading=agents.heading / 4)
            centre = agents.position.mean(axis=0)
            ahead = max(np.hypot(*(agents.position - centre).T)) + 16
            obstacles = replace(obstacles, position=centre + np.array([[ahead, 3], [9, ahead]]))
        result = SafetyFilter(config).step(0, agents, obstacles, nominal, acceleration)
        expected = Plain(config).step(agents, obstacles, nominal, acceleration)
        assert (expected is None) == (result.status >= Status.NO_SAFE_COMMAND)
        if expected is not None:
            assert result.turn_rate == pytest.approx(expected, abs=1e-8)
            solved += result.overridden.any()
    assert solved >= 10


def test_it_stays_with_the_plain_formulation_through_the_jumps_of_a_closed_loop():
    safety, plain, jumps = SafetyFilter(replace(PAPER, period=0.5)), Plain(PAPER), []

    def step(time, *inputs):
        result, expected = safety.step(time, *inputs), plain.step(*inputs)
        if expected is not None:
            assert result.turn_rate == pytest.approx(expected, abs=1e-8)
        for first, second, q in result.switches:
            assert plain.q[first, second] == q
            jumps.append(q)
        return result

    start = np.array([-30, 30 + 4j, 3 - 30j])
    sail(voyage(safety.config, start, -start, Target(25j, -0.1j, 8.0), patience=1.0), step)
    assert set(jumps) == {-1, 1}


def test_q_jumps_as_printed_for_every_pair_however_far_apart():
    fleet, obstacles, nominal, _ = scatter(3, 2, 600, pitch=60.0)
    safety, plain, jumped = SafetyFilter(PAPER), Plain(PAPER), 0
    for turn in (0.0, 0.01, 0.02, 0.5, 0.49, 2.0):
        turned, before = replace(fleet, heading=fleet.heading + turn), dict(plain.q)
        plain.rows(turned, obstacles, [0, 0])
        expected = {(*pair, -q) for pair, q in before.items() if plain.q[pair] != q}
        assert set(safety.step(0, turned, obstacles, nominal).switches) == expected
        jumped += len(expected)
    assert jumped > 300


def test_a_group_too_large_for_the_dense_solver_gets_the_same_answer_from_osqp(monkeypatch):
    config, calls, solve = replace(PAPER, obstacle_mode="both"), [], sparse_qp.solve_group
    monkeypatch.setattr(sparse_qp, "solve_group", lambda *a: calls.append(1) or solve(*a))
    fleet, _, nominal, acceleration = scatter(1, 102, 0, pitch=60.0)
    fleet = replace(fleet, heading=fleet.heading / 8)
    centre = fleet.position.mean(axis=0)
    ahead = max(np.hypot(*(fleet.position - centre).T))
    for gap, status in ((16.5, Status.FILTERED), (10.5, Status.NO_SAFE_COMMAND)):
        rock = buoy(centre[0] + ahead + gap, centre[1] + 9)
        result = SafetyFilter(config).step(0, fleet, rock, nominal, acceleration)
        assert result.status == status
        assert (abs(result.turn_rate) <= 0.5).all()
        if status == Status.FILTERED:
            plain = Plain(replace(config, obstacle_mode="barycenter"))
            g, b = plain.rows(fleet, rock, acceleration, pairs=False)
            assert result.turn_rate == pytest.approx(plain.solve(g, b, fleet, nominal), abs=1e-5)
    assert len(calls) == 2


def test_an_infeasible_qp_gives_the_least_violating_command_and_says_so():
    walls = Obstacles(["l", "r"], [[9, 7], [9, -7.5]], np.zeros((2, 2)), [10.0, 10.0])
    result = SafetyFilter(PAPER).step(0, one(), walls, [0.4])
    g, b = Plain(PAPER).rows(one(), walls, [0.0])
    scale = np.hypot(*np.array(walls.position).T)
    best = minimize(lambda r: (np.maximum((g @ r - b) / scale, 0) ** 2).sum(), [0], tol=1e-12)
    assert result.status == Status.NO_SAFE_COMMAND
    assert result.turn_rate == pytest.approx(best.x, abs=1e-5)
    assert set(result.causes["a"]) == {"l", "r"}


@pytest.mark.parametrize(("method", "kept"), [("scbf", True), ("hocbf", False)])
def test_exactly_head_on_only_the_hybrid_barrier_keeps_separation(method, kept):
    log = sail(voyage(using(method), 0, 90, Target(60, -0.2, 10.0)))
    assert (log.closest >= 1) == kept
    assert (log.position[:, 0].imag.min() < -5) == kept


def test_the_nearest_neighbours_variant_drops_only_the_rows_of_farther_agents():
    fleet = Agents(
        list("abcd"), [[0, 0], [0, -12], [16, 1], [16, 13]], [0, -1.6, 3.1, 1.6], [0.55] * 4
    )
    pairs = {
        count: {
            (pair.first, pair.second)
            for pair in SafetyFilter(replace(PAPER, neighbours=count))
            .step(0, fleet, None, [0] * 4)
            .pairs
        }
        for count in (1, 2, None)
    }
    assert pairs == {1: set(), 2: {("a", "c")}, None: {("a", "c")}}


def test_a_stalled_barycenter_falls_back_on_pairwise_rows():
    fleet = Agents(["a", "b"], [[0, 0], [-30, 0]], [0, np.pi], [0.5, 0.5])
    result = SafetyFilter(replace(PAPER, obstacle_mode="barycenter")).step(
        0, fleet, buoy(14), [0, 0]
    )
    assert result.turn_rate[0] < 0
    assert result.causes == {"a": ("buoy",)}


@quick
@given(st.integers(0, 10**6), st.floats(0.02, 3), st.floats(0.02, 3))
def test_the_cut_off_drops_no_row_that_the_turn_limit_does_not_satisfy(seed, gamma0, gamma2):
    config = replace(PAPER, gamma0=gamma0, gamma2=gamma2)
    agents, obstacles, nominal, acceleration = scatter(seed, 2, 0)
    intake = Intake(config, Roster(agents.ids))
    reach = 10 + cut_off(
        intake.read(agents, obstacles, nominal, acceleration, None, 0j).view(np.recarray), 2
    )
    g, b = Plain(config).rows(
        replace(agents, position=[[0, 0], [reach, 0]]), obstacles, acceleration
    )
    assert 0.5 * abs(g).sum() <= b[0]


@quick
@given(st.integers(0, 10**6), st.integers(1, 80), st.sampled_from([0.0, -6e6]))
def test_the_grid_finds_just_the_pairs_within_reach(seed, agents, origin):
    rng, bodies = np.random.default_rng(seed), np.zeros(90, BODY).view(np.recarray)
    bodies.position = origin + rng.normal(0, 100, (90, 2)) @ [1, 1j] * rng.choice([1, 1, 50], 90)
    reach = rng.uniform(0, rng.choice([20, 60, 900]), 90)
    start, near = compiled(bodies.view(np.ndarray), agents, reach)
    for i in range(agents):
        within = abs(bodies.position - bodies.position[i]) <= reach + reach[i]
        assert sorted(near[start[i] : start[i + 1]]) == [
            j for j in np.flatnonzero(within) if j != i
        ]


def test_left_out_gains_follow_the_turn_limit():
    assert gains_for(using("scbf", BOAT)) == Gains(1.0, 0.1, np.pi / 4)
    assert gains_for(replace(BOAT, period=1.0)).gamma2 == 1.0
