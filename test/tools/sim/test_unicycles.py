import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scbf_safety import Limits
from scbf_safety.tools.sim.schema import Conditions
from scbf_safety.tools.sim.unicycles import Unicycles


def boat(period=0.5, **conditions):
    limits = Limits(turn_rate=0.5, min_speed=0.3, max_speed=0.8, acceleration=0.25)
    return Unicycles([0j], [0.0], [0.5], [limits], Conditions(**conditions), period)


def run(vehicle, turn_rate, steps):
    vehicle.wanted_turn_rate[0] = turn_rate
    for _ in range(steps):
        vehicle.advance()


def test_a_steady_turn_is_an_exact_circle_that_moves_with_the_drift():
    vehicle = boat(period=np.pi, drift=0.1 + 0j)
    run(vehicle, 0.25, steps=4)
    assert vehicle.position[0] == pytest.approx(4j + 0.4 * np.pi)
    assert vehicle.velocity[0] == pytest.approx(-0.4)


def test_a_command_acts_after_the_latency():
    vehicle = boat(latency=1.0)
    run(vehicle, 0.4, steps=2)
    assert vehicle.heading[0] == 0
    vehicle.advance()
    assert vehicle.heading[0] == pytest.approx(0.2)


def test_turning_lags_as_a_first_order_system():
    vehicle = boat(turn_lag=2.0)
    run(vehicle, 0.4, steps=4)
    assert vehicle.turn_rate[0] == pytest.approx(0.4 * (1 - np.exp(-1)))
    assert vehicle.heading[0] == pytest.approx(0.4 * 2 * np.exp(-1))


@settings(derandomize=True, max_examples=30, deadline=None)
@given(st.lists(st.tuples(st.floats(-9, 9), st.floats(-9, 9)), min_size=1, max_size=20))
def test_no_command_takes_a_vehicle_past_its_limits(commands):
    vehicle = boat()
    for vehicle.wanted_speed[0], vehicle.wanted_turn_rate[0] in commands:
        speed, heading = vehicle.speed[0], vehicle.heading[0]
        vehicle.advance()
        assert 0.3 <= vehicle.speed[0] <= 0.8
        assert abs(vehicle.speed[0] - speed) <= 0.125 + 1e-12
        assert abs(np.angle(np.exp(1j * (vehicle.heading[0] - heading)))) <= 0.25 + 1e-12
        assert abs(vehicle.heading[0]) <= np.pi
