"""From odometry to the unicycle that the filter sees."""

import cmath
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from scbf_safety.model.diagnostics import Level
from scbf_safety.model.reports import Odometry, Track, planar_odometry, planar_twist
from scbf_safety.world.motion import motion_of
from test.fleet.sea import AHEAD, Boat, agent, fleet_of, obstacle, said, settings_with, tell, voyage

NORTH = (0, 0, 0, 0, 0, math.sqrt(0.5), math.sqrt(0.5))


def seen(twist, **parameters):
    fleet = fleet_of("a", **parameters)
    fleet.odometry("a", 0, Odometry(0, "map", NORTH, (*twist, 0, 0, 0, 0)))
    fleet.nominal("a", 0, AHEAD)
    return agent(fleet.step(0), "a")[1:]


def test_twist_is_in_the_body_frame_by_default():
    assert seen((0.5, 0)) == pytest.approx((math.pi / 2, 0.5))


def test_twist_in_the_world_frame_is_an_option():
    assert seen((0, 0.5), twist_frame="world") == pytest.approx((math.pi / 2, 0.5))


def test_sideslip_is_handled_by_the_course_over_ground():
    assert seen((0.4, -0.3)) == pytest.approx((math.atan2(0.4, 0.3), 0.5))


def test_a_known_drift_is_taken_out_of_the_course():
    assert seen((0.5, -0.2), drift=[0.2, 0]) == pytest.approx((math.pi / 2, 0.5))


def test_reversing_is_a_negative_speed_on_the_same_heading():
    assert seen((-0.5, 0)) == pytest.approx((math.pi / 2, -0.5))


def test_noise_at_rest_does_not_spin_the_heading():
    assert seen((0.001, -0.02)) == pytest.approx((math.pi / 2, 0.001))


@pytest.mark.parametrize("method", ["predictive", "scbf", "hocbf"])
@pytest.mark.parametrize("speed", [0.0, 1e-12, 0.1, -0.4])
def test_at_rest_reversing_or_below_min_speed_gives_a_finite_command(method, speed):
    fleet = fleet_of("a", "b", method=method)
    tell(fleet, 0, "a", speed=speed, nominal=planar_twist(speed, 0.2))
    tell(fleet, 0, "b", -11 + 0j, speed=speed)
    fleet.tracks(0, "map", [Track("ship", 0, 11 + 0j, -0.3 + 0j)])
    commands = fleet.step(0).commands
    assert commands["a"][0] == speed
    assert np.all(np.abs([commands["a"], commands["b"]]) <= 0.5)


@settings(max_examples=100, derandomize=True, deadline=None, database=None)
@given(
    st.tuples(st.floats(-3, 3), st.floats(-1.2, 1.2), st.floats(-3, 3)),
    st.tuples(*[st.floats(-2, 2)] * 6),
    st.sampled_from([1.0, -1.0, 0.7]),
)
def test_a_banked_and_pitched_body_agrees_with_scipy(angles, twist, scale):
    attitude = Rotation.from_euler("ZYX", angles)
    report = Odometry(0, "", (1, 2, 3, *(scale * attitude.as_quat())), twist)
    position, velocity, heading, turn_rate = motion_of(report, body_twist=True)
    later = attitude * Rotation.from_rotvec(np.multiply(twist[3:], 1e-7))
    assert position == 1 + 2j
    assert velocity == pytest.approx(complex(*attitude.apply(twist[:3])[:2]), abs=1e-9)
    assert heading == pytest.approx(angles[0], abs=1e-9)
    assert turn_rate == pytest.approx((later.as_euler("ZYX")[0] - angles[0]) / 1e-7, abs=1e-4)


def test_a_zero_twist_while_the_position_moves_is_estimated_and_reported():
    fleet = fleet_of("a")
    for tick in range(10):
        tell(fleet, tick / 10, "a", 0.05j * tick, math.pi / 2, speed=0.0)
    step = fleet.step(0.9)
    assert agent(step, "a")[2] == pytest.approx(0.5)
    assert "a/odom reports no velocity" in said(step, Level.WARN)


def test_a_zero_twist_with_a_noisy_position_stays_at_rest():
    fleet, random = fleet_of("a", uncertainty={"position_error": 0.3}), np.random.default_rng(1)
    for tick in range(300):
        noise = cmath.rect(0.3 * random.random(), math.tau * random.random())
        tell(fleet, tick / 10, "a", noise, speed=0.0)
        assert agent(fleet.step(tick / 10), "a")[2] == 0


