"""Wherever its sensors are bolted on, a boat sees the same harbour. Rotations come from SciPy."""

import cmath
import functools
import math
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from test.fleet.sea import agent
from test.inputs import making
from test.inputs.lidar.scenes import cast, post
from test.inputs.nmea.sentences import ORIGIN
from test.inputs.rig import Rig, faults, ticks

GNSS = {"fix_topic": "fix", "heading_topic": "imu", "geo_origin": list(ORIGIN)}
POSTS = np.array([30 + 12j, -8 - 25j])
BEARINGS = np.arange(720) * math.tau / 720 - math.pi
AS_THE_HULL = np.zeros(3), Rotation.identity()

offsets = st.tuples(st.floats(-2.5, 2.5), st.floats(-2.5, 2.5), st.floats(0.5, 4)).map(np.array)
angles = st.floats(-math.pi, math.pi)
turns = st.tuples(angles, angles, angles).map(lambda each: Rotation.from_euler("ZYX", each))
level_turns = st.tuples(angles, st.just(0), st.sampled_from([0, math.pi])).map(
    lambda each: Rotation.from_euler("ZYX", each)
)


def hull_at(time, swell=0.05):
    """At 2 m/s in a turn, and rolling."""
    yaw = 0.4 + 0.15 * time
    place = cmath.rect(2 / 0.15, yaw - math.pi / 2)
    tilt = swell * math.sin(1.7 * time), swell * math.sin(2.1 * time)
    return np.array([place.real, place.imag, 10.0]), Rotation.from_euler("ZYX", [yaw, *tilt])


def sweep(time, place, attitude, is_scan):
    if is_scan:
        x, y, _ = attitude.apply(np.c_[np.cos(BEARINGS), np.sin(BEARINGS), 0 * BEARINGS]).T
        edges = [edge for centre in POSTS for edge in post(centre, 0.5)]
        return making.scan(time, cast(edges, complex(*place[:2]), np.arctan2(y, x)), frame="lidar")
    rims = (POSTS[:, None] + 0.5 * np.exp(1j * BEARINGS[::20])).ravel()
    sea = complex(*place[:2]) + 12 * np.exp(1j * BEARINGS)
    layers = (rims, 10.6), (rims, 11.0), (sea, 9.9)
    points = np.vstack([np.c_[xy.real, xy.imag, z + 0 * xy.real] for xy, z in layers])
    return making.cloud(time, attitude.inv().apply(points - place).copy(), "lidar")


def sail(gps, imu, lidar, is_scan=False, body="base_link", label="gps", every=1, **parameters):
    """The last step, with these mounts. A fix comes with `every` so many headings and sweeps."""
    rig = Rig(**GNSS, lidar_topics=["lidar"], vertical_separation=20, **parameters)
    mounts = {"gps": gps, "imu": imu, "lidar": lidar}
    for frame, (offset, turn) in mounts.items():
        rig.tree.add(body, frame, math.inf, (*offset, *turn.as_quat()))
    for count, now in enumerate(ticks(1, 2.5 + 0.2 * every)):
        place, attitude = hull_at(now, 0.0 if is_scan else 0.05)
        poses = {k: (place + attitude.apply(at), attitude * by) for k, (at, by) in mounts.items()}
        rig.tree.add("map", body, now, (place[0] + 40, *place[1:], *attitude.as_quat()))
        rig.sense("imu", now, making.attitude(now, poses["imu"][1].as_quat(), "imu"))
        if count % every == 0:
            x, y, z = poses["gps"][0]
            rig.sense("fix", now, making.fix(now, complex(x, y), altitude=z, frame=label))
        rig.sense("lidar", now, sweep(now, *poses["lidar"], is_scan))
        rig.nominal("robot", now, (2.0, 0.0, 0.0, 0.0, 0.0, 0.15))
        step = rig.step(now)
    return step


def assert_true(step, within=0.02):
    """The vehicle is where its hull is, and each post has a disc at rest. There is nothing else."""
    (x, y, z), attitude = hull_at(step.time)
    position, course, speed = agent(step, "robot")
    assert (position, step.agents.height[0]) == pytest.approx((complex(x, y), z), abs=within)
    assert cmath.rect(speed, course) == pytest.approx(
        cmath.rect(2, attitude.as_euler("ZYX")[0]), abs=0.05 + within
    )
    misses = abs((step.obstacles.position @ (1, 1j))[:, None] - POSTS)
    assert max(misses.min(axis=0).max(), misses.min(axis=1).max()) < 0.6
    assert not step.obstacles.velocity.any()


@settings(max_examples=25, derandomize=True, deadline=None)
@given(*[st.tuples(offsets, turns)] * 3)
def test_the_picture_is_the_same_however_the_sensors_are_moved_and_turned(gps, imu, lidar):
    step = sail(gps, imu, lidar)
    assert_true(step)
    assert not step.faults


@settings(max_examples=15, derandomize=True, deadline=None)
@given(*[st.tuples(offsets, turns)] * 2, st.tuples(offsets, level_turns))
def test_and_with_a_scanner_that_is_either_way_up(gps, imu, lidar):
    step = sail(gps, imu, lidar, is_scan=True)
    assert_true(step)
    assert not step.faults


MAST = np.array([-2.0, 1.0, 3.0]), Rotation.identity()
on_deck = functools.partial(sail, imu=AS_THE_HULL, lidar=(np.array([1.0, 0, 1]), MAST[1]))


