"""Replay of bags that hold fixes, scans and tf."""

import cmath
import json
import math

import numpy as np
import pytest

from scbf_safety.inputs.messages import read_twist
from scbf_safety.tools.recordings.bags.choice import choose
from scbf_safety.tools.recordings.bags.message_types import ros2_types
from scbf_safety.tools.recordings.bags.reader import open_bag
from scbf_safety.tools.recordings.bags.replay import Replay
from test.inputs import making
from test.inputs.lidar.scenes import cast, post
from test.inputs.nmea.sentences import ORIGIN
from test.inputs.rig import ticks
from test.tools.recordings.bags.making import EPOCH, odometry, twist, write_bag
from test.tools.recordings.bags.test_replay import ROVER, recorded

TIMES = ticks(0, 4)


def packed(message, ros1=False):
    kind, store = message.__msgtype__, ros2_types()
    data = store.serialize_cdr(message, kind)
    return kind, bytes(store.cdr_to_ros1(data, kind) if ros1 else data)


def fixes(topic, start, velocity, ros1=False, **fields):
    for t in TIMES:
        yield EPOCH + t, topic, packed(making.fix(EPOCH + t, start + velocity * t, **fields), ros1)


def notes(summary):
    return " ".join(summary["notes"])


@pytest.mark.parametrize(
    ("topic", "kind"),
    [("/{}/mavros/global_position/global", "sqlite3"), ("/{}/sensors/gps/gps/fix", "ros1")],
)
def test_fixes_stand_in_for_odometry(replay, tmp_path, topic, kind):
    a = fixes(topic.format("a"), 0j, 0.5, kind == "ros1")
    b = fixes(topic.format("b"), 15 + 0j, -0.5, kind == "ros1")
    status, summary = replay(write_bag(tmp_path / "bag", [*a, *b], kind))
    assert (status, list(summary["agents"])) == (0, ["a", "b"])
    assert summary["closest"]["distance"] == pytest.approx(11.1, abs=0.01)
    assert summary["intervention_count"] > 0
    assert "The first fix, 56.0000000, 12.0000000, is the geo_origin" in notes(summary)


def test_of_two_receivers_the_one_with_a_fix_is_taken(replay):
    _, summary = replay([*fixes("/gps/fix", 0j, 0, status=-1), *fixes("/gnss_aft/fix", 0j, 0.5)])
    assert summary["topics"] == {"robot": {"odometry": "/gnss_aft/fix", "commands": None}}


def test_a_receiver_that_never_had_a_fix_is_no_success(replay, capsys):
    assert replay(fixes("/fix", 0j, 0.5, status=-1))[0] == 2
    assert "the receiver has no fix" in capsys.readouterr().err


def test_fix_topic_wins_over_odometry_and_a_missing_sensor_is_named(replay, tmp_path, capsys):
    rows = [*fixes("/fix", 0j, 0.5), (EPOCH, "/odom", odometry(EPOCH, 0j))]
    rows += [(EPOCH + t, "/compass", packed(making.compass(0.0))) for t in TIMES]
    assert replay(rows)[1]["topics"]["robot"]["odometry"] == "/odom"
    _, summary = replay(tmp_path / "bag", fix_topic="fix", heading_topic="compass")
    assert "fixes from /fix" in notes(summary)
    assert "Sensors from /compass" in notes(summary)
    assert not summary["dropped"]
    assert replay(tmp_path / "bag", fix_topic="fix", heading_topic="imu")[0] == 2
    assert "Float64 on imu (heading_topic)" in capsys.readouterr().err


@pytest.mark.parametrize("told_by", ["the settings", "the filter that ran"])
def test_obstacles_are_about_the_origin_and_not_the_bags_first_fix(replay, told_by):
    buoy = odometry(EPOCH + 1, 500 + 20j, speed=0.0, child="buoy")
    rows = [*fixes("/fix", 500 + 0j, 0.5), (EPOCH + 1, "/obstacle_odom", buoy)]
    if told_by == "the settings":
        _, summary = replay(rows, geo_origin=list(ORIGIN))
    else:
        _, summary = replay([*rows, (EPOCH + 2, "/geo_origin", packed(making.fix(1, 0j)))])
    assert summary["closest"]["distance"] == pytest.approx(20, abs=0.02)


