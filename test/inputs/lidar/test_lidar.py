"""From sweeps to tracks."""

import cmath
import itertools
import math

import numpy as np
import pytest

from scbf_safety.errors import InputError
from scbf_safety.inputs.lidar.returns import MAX_RETURNS
from scbf_safety.model.reports import planar_odometry
from test.fleet.sea import agent
from test.inputs import making
from test.inputs.lidar.scenes import QUAY, cast, hull, look, outline, post
from test.inputs.nmea.sentences import ORIGIN
from test.inputs.rig import LAUNCH, Rig, faults, ticks

SEPARATION = LAUNCH["separation"]
BEARINGS = np.arange(360) * math.tau / 360 - math.pi


def room_at(place, tracks):
    """The distance that the filter would keep from a place."""
    return max((each.safety_radius - abs(each.position - place) for each in tracks), default=0)


@pytest.mark.parametrize(
    "lidar",
    [{}, {"turn_rate": -0.15}, {"beams": 120, "view": math.pi}, {"spray": 0.02}, {"rain": 300}],
    ids=["scan", "turning", "coarse", "spray", "cloud in rain"],
)
def test_a_quay_is_covered_along_its_length_and_does_not_move(lidar):
    thickness = SEPARATION / 2 if "spray" in lidar else 1  # spray close to it counts as the quay
    for time, position, tracks in look(lambda _: QUAY, seconds=4, **lidar):
        assert all(each.velocity == 0 for each in tracks)
        assert all(abs(each.position.imag - 15) < thickness for each in tracks)
        if time > 0.5:
            along = position.real + np.arange(0 if "view" in lidar else -30, 30) + 15j
            assert min(room_at(place, tracks) for place in along) > 0.97 * SEPARATION


def test_a_pontoon_that_shows_more_and_more_of_itself_does_not_move():
    pontoon = outline(20 + 12j, [-10, 10, 10 + 4j, -10 + 4j])
    for _, _, tracks in look(lambda _: pontoon + post(12 + 6j, 0.4), seconds=14, speed=3):
        assert all(abs(each.velocity) < 0.3 for each in tracks)
    assert tracks


@pytest.mark.parametrize("velocity", [-3 + 0j, -3j, 2 + 2j, -8 + 0j])
def test_a_boat_gets_its_velocity(velocity):
    def centre(time):
        return 30 + 8j + velocity * (time - 2)

    for time, _, tracks in look(lambda t: hull(centre(t), np.angle(velocity)), seconds=3):
        if time > 1.5:
            nearest = min(tracks, key=lambda each: abs(each.position - centre(time)))
            assert abs(nearest.velocity - velocity) < 0.2 * abs(velocity)
            assert all(abs(each.position - centre(time)) < 8 for each in tracks)


@pytest.mark.parametrize("lidar", [{"spray": 0.03}, {"rain": 1000}], ids=["spray", "rain"])
def test_the_own_hull_the_sea_a_bridge_and_stray_returns_are_no_tracks(lidar):
    mast = post(-2 + 0j, 0.2)
    assert not any(tracks for _, _, tracks in look(lambda _: mast, 4, speed=0, **lidar))


def scanning(rig, start, end, edges, frame="base_link", eye=0j, yaw=0.0, stamp=float):
    for now in ticks(start, end):
        rig.sail(now, 2 * now + 0j)
        if edges is not None:
            ranges = cast(edges, 2 * now + eye, BEARINGS + yaw)
            rig.sense("scan", now, making.scan(stamp(now), ranges, frame=frame))
        step = rig.decide(now)
    return step


def places(step):
    return step.obstacles.position @ (1, 1j)


@pytest.mark.parametrize("by", ["tf", "lidar_mount"])
def test_a_lidar_is_placed_on_its_vehicle(by):
    rig = Rig(lidar_topics=["scan"], lidar_mount=[1.5, 0, 1, 2] if by == "lidar_mount" else None)
    if by == "tf":
        rig.tf(0, ("base_link", "laser", 1.5 + 0j, 2.0), static=True)
    step = scanning(rig, 1, 2, post(30 + 10j, 1), "laser", 1.5, 2.0)
    assert places(step) == pytest.approx([30 + 10j], abs=1)
    assert not step.faults


