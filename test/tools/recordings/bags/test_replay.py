"""`scbf replay`, from bag to report."""

import csv
import json
import math

import pytest
import yaml
from rosbags.highlevel import AnyReader

from scbf_safety.cli.main import main
from scbf_safety.inputs.messages import read_twist
from scbf_safety.tools.recordings.bags.message_types import LOST, TRACKS
from test.fleet.sea import BOAT
from test.tools.recordings.bags.making import (
    EPOCH,
    head_on,
    header,
    odometry,
    ros2_track,
    storage_file,
    twist,
    write_bag,
)

ROVER = {
    "limits": {"turn_rate": 1.0, "min_speed": 0.05, "max_speed": 0.3, "acceleration": 0.5},
    "separation": 0.4,
}


def recorded(bag, ending):
    """Topic, time and message, read by `rosbags` from the bag's own type definitions."""
    with AnyReader([bag]) as reader:
        return [
            (each.topic, time, reader.deserialize(data, each.msgtype))
            for each, time, data in reader.messages()
            if each.topic.endswith(ending)
        ]


def ignoring(sent):
    """A boat that holds its course, while its planner asks for a hard turn and it gets `sent`."""
    for tick in range(60):
        now = EPOCH + tick / 10
        yield now, "/a/odom", odometry(now, tick / 20 + 0j)
        yield now, "/a/cmd_vel_nominal", twist(turn_rate=0.4)
        if sent:
            yield now, "/a/cmd_vel", twist(turn_rate=sent)


@pytest.mark.parametrize(("sent", "blamed"), [(0.4, True), (1e-9, False), (None, False)])
def test_a_vehicle_is_judged_only_by_what_it_was_really_sent(replay, capsys, sent, blamed):
    replay(ignoring(sent))
    assert ("does not follow" in capsys.readouterr().out) == blamed


def test_a_vehicle_is_not_blamed_for_turns_that_the_replay_made_up(replay, capsys):
    _, summary = replay(head_on())
    assert summary["interventions"]
    assert "does not follow" not in capsys.readouterr().out


def test_it_reports_interventions_causes_and_the_closest_approach(replay, tmp_path, capsys):
    status, summary = replay(head_on())
    assert status == 1
    assert summary["closest"]["distance"] == pytest.approx(8, abs=0.05)
    assert {(each["agent"], *each["causes"]) for each in summary["interventions"]} <= {
        ("a", "b"),
        ("b", "a"),
    }
    assert summary["interventions"]
    assert summary["topics"]["a"] == {"odometry": "/a/odom", "commands": "/a/cmd_vel"}
    assert "a: odometry from /a/odom, nominal commands from /a/cmd_vel" in capsys.readouterr().out
    assert "open loop" in (tmp_path / "out/report.html").read_text()

    commands = recorded(tmp_path / "out/filtered", "/a/cmd_vel")
    assert len(commands) == 81
    assert commands[0][1] / 1e9 == pytest.approx(EPOCH + 0.02, abs=1e-6)
    assert any(message.angular.z for *_, message in commands)
    *_, (_, _, last) = recorded(tmp_path / "out/filtered", "/safety_filter/status")
    assert last.status == last.SEPARATION_LOST


@pytest.mark.parametrize(
    "clocks",
    [
        {"clock_a": lambda time: 9 + time},
        {"clock_a": lambda time: 9 + time, "pace": 0.22},
        {"clock_a": lambda time: 9 + time, "pace": 8},
        {"clock_b": lambda time: 4000 + time},
        {"clock_b": lambda time: EPOCH + time - 3},
        {"clock_a": lambda time: 0},
        {"clock_a": lambda time: 50 + time if time < 4 else time - 4},
        {"clock_a": lambda time: time if time < 3 else EPOCH + time},
    ],
    ids=["offset", "slow", "fast", "own", "unsynchronised", "unstamped", "reset", "gps-fix"],
)
def test_stamps_on_another_clock_than_arrival_times_just_work(replay, tmp_path, clocks):
    _, summary = replay(head_on(**clocks))
    assert summary["duration"] == pytest.approx(8, abs=0.15)
    assert summary["closest"]["distance"] == pytest.approx(8, abs=0.1)
    assert summary["dropped"] == {}
    assert "use_sim_time" not in " ".join(summary["notes"])
    commands = recorded(tmp_path / "out/filtered", "/b/cmd_vel")
    assert len(commands) >= 81
    last = EPOCH + 8 / clocks.get("pace", 1) + 0.02
    assert commands[-1][1] / 1e9 == pytest.approx(last, abs=1e-3)


