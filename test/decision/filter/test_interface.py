"""What every method promises its caller."""

import copy
import pickle
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numba.core import event

from benchmarks.campaign import voyage_of
from benchmarks.voyage import sail
from scbf_safety import (
    AgentOverride,
    Agents,
    ConfigError,
    Limits,
    Obstacles,
    SafetyFilter,
    Status,
    Uncertainty,
)
from test.decision.filter.scenes import BOAT, PAPER, buoy, one, quick, scatter, using
from test.paper.plain import rotation

CONFIGS = {
    "scbf": PAPER,
    "hocbf": using("hocbf"),
    "predictive": replace(BOAT, limits=PAPER.limits),
}
every_method = pytest.mark.parametrize("config", CONFIGS.values(), ids=CONFIGS)
seeds = st.integers(0, 10**6)


def fresh(config, *inputs):
    return SafetyFilter(config).step(0.0, *inputs)


@every_method
@quick
@given(seeds, st.floats(-np.pi, np.pi), st.sampled_from([(0, 0), (569_000, 7_034_000)]))
def test_turning_and_moving_the_world_changes_nothing(config, seed, angle, origin):
    agents, obstacles, *nominal = scatter(seed)
    turn = rotation(angle).T
    moved = (
        replace(agents, position=agents.position @ turn + origin, heading=agents.heading + angle),
        replace(
            obstacles,
            position=obstacles.position @ turn + origin,
            velocity=obstacles.velocity @ turn,
            acceleration=obstacles.acceleration @ turn,
        ),
    )
    expected = fresh(config, agents, obstacles, *nominal).turn_rate
    assert fresh(config, *moved, *nominal).turn_rate == pytest.approx(expected, abs=1e-5)


@every_method
def test_rows_may_come_in_another_order_at_every_step(config):
    run = voyage_of("crowd", 0)
    run = replace(run, config=replace(run.config, method=config.method), patience=0.3)
    steady, shuffled = SafetyFilter(run.config), SafetyFilter(run.config)
    rng = np.random.default_rng(0)

    def pick(bodies, rows):
        fields = {name: value for name, value in vars(bodies).items() if np.ndim(value)}
        return type(bodies)(**{name: np.asarray(value)[rows] for name, value in fields.items()})

    def step(time, agents, obstacles, turn_rate, acceleration):
        result = steady.step(time, agents, obstacles, turn_rate, acceleration)
        rows, others = rng.permutation(len(agents.ids)), rng.permutation(len(obstacles.ids))
        again = shuffled.step(time, pick(agents, rows), pick(obstacles, others), turn_rate[rows])
        assert again.turn_rate.tolist() == result.turn_rate[rows].tolist()
        assert again.causes == result.causes
        return result

    assert len(run.start) > 2
    assert (sail(run, step).status > Status.NOMINAL).any()


@every_method
@quick
@given(seeds, st.sampled_from([0.0, 0.01, 1.0]), st.sampled_from([0.0, -1.0, 1e-9, 30.0]))
def test_commands_are_finite_and_within_limits_however_odd_the_state(config, seed, spread, pace):
    agents, obstacles, turn_rate, acceleration = scatter(seed)
    agents = replace(agents, position=agents.position * spread, speed=agents.speed * pace)
    obstacles = replace(obstacles, position=obstacles.position * spread)
    safety = SafetyFilter(config)
    for time in (0.0, 0.2, 0.2, 500.0):
        result = safety.step(time, agents, obstacles, turn_rate * 1e6**spread, acceleration * 99)
        assert (abs(result.turn_rate) <= 0.5).all()
        assert (abs(result.acceleration) <= 0.25).all()
        assert all(np.isfinite(plan).all() for plan in result.plans.values())
        assert spread == 1 or result.status == Status.SEPARATION_LOST


@every_method
def test_step_leaves_its_arguments_and_its_earlier_results_alone(config):
    inputs, safety = scatter(1), SafetyFilter(config)
    before = pickle.dumps(inputs)
    first = safety.step(0, *inputs)
    expected = fresh(config, *copy.deepcopy(inputs))
    safety.step(0.2, *scatter(2))
    assert pickle.dumps(inputs) == before
    assert (first.pairs, first.causes) == (expected.pairs, expected.causes)
    assert pickle.dumps(dict(first.plans)) == pickle.dumps(dict(expected.plans))


