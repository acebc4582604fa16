"""What is learnt of a body's manoeuvres from its reports alone."""

import cmath
import math

import numpy as np
import pytest

from test.world.tracking.feed import listen, noise, places


def sailing(turn_rate=lambda now: 0.0, speed=lambda now: 2.0, start=500j, seconds=400):
    """A ship's position and velocity at each second."""
    time = np.arange(0, seconds + 1, 0.1)
    heading = np.cumsum([0.1 * turn_rate(now) for now in time])
    velocity = np.array([speed(now) for now in time]) * np.exp(1j * heading)
    position = start + 0.1 * (np.cumsum(velocity) - velocity / 2)
    return lambda now: (complex(position[round(10 * now)]), complex(velocity[round(10 * now)]))


def last_step(seconds=300, interval=1.0, **ships):
    *_, step = listen(lambda now: [(k, *v(now)) for k, v in ships.items()], seconds, interval)
    return step


def weaving(now):
    return 0.05 * math.sin(now / 8)


def test_a_straight_track_has_no_forecast():
    assert last_step(ship=sailing()).obstacles.forecasts is None


@pytest.mark.parametrize("interval", [1.0, 10.0])
def test_a_steady_turn_is_measured_and_expected_to_last(interval):
    forecasts = last_step(300, interval, ship=sailing(lambda now: -0.02)).obstacles.forecasts
    assert forecasts.turn_rate == pytest.approx([-0.02], rel=0.05)
    assert forecasts.duration[0] > 15  # the horizon is 16.5 s


def test_a_change_of_speed_is_measured():
    forecasts = last_step(ship=sailing(speed=lambda now: 1 + now / 100)).obstacles.forecasts
    assert forecasts.surge == pytest.approx([0.01], rel=0.05)


def test_the_spread_lies_the_way_in_which_the_predictions_failed():
    surging = sailing(speed=lambda now: 2 + math.sin(now / 8), start=-500j)
    spread = last_step(a1=sailing(weaving), a2=surging).obstacles.forecasts.spread
    assert spread[0, 1] > 1.2 * spread[0, 0]
    assert spread[1, 0] > 1.2 * spread[1, 1]


def test_a_steady_ship_among_lively_ones_has_less_spread_but_some():
    step = last_step(ferry=sailing(weaving), tanker=sailing(start=-500j))
    ferry, tanker = step.obstacles.forecasts.spread[:, 1]
    assert 0 < tanker < ferry / 2


def test_a_ship_that_settles_earns_trust_again():
    ship = sailing(lambda now: weaving(now) * (now < 100))
    early, late = (last_step(end, ship=ship).obstacles.forecasts.spread[0, 1] for end in (99, 399))
    assert late < early / 3


def test_sensor_noise_is_not_taken_for_manoeuvres():
    straight, wobble = sailing(), noise(3)

    def radar(now):
        position, velocity = straight(now)
        return position + wobble(0.5), velocity + wobble(0.03)

    noisy, lively = (last_step(ship=each).obstacles.forecasts for each in (radar, sailing(weaving)))
    assert noisy.spread.max() < lively.spread.max() / 5


def test_between_reports_a_turning_ship_is_carried_along_its_curve():
    ship = sailing(lambda now: 0.02)
    heard = lambda now: [("ship", *ship(now))] * (now % 10 == 0)  # noqa: E731
    *_, step = listen(heard, 309, 1.0)
    position, velocity = ship(300)
    miss = abs(places(step)[0] - ship(309)[0])
    assert miss < abs(position + 9 * velocity - ship(309)[0]) / 5
    assert cmath.phase(complex(*step.obstacles.velocity[0]) / velocity) > 0.1
