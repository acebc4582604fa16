"""The distance kept from a lidar's returns: their own margin, or that of the charted shore."""

import math

import numpy as np
import pytest

from scbf_safety import Level
from test.fleet.launches import CAN_STOP, PERIOD, Launch, box
from test.inputs import making
from test.inputs.lidar.scenes import hull, post, sweep
from test.inputs.rig import Rig, ticks

QUAY = [(-300 + 0j, 300 + 0j)]
CHART = {"keep_out": [box(-300, -50, 300, 0)], "zone_margin": 3}


def sail(launch, edges=QUAY, duration=40, **parameters):
    rig = Rig(lidar_topics=["lidar"], lidar_mount=[0, 0, 1, 0], period=PERIOD, **parameters)
    rng, errors = np.random.default_rng(1), set()
    for now in ticks(1, 1 + duration, PERIOD):
        rig.sail(now, launch.position, launch.heading, launch.speed)
        angles, ranges = sweep(edges, launch.position, launch.heading, rng, beams=360)
        ranges[ranges > 40] = math.inf
        rig.sense("lidar", now, making.scan(now, ranges, angles[0], angles[1] - angles[0]))
        rig.nominal("robot", now, launch.nominal(launch.position, launch.heading))
        step = rig.step(now)
        errors |= {each.name for each in step.diagnostics if each.level == Level.ERROR}
        launch.sail(step.commands.get("robot"), 0, 0j)
    return errors


def line(off=7):
    return Launch(-50 + off * 1j, 300 + off * 1j)


@pytest.mark.parametrize("parameters", [CHART, {"lidar_margin": 2}], ids=["charted", "own margin"])
def test_a_line_seven_metres_off_a_quay_is_sailed_there(parameters):
    assert not sail(launch := line(), **parameters)
    assert launch.aside < 0.5


@pytest.mark.parametrize("parameters", [{}, CHART | {"zone_margin": 0}], ids=["", "no margin"])
def test_otherwise_returns_are_kept_at_the_separation(parameters):
    sail(launch := line(), **parameters)
    assert launch.position.imag >= 8


def test_a_boat_that_lies_at_the_charted_quay_is_no_shore():
    sail(launch := line(), QUAY + hull(0 + 2j, 0.0), **CHART)
    assert min(abs(place - 3.5j) for place in launch.track) >= 8


def test_the_lidar_does_not_keep_a_boat_from_its_berth():
    launch = Launch(-25 + 15j, 2.5j, 0.5, stops=True)
    berth = {"berths": {"home": box(-40, -2, 40, 30)}, "berth_distance": 1, "limits": CAN_STOP}
    assert not sail(launch, duration=70, **CHART, **berth)
    assert abs(launch.position - launch.end) < 1


def test_a_pile_that_is_too_near_to_be_seen_is_not_forgotten():
    class Pausing(Launch):
        def nominal(self, position, heading):
            is_there = position.imag < 13.8 and self.speeds.count(0) < 200
            return (0.0,) * 6 if is_there else super().nominal(position, heading)

    launch = Pausing(20j, -20j, 0.5)
    berth = {"berths": {"home": box(-40, -2, 40, 30)}, "berth_distance": 1, "limits": CAN_STOP}
    sail(launch, post(10j, 0.3), duration=80, **berth)
    assert launch.speeds.count(0) >= 200
    assert min(abs(place - 10j) for place in launch.track) >= 1.3
