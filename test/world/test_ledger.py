"""What becomes of a report that the tracker leaves out, or that makes it raise."""

import math
from unittest.mock import patch

import pytest

from scbf_safety import Track
from scbf_safety.world.tracks import Tracks
from test.fleet.launches import CAN_STOP, box
from test.fleet.sea import fleet_of, obstacle, tell
from test.inputs.rig import Rig, ticks


def test_a_left_out_report_moves_with_a_correction_of_its_own_frame_only():
    rig = Rig(frame="map")
    with patch.object(Tracks, "coast"):
        for now in ticks(1, 3):
            rig.tf(now, ("map", "odom", *((5j, math.pi / 2) if now >= 2 else (0j, 0.0))))
            rig.sail(now, 2 * now + 0j, frame="odom")
            if now == 1.5:
                rig.tracks(now, "odom", [Track("ship", now, 60j, 1 + 0j)])
                rig.tracks(now, "map", [Track("buoy", now, 90 + 0j, 0j)])
            step = rig.decide(now)
    assert obstacle(step, "ship")[:2] == pytest.approx((5j + 1j * (60j + now - 1.5), 1j))
    assert obstacle(step, "buoy")[:2] == (90, 0)


def test_a_left_out_report_is_avoided_beside_a_track_of_the_same_id():
    fleet = fleet_of("a")
    fleet.tracks(0.0, "map", [Track("ship", 0.0, 60j, 0j)])
    fleet.step(0.0)
    tell(fleet, 0.1, "a")
    with patch.object(Tracks, "add"):
        fleet.tracks(0.1, "map", [Track("ship", 0.1, 12 + 0j, 0j)])
    step = fleet.step(0.1)
    assert [obstacle(step, name)[0] for name in step.obstacles.ids] == [60j, 12]
    assert step.result.causes == {"a": ("ship!",)}


def test_a_report_without_a_track_keeps_its_whole_radius_in_a_berth_zone():
    def radius():
        zone = {"berths": {"home": box(-90, -90, 90, 90)}, "berth_distance": 1, "berth_speed": 0.6}
        fleet = fleet_of("a", limits=CAN_STOP, **zone)
        tell(fleet, 0.0, "a")
        fleet.tracks(0.0, "map", [Track("yacht", 0.0, 20j, 0j)])
        return obstacle(fleet.step(0.0), "yacht")[2]

    assert radius() == 1
    with patch.object(Tracks, "add"):
        assert radius() == 10


@pytest.mark.parametrize("guard", ["watch", "none"])
@pytest.mark.parametrize("stage", ["add", "advance"])
def test_unless_the_guard_enforces_the_trackers_exception_reaches_the_caller(stage, guard):
    def step():
        fleet.tracks(0.0, "map", [Track("ship", 0.0, 60j, 0j)])
        return fleet.step(0.0)

    fleet = fleet_of("a", guard=guard)
    tell(fleet, 0.0, "a")
    with patch.object(Tracks, stage, side_effect=KeyError("ship")), pytest.raises(KeyError):
        step()
