"""Sensors that wander smoothly must not lend a vehicle limits that it has not shown."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.ndimage import gaussian_filter1d

from scbf_safety.tools.calibration.logs import VehicleLog
from test.tools.calibration.test_vehicle import proposed

RATE = 0.25  # rad/s, held for half a turn every 50 s, to each side in turn
NO_COMMANDS = {"command_time": np.empty(0), "command": np.empty(0)}


def trial(interval=0.4, speeds=(1.0,), rate=RATE):
    time = np.arange(0, 400, interval)
    speed = np.repeat(speeds, len(time) // len(speeds) + 1)[: len(time)]
    command = rate * (time % 50 > 25) * (time % 50 < 37.5) * (-1) ** (time // 50) * (speed != 0)
    heading = np.cumsum(command) * interval
    velocity = gaussian_filter1d(speed, 2 / interval) * np.exp(1j * heading)
    position = np.cumsum(velocity) * interval
    return VehicleLog("boat", time, position, heading, velocity, time, command)


def wander(log, size, seconds, seed=0):
    noise = np.random.default_rng(seed).normal(size=(len(log.time), 2)) @ (1, 1j)
    smooth = gaussian_filter1d(noise, seconds / log.interval, mode="wrap")
    return size * smooth / smooth.real.std()


def by_fixes(log, error, **changes):
    """As a receiver alone tells it: velocity and heading follow from the positions."""
    velocity = np.gradient(log.position + error, log.time)
    told = {"position": log.position + error, "velocity": velocity}
    told |= {"heading": np.unwrap(np.angle(velocity)), "own_heading": False, "own_velocity": False}
    return replace(log, **NO_COMMANDS | told | changes)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    seed=st.integers(0, 1000),
    size=st.sampled_from([0.05, 0.3, 1, 3]),
    seconds=st.sampled_from([0.1, 1, 3, 10]),
    interval=st.sampled_from([0.2, 0.5, 1]),
    speeds=st.sampled_from([(0.4,), (2.0,), (1.0, 0.0, 1.0, 0.0), (1.0, -1.0, 0.5), (0.0,)]),
    sensors=st.sampled_from(["fixes", "commands", "compass", "odometry from fixes"]),
)
def test_wander_never_raises_the_turn_limit(seed, size, seconds, interval, speeds, sensors):
    log = trial(interval, speeds)
    compass = log.heading + wander(log, size / 30, seconds, seed + 1).real
    changes = {
        "fixes": {},
        "commands": {"command_time": log.time, "command": log.command},
        "compass": {"heading": compass, "own_heading": True},
        "odometry from fixes": {"own_heading": True, "own_velocity": True},
    }
    found = proposed(by_fixes(log, wander(log, size, seconds, seed), **changes[sensors]))
    assert (found["turn_rate"].value or 0) <= 1.05 * abs(log.command).max()


@pytest.mark.parametrize("interval", [0.1, 1.0])
def test_good_fixes_alone_show_the_limits(interval):
    log = trial(interval, (2.0, 3.0))
    found = proposed(by_fixes(log, wander(log, 0.03, 2)))
    assert 0.9 * RATE <= found["turn_rate"].value <= RATE
    assert (found["min_speed"].value, found["max_speed"].value) == pytest.approx((2, 3), rel=0.05)
    assert found["acceleration"].value == pytest.approx(0.18, abs=0.04)


@pytest.mark.parametrize("sensor", ["own_heading", "own_velocity"])
def test_a_better_sensor_shows_what_the_fixes_cannot(sensor):
    log = trial()
    alone = by_fixes(log, wander(log, 0.8, 1))
    assert (proposed(alone)["turn_rate"].value or 0) < 0.8 * RATE
    told = {"velocity": log.velocity} if sensor == "own_velocity" else {}
    found = proposed(replace(alone, heading=log.heading, **told, **{sensor: True}))
    assert found["turn_rate"].value == pytest.approx(RATE, rel=0.05)


def test_a_straight_run_shows_no_turn_and_no_change_of_speed():
    log = trial(rate=0.0)
    found = proposed(by_fixes(log, wander(log, 0.3, 1)))
    assert found["turn_rate"][:2] == (
        None,
        "not measured: no turn was larger than the error of the fixes",
    )
    assert (found["min_speed"].value, found["max_speed"].value) == pytest.approx((1, 1), rel=0.12)
    assert found["acceleration"].value < 0.005


@pytest.mark.parametrize("own_velocity", [False, True])
def test_a_moored_vehicle_shows_no_speed(own_velocity):
    log = trial(speeds=(0.0,))
    found = proposed(by_fixes(log, wander(log, 1, 2), own_velocity=own_velocity))
    assert [found[name].value for name in ("min_speed", "max_speed", "acceleration")] == [None] * 3


def test_a_known_current_does_not_sharpen_the_turns():
    log = trial()
    found = proposed(by_fixes(log, 0.5j * log.time), drift=0.5j)
    assert found["turn_rate"].value == pytest.approx(RATE, rel=0.02)


def steering(rates, current=0j, seconds=300):
    """At 1.5 m/s through the water. `rates` gives the turn rate at each time."""
    time = np.arange(0, seconds, 0.2)
    heading = np.cumsum(rates(time)) * 0.2
    velocity = 1.5 * np.exp(1j * heading) + current
    return VehicleLog("boat", time, np.cumsum(velocity) * 0.2, heading, velocity, time, rates(time))


TURNS = {
    "circles": lambda time: np.where(time < 150, RATE, -RATE),
    "zigzag": lambda time: np.where(time % 16 < 8, RATE, -RATE),
    "short": lambda time: RATE * (time % 40 > 30) * (time % 40 < 34) * (-1) ** (time // 40),
}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("has_compass", [True, False])
def test_turning_circles_show_their_rate_though_the_fixes_wander(has_compass, seed):
    log = steering(TURNS["circles"])
    compass = {"heading": log.heading, "own_heading": True} if has_compass else {}
    found = proposed(by_fixes(log, wander(log, 1, 5, seed), **compass))
    assert (0.98 if has_compass else 0.8) * RATE <= found["turn_rate"].value <= RATE


@pytest.mark.parametrize("current", [-0.4, 0.3, 0.5j])
@pytest.mark.parametrize("rates", TURNS.values(), ids=TURNS)
@pytest.mark.parametrize("as_odometry", [False, True])
def test_an_undeclared_current_neither_sharpens_nor_hides_the_turns(as_odometry, rates, current):
    log = steering(rates, current)
    odometry = {"own_heading": True, "own_velocity": True}
    odometry |= {"command_time": log.time, "command": log.command}
    found = proposed(by_fixes(log, wander(log, 0.02, 5), **odometry if as_odometry else {}))
    assert 0.75 * RATE <= found["turn_rate"].value <= 1.02 * RATE
    assert found["max_speed"].value == pytest.approx(abs(log.velocity).max(), rel=0.03)


def test_a_speed_that_changes_with_the_heading_lends_no_turn_rate():
    log = steering(TURNS["short"])
    velocity = (1.5 + 0.5 * np.cos(log.heading)) * np.exp(1j * log.heading)
    log = replace(log, position=np.cumsum(velocity) * log.interval)
    assert proposed(by_fixes(log, wander(log, 0.02, 5)))["turn_rate"].value <= RATE


def test_fixes_that_scatter_by_more_than_a_step_are_still_averaged():
    log = trial(0.1, (2.0,), rate=0.05)
    found = proposed(by_fixes(log, wander(log, 1, 0.01)))
    assert found["max_speed"].value == pytest.approx(2, rel=0.1)


def test_a_compass_that_wanders_adds_nothing_to_the_commanded_rate():
    log = steering(lambda time: np.where(time % 16 < 8, 0.1, -0.1), seconds=60)
    for seed in range(40):
        compass = log.heading + wander(log, 0.1, 3, seed).real
        assert (proposed(replace(log, heading=compass))["turn_rate"].value or 0) <= 0.105
