"""Logs of vehicles whose limits, delays and noise are known."""

import dataclasses
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scbf_safety.model.config import Limits
from scbf_safety.tools.calibration.logs import VehicleLog
from scbf_safety.tools.calibration.proposal import propose
from scbf_safety.tools.calibration.vehicle import calibrate
from scbf_safety.tools.sim.schema import Conditions
from scbf_safety.tools.sim.unicycles import Unicycles

PERIOD, LIMITS = 0.2, Limits(0.3, 1e-9, 9, 0.1)
ZIGZAG = (0, 0.2, 0, -0.2, 0.5, 0, -0.5, 0)  # rad/s, for 10 s each; the boat can do 0.3


def sail(turns=ZIGZAG, speeds=(2.0,), gain=1.0, noise=0.0, name="boat", **conditions):
    boat = Unicycles([0j], [0], speeds[:1], [LIMITS], Conditions(**conditions), PERIOD)
    commands, rows = np.repeat(np.array(turns, float), 50), []
    for k, command in enumerate(commands):
        rows.append((boat.position[0], boat.heading[0], boat.velocity[0]))
        boat.wanted_turn_rate[:] = gain * command
        boat.wanted_speed[:] = speeds[k * len(speeds) // len(commands)]
        boat.advance()
    position, heading, velocity = np.transpose(rows)
    errors = np.random.default_rng(0).normal(0, noise, (3, len(rows)))
    position = position + 50 * (errors[0] + 1j * errors[1])
    time = PERIOD * np.arange(len(rows))
    heading = np.unwrap(heading.real) + errors[2]
    return VehicleLog(name, time, position, heading, velocity, time, commands)


def proposed(*logs, drift=0j, **configured):
    found = propose([calibrate(log, drift) for log in logs], configured)
    return {
        name.removeprefix("limits.").removeprefix("uncertainty."): x for name, x in found.items()
    }


@settings(max_examples=6, deadline=None, derandomize=True)
@given(st.integers(0, 6), st.floats(0, 2))
def test_delays_and_limit_come_back(periods, lag):
    found = proposed(sail(latency=periods * PERIOD, turn_lag=lag))
    assert found["latency"].value == pytest.approx(periods * PERIOD, abs=0.06)
    assert found["turn_lag"].value == pytest.approx(lag, abs=0.06)
    assert 0.28 <= found["turn_rate"].value <= 0.3
    assert not found["turn_rate"].bound


def test_noise_is_measured_and_hides_nothing():
    found = proposed(sail(speeds=(2, 3, 1.5, 1.5), noise=0.01, latency=0.6, turn_lag=1.0))
    expected = {"position_error": 1.5, "heading_error": 0.03, "latency": 0.6, "turn_lag": 1.0}
    for name, value in expected.items():
        assert found[name].value == pytest.approx(value, rel=0.2), name
    expected = {"turn_rate": 0.3, "min_speed": 1.5, "max_speed": 3, "acceleration": 0.1}
    for name, value in expected.items():
        assert found[name].value == pytest.approx(value, rel=0.04), name


def test_speeds_come_from_positions_where_the_twist_is_zero():
    log = sail(speeds=(2, 3), noise=0.001)
    vehicle = calibrate(dataclasses.replace(log, velocity=0 * log.velocity))
    assert vehicle.estimates["limits.max_speed"].value == pytest.approx(3, rel=0.03)
    assert vehicle.estimates["limits.min_speed"].value == pytest.approx(2, rel=0.03)
    assert "twist" in vehicle.notes[0]


def test_getting_under_way_and_stopping_are_not_speeds_to_travel_at():
    found = proposed(sail(turns=(0,) * 16, speeds=(0, 2, 2, 0)))
    assert found["min_speed"].value == found["max_speed"].value == 2
    assert found["acceleration"].value == 0


def test_a_current_is_taken_out_of_the_speeds():
    log = sail(drift=0.4 - 0.3j)
    assert proposed(log)["max_speed"].value > 2.2
    for drift in (0.4 - 0.3j, None):
        found = proposed(log, drift=drift)
        assert (found["min_speed"].value, found["max_speed"].value) == (2, 2)


def test_a_jump_of_compass_and_fix_is_no_turn_and_no_speed():
    log = sail(latency=0.4)
    after = log.time > 25
    log = dataclasses.replace(log, heading=log.heading + after, position=log.position + 99 * after)
    found = proposed(dataclasses.replace(log, velocity=0 * log.velocity))
    assert found["turn_rate"].value == pytest.approx(0.3, rel=0.02)
    assert found["latency"].value == pytest.approx(0.4, abs=0.06)
    assert found["max_speed"].value < 2.1


def test_a_hull_that_slows_in_a_turn_gets_the_rate_that_it_ends_with():
    log = sail(turns=(0, *(0.3,) * 3, 0, *(-0.3,) * 3))
    fading = np.interp(log.time % 40, (10, 30), (1, 0.7))
    found = proposed(dataclasses.replace(log, heading=np.cumsum(fading * log.command) * PERIOD))
    assert found["turn_rate"].value == pytest.approx(0.21, rel=0.02)


@pytest.mark.parametrize(
    ("log", "unshown", "why"),
    [
        (sail(turns=(0, 0), noise=0.01), "turn_rate", "no turn"),
        (sail(noise=0.3), "turn_rate", "too noisy"),
        (sail(turns=(0.2, 0.2)), "latency", "hardly changed"),
        (sail(gain=0.0, noise=0.01), "latency", "explain only"),
        (sail(speeds=(0,), noise=0.001), "max_speed", "never under way"),
    ],
)
def test_what_a_log_cannot_show_is_said(log, unshown, why):
    estimate = proposed(log)[unshown]
    assert estimate.value is None
    assert why in estimate.basis


def test_a_mirrored_vehicle_is_named():
    vehicle = calibrate(sail(gain=-1.0))
    assert "north-east-down" in vehicle.notes[0]
    assert vehicle.turning.ceiling == pytest.approx(0.3, rel=0.01)


def test_a_configured_limit_changes_only_if_the_log_tested_it():
    gentle, limits = sail(turns=(0, 0.1, -0.1, 0)), {"limits.turn_rate": 0.5, "limits.max_speed": 3}
    assert proposed(gentle)["turn_rate"].value == 0.1
    kept = proposed(gentle, **limits)
    assert (kept["turn_rate"].value, kept["max_speed"].value) == (0.5, 3)
    changed = proposed(gentle, sail(speeds=(4,)), **limits)
    assert (changed["turn_rate"].value, changed["max_speed"].value) == (0.3, 4)


def test_a_vehicle_with_limits_of_its_own_keeps_them_apart():
    own = {"overrides.fast.limits.max_speed": 5.0}
    found = proposed(sail(), sail(speeds=(6,), name="fast"), **own)
    assert (found["max_speed"].value, found["overrides.fast.limits.max_speed"].value) == (2, 6)
    assert math.isclose(found["overrides.fast.limits.turn_rate"].value, 0.3)