def test_without_commands_it_says_so_and_takes_the_recorded_motion(replay, tmp_path):
    _, summary = replay(head_on(commands=False))
    assert "no commands for a, b" in " ".join(summary["notes"])
    assert summary["intervention_count"]
    speeds = [m.linear.x for *_, m in recorded(tmp_path / "out/filtered", "/a/cmd_vel")]
    assert speeds == pytest.approx([0.5] * 81)


def test_odometry_without_a_twist_does_not_read_as_a_stop(replay, tmp_path):
    replay((k / 10, "/odom", odometry(k / 10, complex(k / 20), speed=0.0)) for k in range(20))
    *_, (_, _, last) = recorded(tmp_path / "out/filtered", "/cmd_vel")
    assert last.linear.x == pytest.approx(0.5)


def test_stamped_commands_obstacles_and_cmd_vel_as_the_configured_input(replay, tmp_path):
    messages = []
    for time in (EPOCH + k / 10 for k in range(20)):
        buoy = odometry(time, 14 + 0j, speed=0.0, child="=buoy<b>")
        messages += [(time, "/odom", odometry(time, 0.5 * (time - EPOCH) + 0j))]
        messages += [(time, "/obstacle_odom", buoy), (time, "/cmd_vel", twist(stamp=time))]
    status, summary = replay(messages, cmd_vel_in_topic="cmd_vel")
    assert status == 0
    assert summary["interventions"][0]["causes"] == ["=buoy<b>"]
    assert recorded(tmp_path / "out/filtered", "/cmd_vel_filtered")[0][2].twist.linear.x == 0.5


def test_a_gap_of_a_year_is_stepped_over(replay):
    times = [EPOCH + start + k / 10 for start in (0, 3e7) for k in range(10)]
    _, summary = replay((time, "/odom", odometry(time, 0j)) for time in times)
    assert 20 <= summary["steps"] < 40


def test_vehicles_in_frames_of_their_own_need_origins(replay, tmp_path, capsys):
    messages = [(1, f"/{name}/odom", odometry(1, 0j, frame=f"{name}/odom")) for name in "ab"]
    assert replay(messages)[0] == 2
    assert "frame b/odom, but the fleet is in frame a/odom" in capsys.readouterr().err
    status, summary = replay(tmp_path / "bag", overrides={"b": {"origin": [30, 40]}})
    assert (status, summary["closest"]["distance"]) == (0, pytest.approx(50))


def test_a_bag_whose_odometry_is_all_unusable_is_no_success(replay, capsys):
    assert replay((k, "/odom", odometry(k, complex(math.nan))) for k in range(3))[0] == 2
    assert "no usable odometry" in capsys.readouterr().err


def test_a_truncated_bag_is_replayed_with_a_warning_and_left_unchanged(replay, tmp_path, capsys):
    file = storage_file(write_bag(tmp_path / "cut", head_on()))
    file.write_bytes(data := file.read_bytes()[:60_000])
    _, summary = replay(file.parent)
    assert 2 < summary["duration"] < 6
    assert "is truncated" in capsys.readouterr().out
    assert file.read_bytes() == data
    assert len(list(file.parent.iterdir())) == 2


def test_a_failed_replay_leaves_the_last_result_whole(replay, tmp_path):
    replay(head_on(1))
    files = lambda: {f: f.read_bytes() for f in (tmp_path / "out").rglob("*") if f.is_file()}  # noqa: E731
    before = files()
    broken = write_bag(tmp_path / "broken", [(1, "/odom", odometry(1, complex(math.nan)))])
    assert replay(broken)[0] == 2
    assert files() == before


def test_without_config_a_foreign_bag_asks_for_one(tmp_path, capsys):
    bag = write_bag(tmp_path / "bag", head_on(1))
    assert main(["replay", str(bag), "--out", str(tmp_path / "out")]) == 2
    assert "--config" in capsys.readouterr().err


