"""With `min_speed: 0` and `adjust_speed`, a vehicle may stop."""

import pytest

from scbf_safety import Level, Track
from test.fleet.launches import CAN_STOP, Launch, Water, box, moored

CHANNEL = {"keep_out": [box(0, 9, 150, 200), box(0, -200, 150, -9)], "zone_margin": 2}
BARGE = 30 + 0j


def barge_until(leaves):
    """It lies in the channel, and then sails off along it."""

    def bodies(now):
        speed = 3.0 * (now > leaves)
        return [Track("barge", now, BARGE + speed * (now - leaves), complex(speed), 0j, 10)]

    return bodies


@pytest.mark.parametrize("rough", [False, True], ids=["exact", "rough"])
def test_it_waits_before_a_blocked_channel_and_goes_on_when_that_clears(rough):
    launch = Launch(-80, 400)
    water = Water({"a": launch}, rough=rough, limits=CAN_STOP, adjust_speed=True, **CHANNEL)
    water.sail(120, barge_until(220))
    assert max(map(abs, launch.speeds[-100:])) < 0.1
    assert abs(launch.position - BARGE) >= 10
    assert launch.aside < 5
    water.sail(120, barge_until(220))
    assert launch.position.real > 150
    assert launch.speed == pytest.approx(2, abs=0.05)
    assert not water.said[Level.ERROR]
    assert any("waiting" in each.action for step in water.steps for each in step.interventions)


def test_without_adjust_speed_it_is_never_stopped():
    launch = Launch(-80, 400)
    Water({"a": launch}, limits=CAN_STOP, **CHANNEL).sail(120, barge_until(999))
    assert min(launch.speeds) == 2
    assert min(abs(place - BARGE) for place in launch.track) >= 10


def test_it_sails_round_what_it_can_sail_round():
    launch = Launch(-80, 400)
    Water({"a": launch}, limits=CAN_STOP, adjust_speed=True).sail(90, moored("buoy", 0, 10))
    assert launch.position.real > 80
    assert min(map(abs, launch.track)) >= 10
