"""The commands that a recording shows a vehicle to have been sent."""

import pytest

from test.inputs.rig import Rig, faults, ticks


@pytest.mark.parametrize(("steering", "is_blamed"), [("turn_rate", True), ("course", False)])
def test_a_yaw_rate_is_not_held_against_a_vehicle_that_steers_by_course(steering, is_blamed):
    rig, named = Rig(open_loop=True, steering=steering), set()
    for now in ticks(1, 12):
        rig.sail(now, 2 * now + 0j)
        rig.sent("robot", now, (2.0, 0.0, 0.0, 0.0, 0.0, 0.4))
        named |= faults(rig.decide(now)).keys()
    assert ("robot: steering" in named) == is_blamed
