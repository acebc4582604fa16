"""The predictive method in open water."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.families import cruise_of, scale_of
from benchmarks.planners import Planner
from benchmarks.voyage import Target, sail
from scbf_safety import Agents, Limits, Obstacles, SafetyFilter, Status, Uncertainty
from scbf_safety.tools.sim.schema import Conditions
from scbf_safety.tools.sim.unicycles import Unicycles
from test.decision.filter.scenes import BOAT, PLANE, VEHICLES, buoy, one, quick, scatter, voyage

every_vehicle = pytest.mark.parametrize("config", VEHICLES.values(), ids=VEHICLES)
BLOCK = np.array([complex(x, y) for x in (-1.5, 0, 1.5) for y in (-1.5, 0, 1.5)])


def fly_as_told(config, start, heading, speed, nominal_at, time_scales, obstacles=None):
    """Run a planner that needs no help, and require that it gets none."""
    n = len(start)
    fleet = Unicycles(start, heading, speed, [config.limits] * n, Conditions(), config.period)
    safety, ids = SafetyFilter(config), [f"v{k}" for k in range(n)]
    for time in np.arange(0, time_scales * scale_of(config) / np.mean(speed), config.period):
        nominal = nominal_at(time, fleet)
        agents = Agents(ids, fleet.position.view(float).reshape(-1, 2), fleet.heading, fleet.speed)
        result = safety.step(time, agents, obstacles, nominal)
        assert result.status == Status.NOMINAL, (time, result.causes)
        assert result.turn_rate.tobytes() == nominal.tobytes()
        fleet.wanted_turn_rate = nominal
        fleet.advance()


@every_vehicle
def test_a_close_formation_cruises_and_turns_as_one_untouched(config):
    limit, time_scale = config.limits.turn_rate, scale_of(config) / cruise_of(config)

    def nominal(time, fleet):
        wiggle = 0.02 * np.sin(time / time_scale + np.arange(9))
        return Planner().turn_rate((time > 3 * time_scale) * 1.5 + wiggle - fleet.heading, limit)

    fly_as_told(config, BLOCK * config.separation, [0] * 9, [cruise_of(config)] * 9, nominal, 12)


@every_vehicle
@pytest.mark.parametrize("rigid", [True, False], ids=["rigid", "at one speed"])
def test_a_close_formation_follows_a_curve_untouched(config, rigid):
    speed, radius = cruise_of(config), 6 * scale_of(config)
    config = replace(
        config, limits=replace(config.limits, min_speed=speed / 2, max_speed=2 * speed)
    )
    lane = radius - BLOCK.imag * config.separation
    phase = BLOCK.real * config.separation / (radius - 1.5 * config.separation)
    speeds = speed * lane / radius if rigid else np.full(9, speed)
    start = -1j * lane * np.exp(1j * phase)
    fly_as_told(config, start, phase, speeds, lambda *_: speeds / lane, 30)


@every_vehicle
def test_a_vehicle_that_follows_a_column_round_a_bend_is_untouched(config):
    speed, scale = cruise_of(config), scale_of(config)
    behind = 1.5 * config.separation * np.arange(4)

    def nominal(time, _):
        gone = (speed * time - behind) / scale
        return speed / (3 * scale) * np.select([gone < 2, gone < 7, gone < 12], [0, 1, -1], 0.0)

    fly_as_told(config, -behind, [0] * 4, [speed] * 4, nominal, 20)


def test_a_set_point_that_is_never_reached_is_not_taken_for_a_change_of_speed():
    safety = SafetyFilter(replace(PLANE, limits=Limits(0.3, 12.0, 30.0, 3.0)))
    for time in np.arange(0, 20, 0.1):
        column = Agents(["a", "b"], [[20 * time, 0], [20 * time + 75, 0]], [0, 0], [20, 20])
        assert safety.step(time, column, None, [0, 0], [3, -3]).status == Status.NOMINAL


def test_a_buoy_on_the_tangent_of_a_steady_turn_is_no_conflict():
    fly_as_told(BOAT, [0j], [0], [0.55], lambda *_: np.array([0.55 / 30]), 40, buoy(40, 0))


@every_vehicle
def test_a_clear_head_on_pass_is_untouched(config):
    speed, scale = cruise_of(config), scale_of(config)
    start = [0, 8 * scale + 1.15j * config.separation]
    fly_as_told(config, start, [0, np.pi], [speed] * 2, lambda *_: np.zeros(2), 6)


@every_vehicle
def test_equals_on_converging_courses_cross_instead_of_running_side_by_side(config):
    scale = scale_of(config)
    log = sail(voyage(config, scale * np.array([2j, -2j]), scale * np.array([24 - 3j, 24 + 3j])))
    assert log.closest >= 1
    assert log.passage.max() < 1.35


@pytest.mark.parametrize("gain", [0.3, 2, 30])
def test_the_planners_gain_need_not_be_known(gain):
    start = 500 * np.exp(0.5j * np.pi * np.arange(4))
    log = sail(voyage(PLANE, start, -start, planner=Planner(gain)))
    assert log.closest >= 1
    assert log.passage.mean() < 1.12


def test_a_course_that_the_caller_gives_is_where_the_plan_ends():
    result = SafetyFilter(BOAT).step(0, one(), buoy(25, 7), [0.01], course=[0.3])
    (_, *before), (_, *after) = result.plans["a"][-2:]
    assert result.status == Status.FILTERED
    assert np.arctan2(*np.subtract(after, before)[::-1]) == pytest.approx(0.3)


@every_vehicle
@pytest.mark.parametrize("delayed", [False, True], ids=["ideal", "late, sluggish and adrift"])
def test_a_vehicle_flies_the_path_that_was_predicted_for_it(config, delayed):
    scale, speed, conditions = scale_of(config), cruise_of(config), Conditions()
    if delayed:
        conditions = Conditions(
            3 * config.period, 0.3 / config.limits.turn_rate, drift=0.3j * speed
        )
        bounds = Uncertainty(conditions.latency, conditions.turn_lag)
        config = replace(config, uncertainty=bounds, drift=(0, 0.3 * speed))
    safety, plans = SafetyFilter(config), []

    def step(*inputs):
        result = safety.step(*inputs)
        plans.append(result.plans["v0000"])
        return result

    rock = Target(2.6 * scale, 0, config.separation)
    crab = -np.arcsin([0.3 * delayed])
    log = sail(
        voyage(config, 0, 99 * scale, rock, conditions=conditions, heading=crab, patience=0.03),
        step,
    )
    times = config.period * np.arange(
        int(0.65 * scale / speed / config.period)
    )  # until it reconsiders
    planned = np.interp(times, plans[0][:, 0], plans[0][:, 1:] @ [1, 1j])
    assert abs(log.position[times.size - 1, 0].imag) > 0.03 * config.separation
    assert abs(planned - log.position[: times.size, 0]).max() < 0.01 * config.separation


@quick
@given(st.integers(0, 10**6))
def test_the_clearance_is_never_more_than_the_plans_leave(seed):
    agents, obstacles, *_ = scatter(seed, 1, 4, pitch=25.0)
    obstacles = replace(obstacles, acceleration=None)
    result = SafetyFilter(BOAT).step(0, replace(agents, speed=[0.55]), obstacles, [0.0])
    plan, times = result.plans["a0"], np.linspace(0, 50, 2000)
    own = np.interp(times, plan[:, 0], plan[:, 1:] @ [1, 1j])[:, None]
    others = obstacles.position @ [1, 1j] + times[:, None] * (obstacles.velocity @ [1, 1j])
    assert result.clearance[0] <= (abs(own - others) / obstacles.safety_radius).min() + 1e-9


@every_vehicle
@pytest.mark.parametrize("bearing", [0.0, 1.0, np.pi / 2, np.pi])
def test_from_inside_a_radius_it_leaves_about_as_fast_as_any_turn_could(config, bearing):
    limit, speed, dt = config.separation, cruise_of(config), config.period
    centre = 0.7 * limit * np.exp(1j * bearing)
    log = sail(voyage(config, 0, 12 * scale_of(config), Target(centre, 0, limit)))
    distance = abs(log.position[:, 0] - centre)

    turn, time = np.radians(np.arange(-180, 181, 5))[:, None], dt * np.arange(0.5, 400)
    heading = np.sign(turn) * np.minimum(config.limits.turn_rate * time, abs(turn))
    tried = abs(np.cumsum(speed * dt * np.exp(1j * heading), axis=1) - centre)
    widest = tried.min(axis=1) >= min(tried.min(axis=1).max(), 0.7 * limit) - 0.002 * limit
    out = (distance >= limit).argmax()
    assert log.status[0] == Status.SEPARATION_LOST
    assert distance.min() >= min(tried.min(axis=1).max(), 0.7 * limit) - 0.01 * limit
    assert out <= 1.1 * (tried[widest] >= limit).argmax(axis=1).min() + 2
    assert distance[out:].min() >= limit


def test_it_warns_as_soon_as_no_plan_is_clear():
    result = SafetyFilter(BOAT).step(0, one(), buoy(150, velocity=(-15, 0)), [0.0])
    assert (result.status, result.causes) == (Status.NO_SAFE_COMMAND, {"a": ("buoy",)})
    assert 0 < result.clearance[0] < 1
    assert abs(result.turn_rate[0]) > 0.45


def test_an_obstacles_reported_acceleration_is_predicted():
    abeam, fleet = buoy(0, 14, velocity=(0.55, 0)), one()
    assert SafetyFilter(BOAT).step(0, fleet, abeam, [0]).status == Status.NOMINAL
    turning_in = replace(abeam, acceleration=[[0, -0.02]])
    assert SafetyFilter(BOAT).step(0, fleet, turning_in, [0]).status == Status.FILTERED


def test_the_qp_still_has_the_last_word_where_the_plan_allows_it():
    gentle = replace(BOAT, gamma0=1.0, gamma2=0.05, theta=np.pi / 4)
    assert SafetyFilter(BOAT).step(0, one(), buoy(10, 12), [0]).status == Status.NOMINAL
    result = SafetyFilter(gentle).step(0, one(), buoy(10, 12), [0])
    assert result.turn_rate[0] < 0
    assert result.pairs[0].active


def test_of_two_filters_that_hear_each_other_the_later_id_gives_way_first():
    def status(own, other):
        plan = [[0, 90, 0], [100, 35, 0]]
        peer = Obstacles([other], [[90, 0]], [[-0.55, 0]], 10.0, plans={other: plan})
        return SafetyFilter(BOAT).step(0, one(name=own), peer, [0]).status

    assert (status("a", "b"), status("b", "a")) == (Status.NOMINAL, Status.FILTERED)


def test_a_shared_plan_counts_in_place_of_the_track():
    turning_off = replace(
        buoy(60, velocity=(-0.55, 0), name="0"), plans={"0": [[0, 60, 0], [9, 55, 0], [99, 55, 50]]}
    )
    assert SafetyFilter(BOAT).step(0, one(), turning_off, [0]).status == Status.NOMINAL


def test_out_of_time_agents_keep_their_committed_plans_and_say_so():
    safety = SafetyFilter(BOAT)
    first = safety.step(0, one(), buoy(45), [0])
    safety.reconfigure(replace(BOAT, time_budget=1e-9))
    two = Obstacles(["buoy", "new"], [[45, 0], [42, -16]], np.zeros((2, 2)), 10.0)
    late = safety.step(0.2, one(0.11, heading=0.2 * first.turn_rate[0]), two, [0.02])
    assert late.status == Status.OUT_OF_TIME
    assert late.clearance[0] < 1
    assert late.plans["a"][-1, 2] == pytest.approx(first.plans["a"][-1, 2], abs=0.3)
    safety.reconfigure(BOAT)
    assert safety.step(0.4, one(0.22), two, [0.02]).status == Status.FILTERED


def test_a_budget_that_is_always_spent_still_keeps_separation():
    start = 500 * np.exp(0.5j * np.pi * np.arange(4))
    log = sail(voyage(replace(PLANE, time_budget=1e-9), start, -start))
    assert Status.OUT_OF_TIME in log.status
    assert log.closest >= 1


THROTTLED = replace(BOAT, limits=Limits(0.5, 0.3, 1.3, 0.25), adjust_speed=True)


def test_the_throttle_saves_a_faster_obstacle_from_astern_and_is_given_back():
    logs = [
        sail(voyage(replace(THROTTLED, adjust_speed=on), 0, 200, Target(-17, 1.8, 10.0)))
        for on in (False, True)
    ]
    assert logs[0].closest < 1 <= logs[1].closest
    assert logs[0].speed == pytest.approx(0.8)
    assert logs[1].speed.max() <= 1.3
    assert logs[1].speed[-1] == pytest.approx(0.8, abs=0.02)
    assert logs[1].status[-1] == Status.NOMINAL


def test_the_throttle_shortens_a_crossing():
    crossing = Target(60 - 60j, 0.8j, 10.0)
    turned, throttled = (
        sail(voyage(replace(THROTTLED, adjust_speed=on), 0, 120, crossing)) for on in (False, True)
    )
    assert min(turned.closest, throttled.closest) >= 1
    assert throttled.passage[0] < turned.passage[0] - 0.02


@pytest.mark.parametrize(
    "target",
    [Target(160 - 4j, -0.55, 10.0), Target(80 - 86j, 0.55j, 10.0), Target(84 + 76j, -0.55j, 10.0)],
    ids=["head-on", "from starboard", "from port"],
)
def test_with_a_passing_side_the_first_turn_is_a_clear_one_to_starboard(target):
    tracks = {
        side: sail(voyage(replace(BOAT, passing=side), 0, 200, target))
        for side in ("any", "starboard")
    }
    first = {side: log.position[:, 0].imag for side, log in tracks.items()}
    first = {side: y[(abs(y) > 3).argmax()] for side, y in first.items()}
    assert first["starboard"] < 0 < first["any"]
    assert tracks["starboard"].closest >= 1


def test_safety_overrides_the_passing_side():
    close_to_starboard = Target(20 - 7j, -0.9, 10.0)
    log = sail(voyage(replace(BOAT, passing="starboard"), 0, 100, close_to_starboard))
    assert log.closest >= 1
    assert log.position[:, 0].imag.max() > 2


def test_the_hurry_to_leave_a_wide_disc_costs_no_other_separation():
    fence = [[30, y] for y in 19.0 * np.arange(-15.5, 16)]
    names, radii = [f"post{k}" for k in range(32)], [10.0] * 32
    sea = Obstacles([*names, "disc"], [*fence, [-200, 0]], np.zeros((33, 2)), [*radii, 400.0])
    plan = SafetyFilter(BOAT).step(0, one(), sea, [0]).plans["a"]
    track = np.interp(np.arange(0, 100, 0.2), plan[:, 0], plan[:, 1:] @ [1, 1j])
    assert abs(track[:, None] - np.array(fence) @ [1, 1j]).min() >= 10


def test_a_detour_is_predicted_within_a_turn_limit_that_has_fallen():
    safety, weak = SafetyFilter(BOAT), replace(BOAT.limits, turn_rate=0.01)
    assert safety.step(0.0, one(), buoy(25), [0.0]).status == Status.FILTERED
    safety.reconfigure(replace(BOAT, limits=weak))
    result = safety.step(0.2, one(0.11), buoy(25), [0.0])
    time, _, y = result.plans["a"].T
    assert (abs(y) <= 0.55 * weak.turn_rate * time**2 / 2 + 0.05).all()
    assert result.status == Status.NO_SAFE_COMMAND


def test_boats_in_close_echelon_keep_apart_while_they_reverse_their_order():
    """Here a sidestep is once too tight to be shared, and is flown whole."""
    start = np.arange(3) * (-2 + 12j)
    log = sail(voyage(BOAT, start, 80 - 1j * start.imag), SafetyFilter(BOAT).step)
    assert log.closest >= 1
    assert np.isfinite(log.passage).all()