def test_the_discs_along_a_quay_stay_as_small_as_the_lidar_makes_them():
    step = scanning(Rig(lidar_topics=["scan"]), 1, 9, QUAY)
    assert len(step.obstacles.ids) > 20
    assert max(step.obstacles.safety_radius) < 1.26 * SEPARATION


def test_a_lidar_without_a_place_is_named():
    step = scanning(Rig(lidar_topics=["scan"]), 1, 4, QUAY, "laser")
    assert "set lidar_mount" in faults(step)["scan: frame"]
    assert not step.obstacles.ids


def test_what_it_saw_outlasts_a_silent_lidar_which_is_heard_again_after_a_restart():
    rig = Rig(lidar_topics=["scan"])
    scanning(rig, 5000, 5002, post(10_040 + 20j, 1))
    step = scanning(rig, 5002, 5005, None)
    assert "new obstacles go unseen" in faults(step)["scan: silent"]
    assert places(step) == pytest.approx([10_040 + 20j], abs=1)
    step = scanning(rig, 5005, 5006, post(10_030 - 20j, 1), stamp=lambda now: now - 5004)
    assert "scan: silent" not in faults(step)
    assert places(step) == pytest.approx([10_030 - 20j], abs=1)


def test_a_lidar_that_never_starts_is_named():
    assert "yet" in faults(scanning(Rig(lidar_topics=["scan"]), 1, 6, None))["scan: silent"]


def test_garbage_is_named_and_is_no_sign_of_life():
    rig = Rig(lidar_topics=["scan"])
    scanning(rig, 1, 2, [])
    for now in ticks(2, 4):
        rig.sail(now, 2 * now + 0j)
        rig.sense("scan", now, making.scan(now, [5.0] * 360, spacing=1.0))
    assert {"scan: shape", "scan: silent"} <= faults(rig.decide(now)).keys()


def test_a_body_that_has_gone_leaves_no_ghost():
    rig = Rig(lidar_topics=["scan"])
    assert scanning(rig, 1, 2, post(30 + 10j, 1)).obstacles.ids
    assert not scanning(rig, 2, 4, []).obstacles.ids


def test_a_vehicle_of_the_fleet_is_no_obstacle_until_its_odometry_is_lost():
    rig = Rig(agents=["robot"], peers=["b"], lidar_topics=["scan"])
    for now in ticks(1, 5):
        if now < 3:
            rig.sail(now, 30 + 10j, speed=0.0, agent="b")
        step = scanning(rig, now, now + 0.1, hull(30 + 10j, 0.0, length=5, beam=2))
        assert now > 3 or step.obstacles.ids == ("b",)
    assert any(name.startswith("lidar") for name in step.obstacles.ids)
    assert rig.left_out["scan"]["returns on the fleet"]


@pytest.mark.parametrize("lasting", [0.5, math.inf], ids=["rejected", "believed in the end"])
@pytest.mark.parametrize("origin", [None, [100, 50, 1.0]])
def test_a_post_stays_ahead_of_a_vehicle_whose_odometry_jumps(lasting, origin):
    rig = Rig(lidar_topics=["scan"], overrides={"robot": {"origin": origin}})
    for now in ticks(1, 12):
        rig.sail(now, 2 * now + 30j * (5 <= now < 5 + lasting))
        rig.sense("scan", now, making.scan(now, cast(post(55 + 0j, 1), 2 * now, BEARINGS)))
        step = rig.decide(now)
        if now > 2:
            position, heading, _ = agent(step, "robot")
            posts = places(step)[[name.startswith("lidar") for name in step.obstacles.ids]]
            seen = (posts - position) * np.exp(-1j * heading)
            assert seen == pytest.approx([55 - 2 * now], abs=1.5)
    aside = (position - complex(*(origin or [0])[:2])) * np.exp(-1j * heading) - 2 * now
    assert aside == pytest.approx(30j * (lasting == math.inf), abs=1e-6)


@pytest.mark.parametrize("feed_timeout", [None, 2])
def test_a_lidar_does_not_hide_that_the_feed_of_tracks_has_died(feed_timeout):
    rig = Rig(lidar_topics=["scan"], feed_timeout=feed_timeout)
    rig.tracks(1.0, "map", [])
    assert not scanning(rig, 1, 1.9, post(30 + 10j, 1)).faults
    assert list(faults(scanning(rig, 1.9, 4, post(30 + 10j, 1)))) == ["obstacles: silent"]
    rig.tracks(4.0, "map", [])
    assert not scanning(rig, 4, 4.5, post(30 + 10j, 1)).faults


