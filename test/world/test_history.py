"""A sensor's report is placed by where its vehicle was at the report's own stamp."""

import cmath

import pytest

from scbf_safety import Track
from scbf_safety.model.reports import planar_odometry
from test.fleet.sea import obstacle
from test.inputs.rig import Rig


@pytest.mark.parametrize("start", [0.0, 2.5, -2.0], ids=["east", "through west", "south"])
@pytest.mark.parametrize("stamp", [2.1, 2.25, 2.4])
def test_a_report_between_two_poses_of_a_turn_gets_the_pose_between_them(start, stamp):
    def pose(time):
        heading = start + 0.3 * time
        return cmath.rect(2 / 0.3, heading) * -1j, heading

    rig = Rig()
    rig.tf(0, ("base_link", "radar", 0j, 0.0), static=True)
    for now in (1.0, 1.5, 2.0, 2.5):
        rig.odometry("robot", now, planar_odometry(now, *pose(now), 2.0, 0.3), "base_link")
        rig.tracks(now, "radar", [Track("far", now, 900j)] * (now == 1))
    place, heading = pose(stamp)
    rig.tracks(2.5, "radar", [Track("buoy", stamp, (40j - place) / cmath.rect(1, heading))])
    assert obstacle(rig.decide(2.5), "buoy")[0] == pytest.approx(40j, abs=0.03)
