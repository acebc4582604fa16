"""Inputs in other frames than the fleet's."""

import cmath
import math

import numpy as np
import pytest

from scbf_safety.model.reports import Track, planar_odometry
from test.fleet.sea import agent, obstacle
from test.inputs.rig import Rig, faults, ticks

QUARTER = math.pi / 2
ODOM = ("map", "odom", 100 + 50j, QUARTER)


def under_way(rig, start, end, link=ODOM):
    for now in ticks(start, end):
        if link:
            rig.tf(now, link)
        rig.sail(now, 2 * now + 0j, frame="odom")
        step = rig.decide(now)
    return step


def test_odometry_goes_through_tf():
    step = under_way(Rig(frame="map"), 1, 2)
    assert agent(step, "robot") == pytest.approx((100 + 53.8j, QUARTER, 2))
    assert not step.faults


def test_an_origin_wins_over_tf():
    step = under_way(Rig(frame="map", overrides={"robot": {"origin": [7, 0]}}), 1, 2)
    assert agent(step, "robot") == pytest.approx((10.8, 0, 2))


def test_a_frame_that_is_upside_down_turns_the_other_way():
    rig = Rig(frame="map")
    rig.tree.add("map", "map_ned", math.inf, (0, 0, 0, 1, 1, 0, 0))
    rig.sail(1.0, 30 + 10j, heading=0.3, frame="map_ned")
    assert agent(rig.decide(1.0), "robot") == pytest.approx((10 + 30j, QUARTER - 0.3, 2))


def test_a_track_from_a_turning_radar_is_placed_at_its_own_stamp():
    rig = Rig()
    for now in ticks(1, 3):
        rig.sail(now, 2 * now + 0j)
        rig.tf(now, ("map", "radar", 40j, now))
    rig.tracks(now, "radar", [Track("buoy", 2.25, 50 + 0j, 0j)])
    assert obstacle(rig.decide(now), "buoy")[0] == pytest.approx(40j + cmath.rect(50, 2.25))


def test_what_is_bolted_to_a_vehicle_follows_its_odometry():
    rig = Rig()
    rig.tf(0, ("base_link", "camera", 1 + 0j, QUARTER), static=True)
    for now in ticks(1, 3):
        rig.sail(now, 2j * now, QUARTER)
    rig.obstacle_odometry("buoy", now, planar_odometry(2.55, 30 + 0j, 0.0, 0.0, frame="camera"))
    assert obstacle(rig.decide(now), "buoy")[0] == pytest.approx(-30 + 6.1j)


def test_a_peers_plan_goes_through_tf():
    rig = Rig(frame="map", agents=["a"], peers=["b"])
    rig.tf(1.0, ODOM)
    rig.sail(1.0, 0j, agent="a")
    rig.sail(1.0, 0j, agent="b", frame="odom")
    rig.plan("b", 1.0, 1.0, "odom", [[1, 0, 0], [6, 10, 0]])
    plan = rig.decide(1.0).obstacles.plans["b"]
    assert plan[:, 1:] == pytest.approx(np.array([[100, 50], [100, 60]]))


@pytest.mark.parametrize(("shift", "turn"), [(1.5j, 0.0), (40j, 0.0), (3 + 0j, 0.5)])
def test_a_jump_of_map_to_odom_is_no_velocity(shift, turn):
    """Neither the boat nor the buoy states a velocity, so both are judged by their positions."""
    rig = Rig(frame="map")
    for now in ticks(1, 10):
        place, yaw = (shift, turn) if now >= 5 else (0j, 0.0)
        rig.tf(now, ("map", "odom", place, yaw))
        rig.sail(now, 2 * now + 0j, speed=0.0, frame="odom")
        rig.tracks(now, "odom", [Track("buoy", now, 60j)])
        step, along = rig.decide(now), cmath.rect(1, yaw)
        if now > 3:
            assert agent(step, "robot") == pytest.approx((place + 2 * now * along, yaw, 2))
            assert obstacle(step, "buoy")[:2] == pytest.approx((place + 60j * along, 0), abs=1e-6)
            assert step.obstacles.ids == ("buoy",)
            assert not any("jump" in name for name in faults(step))


def test_a_missing_transform_is_named_once_tf_has_had_time_to_start():
    rig = Rig(frame="map")
    assert "odom: frame" not in faults(under_way(rig, 1, 1.5, link=None))
    step = under_way(rig, 1.5, 4, link=None)
    assert "tf does not join odom to map" in faults(step)["odom: frame"]
    assert not step.commands
    assert under_way(rig, 4, 4.1).commands