@pytest.mark.parametrize(
    ("parameters", "missed"),
    [({}, False), ({"feed_timeout": 2}, True), ({"nmea_sources": ["gpsd"]}, True)],
)
def test_nor_that_a_feed_which_the_settings_expect_never_began(parameters, missed):
    rig = Rig(lidar_topics=["scan"], geo_origin=[56, 12], **parameters)
    assert ("obstacles: silent" in faults(scanning(rig, 1, 6, []))) == missed


def test_a_cloud_that_the_odometry_has_placed_jumps_with_it_and_leaves_no_ghost():
    rig = Rig(lidar_topics=["scan"])
    for now in ticks(1, 9):
        jump = -30 * (now >= 5)
        rig.sail(now, 2 * now + jump + 0j, frame="odom")
        ranges = cast(post(50 + 0j, 1), 2 * now, BEARINGS)
        hits = np.isfinite(ranges)
        points = 2 * now + jump + ranges[hits] * np.exp(1j * BEARINGS[hits])
        cloud = np.c_[points.real, points.imag, 0 * points.real]
        rig.sense("scan", now, making.cloud(now, cloud, "odom"))
        step = rig.decide(now)
        if now > 2:
            posts = places(step)[[name.startswith("lidar") for name in step.obstacles.ids]]
            assert posts - agent(step, "robot")[0] == pytest.approx([50 - 2 * now], abs=1.5)


def test_a_flat_cloud_in_a_frame_that_slopes_is_not_taken_for_the_sea():
    rig = Rig(lidar_topics=["scan"], frame="map")
    rig.tree.add("map", "odom", math.inf, (0, 0, 0, math.sin(0.05), 0, 0, math.cos(0.05)))
    for now in ticks(1, 2):
        rig.sail(now, 2 * now - 20j, frame="odom")
        rig.sense(
            "scan", now, making.cloud(now, [(30, -21 + k / 10, 0) for k in range(20)], "odom")
        )
    assert places(rig.decide(now)) == pytest.approx([30 - 20j], abs=1)


@pytest.mark.parametrize("mount", [{}, {"lidar_mount": [0.0, 0.0, 0.0]}])
def test_a_sweep_in_the_worlds_north_east_down_frame_is_refused_and_not_mounted(mount):
    rig = Rig(lidar_topics=["scan"], **mount)
    for now in ticks(1, 5):
        rig.sail(now, 2 * now + 0j)
        rig.sense("scan", now, making.cloud(now, np.array([[0.0, 30.0, -1.0]]), frame="map_ned"))
        step = rig.decide(now)
    assert "publish in map" in faults(step)["scan: frame"]


@pytest.mark.parametrize("speed", [1.5, 2.0, 2.5])
def test_a_narrow_boat_that_keeps_pace_abeam_is_not_at_rest(speed):
    for time, _, tracks in look(lambda t: hull(11j + speed * t, 0.0, 5, 0.6), seconds=4):
        assert time < 2 or min(abs(each.velocity - speed) for each in tracks) < 0.3


@pytest.mark.parametrize("sweep", [0.2, -0.2], ids=["stamped first", "stamped last"])
@pytest.mark.parametrize("mount", [[0, 0, 0, 0], [2, 1, 0, 2.0]], ids=["amidships", "askew"])
@pytest.mark.parametrize("turn_rate", [1e-9, 0.4, -0.4], ids=["straight", "to port", "starboard"])
def test_each_beam_is_placed_where_the_vehicle_was_at_its_own_time(turn_rate, mount, sweep):
    def pose(time):
        heading = 1 + turn_rate * time
        return 8j * (cmath.exp(1j) - np.exp(1j * heading)) / turn_rate, heading

    limits = LAUNCH["limits"] | {"max_speed": 8}
    rig = Rig(open_loop=True, lidar_topics=["scan"], lidar_mount=mount, limits=limits)
    posts = [pose(1.8)[0] + cmath.rect(25, k * math.tau / 5) for k in range(5)]
    edges, beams = [x for each in posts for x in post(each, 0.3)], np.arange(720) / 720
    for now in ticks(1, 2.6, 0.2):
        position, heading = pose(now)
        report = planar_odometry(now, position, heading, 8.0, turn_rate, frame="map")
        rig.odometry("robot", now, report, "base_link")
        positions, headings = pose(now + sweep * beams)
        eyes = positions + complex(*mount[:2]) * np.exp(1j * headings)
        ranges = cast(edges, eyes, headings + mount[3] + math.tau * (beams - 0.5))
        rig.sense("scan", now, making.scan(now, ranges, frame="laser", sweep=sweep))
        step = rig.decide(now, 8.0)
    assert len(step.obstacles.ids) == len(posts)
    assert max(min(abs(places(step) - each)) for each in posts) < 0.4
    assert not step.obstacles.velocity.any()