@pytest.mark.parametrize("label", ["map", "", "base_link"])
def test_a_fix_that_names_no_antenna_is_the_hulls(label):
    step = on_deck(AS_THE_HULL, label=label)
    assert_true(step)
    assert not step.faults


@pytest.mark.parametrize(
    ("body", "parameters"),
    [
        ("robot/base_link", {}),
        ("base_footprint", {}),
        ("robot_hull", {"base_frame": "{agent}_hull"}),
    ],
)
def test_the_hull_may_have_another_name(body, parameters):
    step = on_deck(MAST, body=body, **parameters)
    assert_true(step)
    assert not step.faults


def test_a_hull_that_cannot_be_found_is_named():
    assert "set base_frame" in faults(on_deck(MAST, body="keel"))["lidar: mount"]


def test_the_velocity_of_an_antenna_on_a_rolling_mast_is_not_the_hulls():
    rig = Rig(**GNSS, velocity_topic="velocity")
    rig.tree.add("base_link", "gps", math.inf, (*MAST[0], 0, 0, 0, 1))

    def antenna(time):
        place, attitude = hull_at(time, 0.14)
        return complex(*(place + attitude.apply(MAST[0]))[:2])

    for now in ticks(1, 12):
        attitude = hull_at(now, 0.14)[1]
        rig.sense("imu", now, making.attitude(now, attitude.as_quat(), "base_link"))
        over_ground = (antenna(now + 1e-3) - antenna(now)) / 1e-3
        rig.sense("velocity", now, making.velocity(now, over_ground))
        rig.sense("fix", now, making.fix(now, antenna(now)))
        if now > 4:
            velocity = rig.picture.vehicles["robot"].motion[1]
            assert velocity == pytest.approx(cmath.rect(2, attitude.as_euler("ZYX")[0]), abs=0.2)


def test_between_slow_fixes_a_sweep_is_turned_by_the_heading_of_its_moment():
    assert_true(on_deck(MAST, every=10), within=0.15)


def eastward(rig, antenna, link=None, heading=None):
    for now in ticks(1, 5):
        if link:
            rig.tf(now, link(now))
        if heading:
            rig.sense("imu", now, heading(now))
        rig.sense("fix", now, making.fix(now, 2 * now + antenna))
        step = rig.decide(now)
    return step


@pytest.mark.parametrize("heading", [None, lambda now: making.imu(now, 0.0)])
def test_a_mount_may_be_repeated_on_tf_and_needs_no_heading(heading):
    rig = Rig(**GNSS | ({} if heading else {"heading_topic": ""}))
    step = eastward(rig, -2 + 1j, lambda _: ("base_link", "gps", -2 + 1j, 0.0), heading)
    assert agent(step, "robot") == pytest.approx((9.8, 0, 2), abs=0.01)
    assert not step.faults


def test_a_frame_that_moves_against_the_hull_is_no_mount():
    rig = Rig(**GNSS | {"heading_topic": ""})
    step = eastward(rig, 0j, lambda now: ("gps", "base_link", 2 * now + 0j, 0.0))
    assert agent(step, "robot") == pytest.approx((9.8, 0, 2), abs=0.01)


def test_an_imu_that_is_upside_down_without_tf_gives_its_heading_alone_and_is_named():
    rig = Rig(**GNSS)
    step = eastward(rig, 0j, heading=lambda now: making.attitude(now, (1, 0, 0, 0), "imu"))
    assert "give the sensor's mount in tf" in faults(step)["imu: mount"]
    pose, _ = rig.picture.vehicles["robot"].state_at(step.time)
    assert pose.rotate((0, 1, 0)) == pytest.approx((0, 1, 0), abs=1e-3)


@pytest.mark.parametrize(
    ("variances", "is_valid"),
    [
        ((1000, 1000, 1000), False),
        ((-1, 0, 0), False),
        ((1000, 1000, 0.01), True),
        ((1, 1, 1), True),
    ],
)
def test_a_covariance_may_mark_a_heading_as_not_valid(variances, is_valid):
    rig, told = Rig(**GNSS), Rotation.from_euler("Z", 0.3).as_quat()
    step = eastward(rig, 0j, heading=lambda now: making.attitude(now, told, "imu", variances))
    assert rig.picture.vehicles["robot"].motion[2] == pytest.approx(0.3 * is_valid, abs=1e-3)
    assert ("imu: no heading" in faults(step), bool(rig.dropped)) == (not is_valid,) * 2


@pytest.mark.parametrize(("frame", "offset"), [("gps", 0j), ("b/gps", -3j)])
def test_a_peer_does_not_get_our_mount_for_a_frame_of_the_same_name(frame, offset):
    rig = Rig(agents=["a"], peers=["b"], fix_topic="{agent}/fix", geo_origin=list(ORIGIN))
    rig.tf(0, ("base_link", "gps", 4j, 0.0), ("b/base_link", "b/gps", -3j, 0.0), static=True)
    for now in ticks(1, 3):
        rig.sense("a/fix", now, making.fix(now, 2 * now + 4j))
        rig.sense("b/fix", now, making.fix(now, 2 * now + 90j + offset, frame=frame))
    places = [rig.picture.vehicles[name].motion[0] for name in "ab"]
    assert places == pytest.approx([5.8, 5.8 + 90j], abs=0.01)


def test_a_programs_own_imu_needs_no_header():
    rig = Rig(**GNSS)
    told = SimpleNamespace(orientation=making.quaternion(0.3), orientation_covariance=[0.0] * 9)
    eastward(rig, 0j, heading=lambda _: told)
    assert rig.picture.vehicles["robot"].motion[2] == pytest.approx(0.3, abs=1e-3)