@pytest.mark.parametrize("method", ["predictive", "scbf"])
def test_replaying_a_recorded_simulation_reproduces_its_commands(method, tmp_path):
    scenario = {
        "duration": 30,
        "filter": {**BOAT, "period": 0.2, "method": method, "estimate_drift": True},
        "world": {"latency": 0.2, "position_noise": 0.1, "heading_noise": 0.02, "drift": [0, 0.1]},
        "agents": [
            {"id": "a", "position": [0, 0], "speed": 0.5, "route": [[100, 0]]},
            {"id": "b", "position": [30, 1], "speed": 0.5, "route": [[-100, 0]]},
        ],
        "obstacles": [{"id": "ferry", "position": [15, 25], "velocity": [0, -0.3]}],
    }
    file, first, second = tmp_path / "crossing.yaml", tmp_path / "first", tmp_path / "second"
    file.write_text(yaml.safe_dump(scenario))
    assert main(["simulate", str(file), "--record", "--out", str(first)]) == 0
    assert main(["replay", str(first / "bag"), "--out", str(second)]) == 0
    original, again = (
        [(topic, time, read_twist(message)) for topic, time, message in recorded(bag, "/cmd_vel")]
        for bag in (first / "bag", second / "filtered")
    )
    assert again == original
    assert json.loads((second / "summary.json").read_text())["intervention_count"]


def test_real_bag_with_simulated_stamps(replay, shared_data, tmp_path):
    status, summary = replay(shared_data / "bags/db3_tb3_walker_2024", **ROVER)
    assert (status, summary["dropped"]) == (0, {})
    assert summary["topics"] == {"robot": {"odometry": "/odom", "commands": "/cmd_vel"}}
    assert summary["duration"] == pytest.approx(33.86 - 9.448, abs=0.1)


def test_real_bag_with_three_odometries_of_one_robot(replay, shared_data, tmp_path):
    bag = shared_data / "bags/db3_three_odoms_renamed"
    _, summary = replay(bag, **ROVER)
    assert summary["topics"] == {"robot": {"odometry": "/odom", "commands": None}}
    assert not any("twist_frame" in note for note in summary["notes"])  # its end is erratic
    replay(bag, **ROVER, odom_topic="/odom_kf")
    with (tmp_path / "out/trajectories.csv").open() as file:
        assert max(abs(float(row["speed"])) for row in csv.DictReader(file)) > 0.1


def test_real_bags_that_cannot_be_replayed_say_why(replay, shared_data, capsys):
    assert replay(shared_data / "bags/mcap_jazzy_no_odom")[0] == 2
    assert "/imu/data (sensor_msgs/msg/Imu, 4,712)" in capsys.readouterr().err
    assert replay(shared_data / "bags/ros1_13_boids_short")[0] == 2
    assert "robot_1/odom, but the fleet is in frame robot_0/odom" in capsys.readouterr().err


def test_real_ros1_bag_with_origins(replay, shared_data):
    overrides = {f"robot_{k}": {"origin": [0, 0]} for k in range(13)}
    status, summary = replay(shared_data / "bags/ros1_13_boids_short", **ROVER, overrides=overrides)
    assert (status, len(summary["agents"])) == (0, 13)


def test_a_twist_in_the_world_frame_is_read_so_from_the_start(replay):
    def westward():
        for tick in range(80):
            now = EPOCH + tick / 10
            yield now, "/a/odom", odometry(now, -tick / 20 + 0j, math.pi, speed=-0.5)

    _, summary = replay(westward())
    assert any("twist_frame: world" in note for note in summary["notes"])
    assert summary["limits_respected"]


def test_a_boat_that_the_tide_sets_due_east_keeps_its_body_twist(replay):
    rows = ((EPOCH + k / 10, k / 20 + 0j) for k in range(80))
    _, summary = replay((now, "/a/odom", odometry(now, place, 0.3)) for now, place in rows)
    assert not any("twist_frame" in note for note in summary["notes"])


@pytest.mark.parametrize("is_lost", [False, True])
def test_a_track_that_was_lost_is_no_obstacle_in_a_replay(replay, is_lost):
    def messages():
        for tick in range(100):
            now = EPOCH + tick / 10
            yield now, "/a/odom", odometry(now, tick / 20 + 0j)
            if tick == 1:
                buoy = ros2_track("buoy", 14.0)
                yield now, "/obstacles", (TRACKS, {"header": header(now, "map"), "tracks": [buoy]})
            if tick == 20 and is_lost:
                yield now, "/obstacles_lost", (LOST, {"header": header(now), "ids": ["buoy"]})

    _, summary = replay(messages())
    assert summary["separation_kept"] == is_lost