@every_method
def test_bodies_come_and_go_and_an_empty_fleet_is_fine(config):
    safety = SafetyFilter(config)
    assert safety.step(0, Agents([], [], [], []), buoy(0), []).turn_rate.shape == (0,)
    assert safety.step(0.2, one(), buoy(13, 1), [0.0]).turn_rate[0] < 0
    result = safety.step(0.4, one(0.1), Obstacles(), [0.123])
    assert (result.turn_rate[0], result.status) == (0.123, Status.NOMINAL)


def test_q_is_remembered_by_id_and_forgotten_with_it():
    safety, both = SafetyFilter(PAPER), Agents(["0", "a"], [[0, 90], [0, 0]], [0, 0], [0.55] * 2)
    assert safety.step(0, one(), buoy(15, -1), [0]).pairs[0].q == 1
    assert safety.step(1, both, buoy(15, 1), [0, 0]).pairs[0].q == 1  # within the hysteresis
    safety.step(2, one(), None, [0])
    assert safety.step(3, one(), buoy(15, 1), [0]).pairs[0].q == -1


def test_a_clock_that_runs_back_resets_the_filter():
    safety = SafetyFilter(PAPER)
    safety.step(50, one(), buoy(15, -1), [0])
    assert safety.step(0, one(), buoy(15, 1), [0]).pairs[0].q == -1


@pytest.mark.parametrize("method", ["scbf", "predictive"])
def test_the_result_says_who_was_overridden_and_because_of_whom(method):
    fleet = Agents(["far", "near"], [[0, 500], [0, 0]], [0, 0], [0.55, 0.55])
    result = fresh(using(method, BOAT), fleet, buoy(18), [0.1, 0.0])
    assert result.overridden.tolist() == [False, True]
    assert result.agent_status.tolist() == [Status.NOMINAL, Status.FILTERED]
    assert result.causes == {"near": ("buoy",)}
    (pair,) = result.pairs
    assert (pair.first, pair.second, pair.distance, pair.h0, pair.q) == (
        "near",
        "buoy",
        18,
        -224,
        -1,
    )
    assert pair.h2 < 0


def test_a_printed_result_shows_the_status_and_each_turn_rate():
    shown = repr(fresh(BOAT, one(), None, [0.25]))
    assert shown == "FilterResult(NOMINAL, ids=('a',), turn_rate=[0.25])"


@pytest.mark.parametrize("mode", ["barycenter", "both"])
@pytest.mark.parametrize(
    "change", [{"formation_radius": 30}, {"uncertainty": Uncertainty(3, 3, 9)}]
)
def test_a_formation_gives_way_by_its_new_settings_at_once(mode, change):
    before = replace(BOAT, obstacle_mode=mode)
    after, safety = replace(before, **change), SafetyFilter(before)
    pair = Agents(["a", "b"], [[0, -20], [0, 20]], [0, 0], [0.55] * 2)
    inputs = pair, buoy(50, 36), [0, 0]
    assert safety.step(0.0, *inputs).status == Status.NOMINAL
    safety.reconfigure(after)
    turn_rate = safety.step(0.0, *inputs).turn_rate
    assert (turn_rate < 0).all()
    assert turn_rate == pytest.approx(fresh(after, *inputs).turn_rate)