def in_frames_of_their_own(clock=0.0, ros1=False, until=math.inf):
    """Both sail east by their odometry, and tf has them head on. A latched link comes late."""
    harbour = making.transforms(0, ("map", "harbour", 15 + 0j, 0.0))
    yield EPOCH + 0.5, "/tf_static", packed(harbour, ros1)
    links = {"a": ("map", "a/odom", 0j, 0.0), "b": ("harbour", "b/odom", 0j, math.pi)}
    for t in TIMES:
        for name, stamp in (("a", EPOCH + t), ("b", EPOCH + t + clock)):
            if t < until:
                yield EPOCH + t, "/tf", packed(making.transforms(stamp, links[name]), ros1)
            yield EPOCH + t, f"/{name}/odom", odometry(stamp, 0.5 * t + 0j, frame=f"{name}/odom")


@pytest.mark.parametrize(("kind", "clock"), [("mcap", 0), ("mcap", -500), ("ros1", 0)])
def test_the_bags_transforms_place_the_vehicles(replay, tmp_path, kind, clock):
    bag = write_bag(tmp_path / "bag", in_frames_of_their_own(clock, kind == "ros1"), kind)
    _, summary = replay(bag, frame="map")
    assert summary["closest"]["distance"] == pytest.approx(11.1, abs=0.01)
    assert "Transforms from /tf_static, /tf" in notes(summary)
    assert not summary["dropped"]


def test_a_transform_that_ends_or_never_was_is_named(replay, tmp_path, capsys):
    _, summary = replay(in_frames_of_their_own(until=1), frame="map")
    assert "the transform from a/odom to map is 1.1 s stale" in notes(summary)
    assert replay(tmp_path / "bag", frame="earth")[0] == 2
    assert "frame a/odom, but the fleet is in frame earth" in capsys.readouterr().err


def test_a_scan_is_placed_by_tf_or_its_mount_and_is_otherwise_refused(replay, tmp_path, capsys):
    rows, bearings = [], np.arange(360) * math.tau / 360
    for t in TIMES:  # the lidar looks astern
        scan = making.scan(EPOCH + t, cast(post(14 + 0j, 1), 0.5 * t, bearings), frame="laser")
        rows += [(EPOCH + t, "/odom", odometry(EPOCH + t, 0.5 * t + 0j))]
        rows += [(EPOCH + t, "/scan", packed(scan))]
    bare = write_bag(tmp_path / "bare", rows)
    assert replay(bare, lidar_topics=["scan"])[0] == 2
    assert "set lidar_mount" in capsys.readouterr().err
    mount = packed(making.transforms(0, ("base_link", "laser", 0j, math.pi)))
    for _, summary in (
        replay(bare, lidar_topics=["scan"], lidar_mount=[0, 0, 0, math.pi]),
        replay([*rows, (EPOCH, "/tf_static", mount)], lidar_topics=["scan"]),
    ):
        assert summary["closest"]["distance"] == pytest.approx(11.5, abs=0.5)
        assert summary["intervention_count"] > 0


def test_commands_are_written_in_the_form_that_the_vehicle_takes(replay, tmp_path):
    rows = [(EPOCH + t, "/odom", odometry(EPOCH + t, 0.5 * t + 0j)) for t in TIMES]
    rows += [(EPOCH + t, "/cmd_vel_nominal", twist()) for t in TIMES]
    rows += [(EPOCH, "/obstacle_odom", odometry(EPOCH, 13 + 1j, speed=0.0, child="buoy"))]
    replay(rows, steering="course")
    *_, (_, _, last) = recorded(tmp_path / "out" / "filtered", "cmd_vel")
    east, north, *_, yaw_rate = read_twist(last)
    speed, course = cmath.polar(complex(east, north))
    assert (speed, yaw_rate) == (pytest.approx(0.5), 0)
    assert -0.61 < course < -0.1


@pytest.mark.parametrize(("altitude", "kept"), [(70.0, True), (52.0, False)])
def test_one_that_flies_over_another_loses_no_separation(replay, altitude, kept):
    rows = [*fixes("/a/fix", 0j, 0.5, altitude=50.0), *fixes("/b/fix", 6, -0.5, altitude=altitude)]
    _, summary = replay(rows, vertical_separation=10)
    assert (summary["separation_kept"], summary["intervention_count"] == 0) == (kept, kept)


