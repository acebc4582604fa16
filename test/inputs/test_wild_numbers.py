"""No number in any message makes the fleet raise, or command what is not finite."""

import math
import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scbf_safety.model.reports import Odometry, Track
from test.inputs import making
from test.inputs.rig import Rig, ticks

WILD = (math.nan, math.inf, -math.inf, 1e308, -1e308, 0.0, 1e-320, 1e10, 9e7, -1.0, 90.0, 180.0)
GNSS = {"fix_topic": "fix", "heading_topic": "imu", "velocity_topic": "velocity"}
LEVEL = (0.0, 0.0, 0.0, 1.0)


@pytest.mark.filterwarnings("error")
@settings(derandomize=True, max_examples=20, deadline=None)
@given(
    st.sampled_from([GNSS, {"frame": "map"}]),
    st.sampled_from([{}, {"steering": "course"}, {"axes": "ned"}, {"twist_frame": "world"}]),
    st.integers(0, 10**6),
)
def test_wild_numbers(located_by, form, seed):
    rig = Rig(lidar_topics=["scan"], vertical_separation=5, **located_by, **form)
    chance = random.Random(seed)

    def wild(*values):
        return tuple(chance.choice(WILD) if chance.random() < 0.03 else x for x in values)

    def frame():
        return chance.choice(["map", "odom", "base_link", "laser", "", "unknown"])

    for now in ticks(1, 3):
        rig.tree.add("map", "odom", now, wild(1.0, 2.0, 0.0, *LEVEL))
        rig.tree.add("base_link", "laser", math.inf, wild(1.0, 0.0, 0.0, *LEVEL))
        ahead = (2.0, 0.0, 0.0, 0.0, 0.0, 0.0)
        if located_by is GNSS:
            fix, imu = making.fix(now, 2 * now + 0j, error=1.0), making.imu(now, 0.0)
            fix.latitude, fix.longitude, fix.altitude = wild(fix.latitude, fix.longitude, 5.0)
            fix.position_covariance[:] = wild(*fix.position_covariance)
            imu.orientation.x, imu.orientation.w = wild(0.0, 1.0)
            rig.sense("imu", now, imu)
            rig.sense("velocity", now, making.velocity(now, complex(*wild(2.0, 0.0))))
            rig.sense("fix", now, fix)
        else:
            report = Odometry(now, "odom", wild(2 * now, 0.0, 0.0, *LEVEL), wild(*ahead))
            rig.odometry("robot", now, report, "base_link")
        rig.sense("scan", now, making.scan(now, [30.0] * 8 + [math.inf] * 172, frame="laser"))
        vectors = [complex(*wild(*each)) for each in ((50.0, 9.0), (0.0, 0.0), (0.0, 0.0))]
        rig.tracks(now, frame(), [Track("ship", now, *vectors, *wild(0.0, 0.0, 3.0, 0.0))])
        buoy = Odometry(now, frame(), wild(70.0, 0.0, 1.0, *LEVEL), wild(*ahead))
        rig.obstacle_odometry("buoy", now, buoy)
        rig.route("robot", now, frame(), np.reshape(wild(0.0, 0.0, 50.0, 0.0), (2, 2)), now)
        rig.nominal("robot", now, wild(*ahead))
        assert np.isfinite(list(rig.step(now).commands.values())).all()