def test_an_obstacle_on_odometry_moves_with_its_twist_or_else_its_positions():
    fleet = fleet_of("a", obstacle_safety_radius=7)
    for now in (0, 1):
        fleet.obstacle_odometry("told", now, planar_odometry(now, 48j + 2j * now, math.pi / 2, 2.0))
        fleet.obstacle_odometry("bare", now, planar_odometry(now, 90j + 3 * now, 0.0, 0.0))
    step = fleet.step(1)
    assert obstacle(step, "told") == pytest.approx((50j, 2j, 7))
    assert obstacle(step, "bare") == pytest.approx((3 + 90j, 3, 7))


def test_a_track_that_loses_its_velocity_goes_on_from_the_last_one():
    fleet = fleet_of("a", uncertainty={"position_error": 1})
    fleet.tracks(0.0, "map", [Track("ship", 0.0, 90j, 2 + 0j)])
    fleet.tracks(0.1, "map", [Track("ship", 0.1, 90.5j + 0.2, None)])
    assert obstacle(fleet.step(0.1), "ship")[1] == pytest.approx(2, abs=0.05)


def test_a_tracks_acceleration_is_not_carried_on_for_minutes():
    fleet = fleet_of("a")
    fleet.tracks(0, "map", [Track("ship", 0, 90j, 2 + 0j, 0.2 + 0j)])
    assert obstacle(fleet.step(0.5), "ship")[:2] == pytest.approx((1.025 + 90j, 2.1))
    assert obstacle(fleet.step(100), "ship")[:2] == pytest.approx((219.9 + 90j, 2.2))


@pytest.mark.parametrize("drift", [0.2 + 0j, 0.2j, -0.14 - 0.14j])
def test_drift_is_estimated_from_odometry_on_a_straight_course(drift):
    fleet = fleet_of("a", estimate_drift=True)
    *_, step = voyage(fleet, {"a": Boat(0j, 0.0)}, 30, drift=drift)
    assert step.drift == pytest.approx(drift, abs=0.005)
    assert agent(step, "a")[1:] == pytest.approx((0, 0.5), abs=0.01)


def test_turns_reveal_the_drift_of_a_vehicle_that_misses_its_set_point():
    fleet, boat = fleet_of("a", estimate_drift=True), Boat(0j, 0.0, speed=0.4, turn_rate=0.2)
    for tick in range(300):
        fleet.odometry("a", tick / 10, boat.odometry(tick / 10, 0.2j))
        fleet.nominal("a", tick / 10, planar_twist(0.6, 0.2))
        step = fleet.step(tick / 10)
        boat.sail(None, 0.1, 0.2j)
    assert step.drift == pytest.approx(0.2j, abs=0.005)


def test_the_estimate_follows_a_turning_tide():
    fleet, boats = fleet_of("a", estimate_drift=True, period=0.5), {"a": Boat(0j, 0.0)}
    list(voyage(fleet, boats, 100, drift=0.2j))
    *_, step = voyage(fleet, boats, 300, start=100, drift=-0.2j)
    assert step.drift == pytest.approx(-0.2j, abs=0.01)


def test_a_new_drift_restarts_the_estimate_and_another_change_does_not():
    same = {"agents": ["a"], "estimate_drift": True}
    fleet = fleet_of("a", estimate_drift=True)
    *_, step = voyage(fleet, {"a": Boat(0j, 0.0)}, 5, drift=0.2j)
    fleet.reconfigure(settings_with(**same, separation=12))
    assert fleet.step(step.time).drift == pytest.approx(0.2j, abs=0.005)
    fleet.reconfigure(settings_with(**same, drift=[0.1, -0.1]))
    assert fleet.step(step.time).drift == 0.1 - 0.1j


def test_separation_is_kept_under_an_unknown_drift_of_40_percent():
    fleet, boat = fleet_of("a", estimate_drift=True, period=0.2), Boat(0j, 0.0, goal=100 + 0j)
    buoy = lambda now: fleet.tracks(now, "map", [Track("buoy", now, 40 + 8j, 0j)])  # noqa: E731
    run = voyage(fleet, {"a": boat}, 160, drift=0.2j, before_step=buoy)
    assert 10 <= min(abs(boat.position - (40 + 8j)) for _ in run) < 15
    assert boat.position.real > 50