@every_method
def test_two_agents_keep_the_larger_of_their_separations(config):
    fleet = Agents(["a", "b"], [[0, 0], [0, 25]], [0, 0], [0.55, 0.55])
    assert fresh(config, fleet, None, [0, 0]).status == Status.NOMINAL
    wide = replace(config, overrides={"b": AgentOverride(separation=30)})
    assert fresh(wide, fleet, None, [0, 0]).causes == {"a": ("b",), "b": ("a",)}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"agents": one(heading=np.nan)}, "agent 'a': heading is not finite"),
        ({"agents": one(y=1e200)}, "agent 'a': position is too large"),
        ({"agents": replace(one(), position=[0, 0])}, r"agents.position .*\(1, 2\).*'a'"),
        ({"agents": replace(one(), speed=["fast"])}, "agents.speed must be numbers"),
        ({"agents": replace(one(), ids="a")}, "not the one string"),
        ({"agents": replace(one(), ids=[7])}, "must be strings, not 7"),
        ({"agents": replace(one(), ids=list(map(str, range(2001))))}, "limit of 2000"),
        ({"obstacles": buoy(9, velocity=(np.inf, 0))}, "obstacle 'buoy': velocity is not finite"),
        ({"obstacles": buoy(9, radius=-1)}, "obstacle 'buoy': safety_radius is negative"),
        ({"obstacles": buoy(9, name="a")}, "unique, and 'a' is not"),
        ({"obstacles": replace(buoy(9), plans={"buoy": [1, 2]})}, "obstacle 'buoy': its plan"),
        ({"obstacles": replace(buoy(9), plans={"buoy": [[0, 9, 0], [1, 9]]})}, r"\(k, 3\) rows"),
        ({"obstacles": replace(buoy(9), plans={"buoy": [[2, 9, 0], [1, 9, 0]]})}, "must not fall"),
        ({"obstacles": replace(buoy(9), plans={"a": []})}, "plans has 'a', which is not an obst"),
        ({"obstacles": replace(buoy(9), plans={"x": []})}, "plans has 'x', which is not an obst"),
        ({"obstacles": replace(buoy(9), guessed=["a"])}, "guessed has 'a', which is not an obst"),
        ({"obstacles": replace(buoy(9), guessed=["x"])}, "guessed has 'x', which is not an obst"),
        ({"agents": replace(one(), routes={"buoy": []})}, "routes has 'buoy', which is not an ag"),
        ({"agents": replace(one(), routes={"x": []})}, "routes has 'x', which is not an agent"),
        ({"turn_rate": [np.nan]}, "agent 'a': turn_rate is not finite"),
        ({"acceleration": [0, 0]}, r"acceleration must have shape \(1,\)"),
        ({"time": np.nan}, "time must be a finite number"),
        ({"drift": [1]}, "drift must be two finite numbers"),
        ({"drift": 0.1 + 0.2j}, "drift must be two finite numbers"),
    ],
)
def test_bad_input_is_named_and_leaves_the_filter_working(change, message):
    good = {"time": 0, "agents": one(), "obstacles": buoy(14), "turn_rate": [0]}
    safety = SafetyFilter(BOAT)
    with pytest.raises(ValueError, match=message):
        safety.step(**good | change)
    assert safety.step(**good).turn_rate == SafetyFilter(BOAT).step(**good).turn_rate


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Limits(0, 1, 1, 0), "limits.turn_rate must be above 0, not 0"),
        (lambda: Limits(1, 2, 1, 0), r"limits.min_speed \(2\) is above"),
        (lambda: Uncertainty(latency=-1), "uncertainty.latency must be at least 0"),
        (lambda: replace(BOAT, separation="10"), "separation must be a number"),
        (lambda: replace(BOAT, separation=10**400), "separation must be finite"),
        (lambda: replace(BOAT, theta=2), "theta must be below"),
        (lambda: replace(BOAT, method="orca"), "one of predictive, scbf, hocbf"),
        (lambda: replace(BOAT, adjust_speed="false"), "adjust_speed must be true or false"),
        (lambda: replace(BOAT, limits=(0.5, 1, 1, 0)), "limits must be of type Limits"),
        (lambda: replace(BOAT, keep_in=[[0, 0], [9, 0], [9]]), r"keep_in must be a list of \[x, y"),
        (lambda: replace(BOAT, keep_out=[[[0, 0], [9, 0], [9, 9]]] * 6667), "20001 vertices"),
        (lambda: replace(BOAT, overrides={"a": 5}), "overrides.a must be"),
        (lambda: replace(PAPER, adjust_speed=True), "adjust_speed needs method predictive"),
    ],
)
def test_a_bad_setting_is_named(build, message):
    with pytest.raises(ConfigError, match=message):
        build()


def test_no_step_compiles_anything():
    runs = [voyage_of(family, 1) for family in ("rough", "tideway", "throttle")]
    runs.append(replace(runs[0], config=replace(runs[0].config, obstacle_mode="both")))
    steps = [SafetyFilter(run.config).step for run in runs]
    paper, (agents, *rest) = SafetyFilter(PAPER), scatter(0)
    with event.install_recorder("numba:compiler_lock") as compiler:
        for run, step in zip(runs, steps, strict=True):
            sail(replace(run, patience=0.4), step)
        paper.step(0, replace(agents, position=np.asfortranarray(agents.position, "f4")), *rest)
    assert not compiler.buffer


def test_importing_the_package_loads_nothing_heavy():
    heavy = "{'rclpy', 'matplotlib', 'shapely', 'rosbags', 'pyproj'}"
    code = f"import sys, scbf_safety; print(*{heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""