def test_a_route_that_turns_away_spares_the_intervention(replay, tmp_path, capsys):
    rows = [(EPOCH + t, "/odom", odometry(EPOCH + t, 0.5 * t + 0j)) for t in TIMES]
    rows += [(EPOCH + t, "/cmd_vel", twist()) for t in TIMES]
    rows += [(EPOCH, "/obstacle_odom", odometry(EPOCH, 17.5 + 0j, speed=0.0, child="buoy"))]
    rows += [(EPOCH, "/plan", packed(making.path(0, [-100, -96, -96 + 50j], "chart")))]
    rows += [(EPOCH, "/tf_static", packed(making.transforms(0, ("map", "chart", 100, 0.0))))]
    assert replay(rows)[1]["intervention_count"] > 0
    _, summary = replay(tmp_path / "bag", route_topic="plan")
    assert summary["intervention_count"] == 0
    assert "Routes from /plan" in notes(summary)
    assert replay(tmp_path / "bag", route_topic="path")[0] == 2
    assert "Path on path (route_topic)" in capsys.readouterr().err


def test_the_walls_and_pillars_in_a_turtlebots_scans_stand_still(shared_data, tmp_path):
    path, config = shared_data / "bags/db3_tb3_walker_2024", tmp_path / "rover.yaml"
    config.write_text(json.dumps(ROVER | {"lidar_topics": ["scan"]}))
    choice = choose(path, config, "", afresh=False)
    with open_bag(path, also=choice.wanted()) as bag:
        frames = [frame for *_, frame in Replay(bag, choice).run()]
    assert len(frames[-1].obstacles.ids) > 30
    assert max(abs(each.obstacles.velocity).max(initial=0) for each in frames) < 0.02


@pytest.mark.parametrize("topic", ["/tf_static", "/boat/tf_static"])
def test_the_antenna_and_the_heading_are_placed_by_the_vehicles_own_tf(replay, topic):
    """The antenna is 2 m to port, and the heading's sensor looks astern. /tf may be another's."""
    links = ("base_link", "gps", 2j, 0.0), ("base_link", "compass", 0j, math.pi)
    rows = [(EPOCH, "/tf_static", packed(making.transforms(0, ("base_link", "gps", -5j, 0.0))))]
    rows = [*rows * (topic != "/tf_static"), (EPOCH, topic, packed(making.transforms(0, *links)))]
    rows += [*fixes("/boat/fix", 2j, 0.5)]
    rows += [(EPOCH + 1, "/obstacle_odom", odometry(EPOCH + 1, 1 + 20j, speed=0.0, child="buoy"))]
    for t in TIMES:
        heading = making.bare_heading(EPOCH + t, math.pi, "compass")
        rows.append((EPOCH + t - 0.01, "/boat/heading", packed(heading)))
    settings = {"fix_topic": "fix", "heading_topic": "heading", "geo_origin": list(ORIGIN)}
    _, summary = replay(sorted(rows, key=lambda row: row[0]), **settings)
    assert summary["closest"]["distance"] == pytest.approx(20, abs=0.02)
    assert {each["source"] for each in summary["doubts"]} == {"obstacle_odom"}  # it speaks once


def test_a_healthy_recording_at_one_hertz_raises_no_doubt(replay):
    rng, rows = np.random.default_rng(3), []
    for t in (t + rng.uniform(-0.02, 0.02) for t in range(60) if t != 30):
        arrival = EPOCH + t + rng.uniform(0.1, 0.3)
        rows.append((arrival, "/fix", packed(making.fix(EPOCH + t, 0.5 * t + 0j))))
        rows.append((arrival + 0.05, "/compass", packed(making.compass(0.0))))
    _, summary = replay(rows, fix_topic="fix", heading_topic="compass")
    assert not summary["doubts"]


def test_the_summary_counts_what_a_lidar_left_out(replay):
    rows = [(EPOCH + t, "/odom", odometry(EPOCH + t, 0.5 * t + 0j)) for t in TIMES]
    mast = [0.2] * 5 + [math.inf] * 355
    rows += [(EPOCH + t, "/scan", packed(making.scan(EPOCH + t, mast))) for t in TIMES]
    _, summary = replay(rows, lidar_topics=["scan"])
    assert summary["left_out"] == {"/scan": {"returns within hull_radius": 5 * len(TIMES)}}