def test_a_cloud_in_the_common_frame_stays_there_whatever_the_frame_of_the_odometry():
    rig = Rig(lidar_topics=["scan"], frame="map")
    for now in ticks(1, 2):
        rig.tf(now, ("map", "odom", 100 + 50j, math.pi / 2))
        rig.sail(now, 2 * now + 0j, frame="odom")
        wall = [(109 + k / 10, 80, 0) for k in range(20)]
        rig.sense("scan", now, making.cloud(now, wall, "map"))
    assert places(rig.decide(now)) == pytest.approx([110 + 80j], abs=0.5)


def test_with_fixes_and_a_silent_compass_a_lidar_looks_along_the_course():
    rig = Rig(lidar_topics=["scan"], fix_topic="fix", heading_topic="yaw", geo_origin=list(ORIGIN))
    for now in ticks(1, 3):
        rig.sense("fix", now, making.fix(now, 2j * now))
        ranges = cast(post(10 + 30j, 0.5), 2j * now, BEARINGS + math.pi / 2)
        rig.sense("scan", now, making.scan(now, ranges))
    assert places(rig.decide(now)) == pytest.approx([10 + 30j], abs=0.6)


def test_a_scan_of_more_ranges_than_any_lidar_gives_is_dropped_and_named():
    rig = Rig(lidar_topics=["scan"])
    rig.sail(1.0, 0j)
    rig.sense("scan", 1.0, making.scan(1.0, np.full(MAX_RETURNS + 1, 20.0)))
    assert "over 2,000,000 ranges" in faults(rig.decide(1.0))["scan: shape"]
    assert rig.dropped == {"scan": 1}


@pytest.mark.parametrize(("topics", "known"), [(["bow", "stern"], "bow, stern"), ([], "none")])
def test_a_sweep_on_a_topic_that_the_settings_lack_is_refused(topics, known):
    with pytest.raises(InputError, match=f"scan is not a sensor's topic; .* name {known}$"):
        Rig(lidar_topics=topics).sense("scan", 1.0, making.scan(1.0, [20.0] * 360))


def test_the_lidar_of_a_dismissed_vehicle_is_missed_no_more_until_that_is_back():
    def sail(start, end, *agents):
        for now in ticks(start, end):
            for name in agents:
                rig.sail(now, 2 * now + 90j * (name == "b"), agent=name)
            step = rig.decide(now)
        return {name for name in faults(step) if name.endswith("scan: silent")}

    rig = Rig(agents=["a", "b"], lidar_topics=["{agent}/scan"])
    sail(1, 2, "a", "b")
    assert sail(2, 6, "a") == {"a/scan: silent", "b/scan: silent"}
    rig.dismiss(6, "b")
    assert sail(6, 6.2, "a") == {"a/scan: silent"}
    assert sail(6.2, 6.5, "a", "b") == {"a/scan: silent", "b/scan: silent"}


def test_crests_that_differ_in_every_sweep_do_not_set_a_post_moving():
    def world(time):
        along = np.arange(-30, 30, 0.5)
        crest = along + 1j * (12 + np.sin(0.4 * along + 20 * time))
        return [*itertools.pairwise(crest), *post(20 - 20j, 0.5)]

    for time, _, tracks in look(world, seconds=3):
        if time > 0.5:
            (seen,) = (each for each in tracks if each.position.imag < 0)
            assert (seen.position, seen.velocity) == (pytest.approx(20 - 20j, abs=0.6), 0)