def test_a_stale_transform_is_named_until_its_publisher_is_back():
    rig = Rig(frame="map")
    under_way(rig, 1, 2)
    assert not under_way(rig, 2, 2.8, link=None).faults
    step = under_way(rig, 2.8, 5, link=None)
    assert "from odom to map is 3.0 s stale" in faults(step)["odom: stale transform"]
    assert not step.commands
    step = under_way(rig, 5, 5.1, link=("map", "odom", 0j, 0.0))
    assert agent(step, "robot") == pytest.approx((10, 0, 2))


def test_one_wild_transform_is_named_and_carries_nothing_off():
    rig = Rig(frame="map")
    under_way(rig, 1, 2)
    rig.tracks(1.9, "odom", [Track("buoy", 1.9, 60j, 0j)])
    step = under_way(rig, 2, 2.1, link=("map", "odom", 1e300 + 0j, 0.0))
    assert "is too large to be real" in faults(step)["odom: not finite"]
    assert obstacle(under_way(rig, 2.1, 2.3), "buoy")[0] == pytest.approx(40 + 50j)


def test_a_simulator_that_starts_again_keeps_only_its_static_transforms():
    rig = Rig(frame="map")
    rig.tf(0, ("world", "map", 0j, 0.0), static=True)
    under_way(rig, 1, 6)
    step = under_way(rig, 1, 1.3, link=("world", "odom", 5j, 0.0))
    assert agent(step, "robot") == pytest.approx((2.4 + 5j, 0, 2))


@pytest.mark.parametrize("frame", ["base_link", "world"])
def test_a_route_never_names_the_common_frame(frame):
    rig = Rig(overrides={"robot": {"origin": [100, 50]}})
    rig.route("robot", 1.0, frame, [(0, 0), (30, 0)], 1.0)
    under_way(rig, 1, 1.5, link=None)
    rig.tracks(1.5, "map", [Track("buoy", 1.5, 125 + 50j, 0j)])
    step = under_way(rig, 1.5, 1.6, link=None)
    assert (step.frame, step.obstacles.ids) == ("map", ("buoy",))


def test_nor_does_a_tracker_that_is_bolted_to_a_vehicle():
    rig = Rig(overrides={"robot": {"origin": [100, 50]}})
    under_way(rig, 1, 1.1, link=None)
    rig.tracks(1.0, "base_link", [Track("buoy", 1.0, 21 + 0j, 0j)])
    assert obstacle(rig.decide(1.0), "buoy")[0] == pytest.approx(123 + 50j)


@pytest.mark.parametrize("lead", [37.0, -4000.0], ids=["ahead", "since its boot"])
@pytest.mark.parametrize("tf_too", [False, True], ids=["tf on our clock", "tf on the sensor's"])
def test_a_sensor_on_another_clock_goes_through_tf(lead, tf_too):
    rig = Rig(frame="map")
    for now in ticks(5000, 5003):
        rig.tf(now + lead * tf_too, ODOM, ("map", "radar", 40j, now - 5000))
        report = planar_odometry(now + lead, 2 * (now - 5000) + 0j, 0.0, 2.0, frame="odom")
        rig.odometry("robot", now, report, "base_link")
        rig.tracks(now, "radar", [Track("buoy", now + lead, cmath.rect(50, 5000 - now), 0j)])
        step = rig.decide(now)
    assert agent(step, "robot") == pytest.approx((100 + 55.8j, QUARTER, 2))
    assert obstacle(step, "buoy")[0] == pytest.approx(50 + 40j)
    assert faults(step).keys() == {"odom: clock", "obstacles: clock"}


def test_a_track_in_the_frame_of_a_vehicles_odometry_shares_its_origin():
    rig = Rig(frame="map", overrides={"robot": {"origin": [100, 50, QUARTER]}})
    under_way(rig, 1, 1.1, link=None)
    rig.tracks(1.0, "odom", [Track("boat", 1.0, 30 + 0j, 1j)])
    assert obstacle(rig.decide(1.0), "boat")[:2] == pytest.approx((100 + 80j, -1))


def test_a_track_from_before_tf_knew_its_turning_radar_is_dropped_and_not_misplaced():
    rig = Rig()
    for now in ticks(2, 5):
        rig.sail(now, 2 * now + 0j)
        rig.tf(now, ("map", "radar", 40j, now))
        rig.tracks(now, "radar", [Track("buoy", 1.7, 50 + 0j, 0j)])
    step = rig.decide(now)
    assert "covers 2.00 s to 4.90 s, not 1.70 s" in faults(step)["obstacles: frame"]
    assert not step.obstacles.ids
