"""The filter says why over DDS, and the recorder keeps all that a replay needs."""

import json
import shutil
import signal

import pytest
from geometry_msgs.msg import Twist
from rcl_interfaces.srv import SetParameters
from rclpy.node import Node
from rclpy.parameter import Parameter
from rclpy.qos import qos_profile_sensor_data
from std_msgs.msg import Bool
from std_srvs.srv import SetBool

from scbf_safety.cli.main import main
from scbf_safety.errors import ConfigError
from scbf_safety.msg import ControlChange, Intervention
from scbf_safety.ros.processes import ros_arguments
from scbf_safety.ros.recorder import node as recorder_node
from scbf_safety.ros.recorder import tape
from scbf_safety.ros.shared.qos import HISTORY, LATCHED
from scbf_safety.ros.spin import ros_context
from scbf_safety.tools.recordings.bags.message_types import BOOL, OUTPUT_TYPES
from scbf_safety.tools.recordings.bags.reader import open_bag
from test.inputs.nmea.sentences import ORIGIN
from test.ros.harness import Boat, Probe, head_on, level, twist
from test.ros.test_sensors import GNSS, Receiver


def held(folder):
    """How many messages a bag that is still being written has on the disk, by topic."""
    if not list(folder.glob("*/*.mcap")):
        return {}
    with open_bag(folder, types=OUTPUT_TYPES) as bag:
        return {channel.topic: count for channel, count in bag.counts.items()}


def test_who_listens_late_still_hears_interventions_and_changes(probe, start_filter, capfd):
    node, (a, _) = start_filter(), head_on(probe)
    probe.until(lambda: a.next_command().angular.z)
    node.set_parameters([Parameter("zone_margin", value=2.0)])
    a.next_command()
    said = probe.hear("safety_filter/interventions", Intervention, HISTORY)
    changes = probe.hear("safety_filter/changes", ControlChange, HISTORY)
    probe.until(lambda: said and changes)
    assert {said[0].id, said[0].cause} == {"a", "b"}
    assert (changes[0].name, changes[0].old_value, changes[0].new_value) == (
        "zone_margin",
        "0.0",
        "2.0",
    )
    log = "".join(capfd.readouterr())
    assert said[0].text in log
    assert "zone_margin changed from 0.0 to 2.0" in log


def test_of_many_changes_at_once_twenty_are_logged_and_all_are_published(
    probe, start_filter, capfd
):
    node, boat = start_filter(agents=["a"]), Boat(probe, "a")
    changes = probe.hear("safety_filter/changes", ControlChange, HISTORY)
    boat.next_command()
    for k in range(23):
        assert node.set_parameters([Parameter("zone_margin", value=k + 1.0)])[0].successful
    probe.until(lambda: len(changes) == 23)
    log = capfd.readouterr().err
    assert log.count("zone_margin changed") == 20
    assert "3 more are on /safety_filter/changes" in log


@pytest.fixture
def recording(tmp_path, monkeypatch):
    """A probe that hosts a quick recorder, which records the probe's own topics in `tmp_path`."""
    monkeypatch.setattr(recorder_node, "_LOOK_PERIOD", 0.02)
    monkeypatch.setattr(recorder_node, "_SYNC_PERIOD", 0.05)
    arguments = ros_arguments({"folder": str(tmp_path), "filters": ["probe"]})
    with ros_context(arguments), Probe() as probe:
        probe.host(recorder_node.RecorderNode())
        yield probe


def test_after_a_full_disk_a_new_bag_begins_with_the_latched_messages(
    recording, tmp_path, monkeypatch
):
    faults = recording.faults()
    recording.send("in_command", Bool(data=True), LATCHED)
    recording.until(lambda: held(tmp_path).get("/in_command") == 1)
    with monkeypatch.context() as full:
        full.setattr(tape, "RESERVE", 2**62)
        assert "MB are free" in recording.until(lambda: faults.get("disk: refused")).message
    shutil.rmtree(*tmp_path.iterdir())  # as the operator would
    recording.until(lambda: held(tmp_path).get("/in_command") == 1)
    recording.until(lambda: level(faults["disk: refused"]) == 0)


def test_the_recorder_follows_a_filter_that_changes_to_best_effort(recording, tmp_path):
    recording.hear("in_command", Bool)
    recording.until(lambda: recording.count_subscribers("in_command") == 2)
    recording.hear("in_command", Bool, qos_profile_sensor_data)

    def is_recorded():
        recording.send("in_command", Bool(), qos_profile_sensor_data)
        return held(tmp_path).get("/in_command")

    recording.until(is_recorded)
    recording.until(lambda: recording.count_subscribers("in_command") == 3)  # or it records twice


@pytest.mark.usefixtures("probe")
def test_without_a_folder_the_recorder_does_not_start():
    with pytest.raises(ConfigError, match="folder must be set"):
        recorder_node.RecorderNode()


@pytest.mark.voyage
def test_a_killed_recording_of_a_remapped_filter_replays_by_itself(
    probe, spawn, config_file, tmp_path
):
    folder, out = tmp_path / "bags", tmp_path / "out"
    ros = ["--ros-args", "--disable-external-lib-logs", "-r", "__ns:=/sea"]
    topics = ("odom", "cmd_vel_nominal", "cmd_vel")
    remaps = [word for topic in topics for word in ("-r", f"a/{topic}:=/boat/{topic}")]
    spawn("safety_filter", "--config", config_file(agents=["a"]), *ros, *remaps)
    recorder = spawn("recorder", *ros, "-p", f"folder:={folder}")
    boat, _ = Boat(probe, "boat"), Boat(probe, "sea/late", 13.0, 0.0, 3.14)
    Boat(probe, "stranger")
    boat.next_command()
    probe.until(lambda: "/boat/cmd_vel" in held(folder), every=0.3)
    peers = Parameter("peers", value=["late"]).to_parameter_msg()
    probe.call("sea/safety_filter/set_parameters", SetParameters, parameters=[peers])
    probe.until(lambda: held(folder).get("/sea/late/odom", 0) > 10, every=0.3)
    probe.call("sea/safety_filter/enable", SetBool, data=False)
    probe.until(lambda: held(folder).get("/sea/safety_filter/interventions") == 2, every=0.3)
    seen = held(folder)["/sea/safety_filter/status"]
    probe.until(lambda: held(folder)["/sea/safety_filter/status"] > seen, every=0.3)
    recorder.send_signal(signal.SIGKILL)
    recorder.wait()

    assert not any("stranger" in topic or "markers" in topic for topic in held(folder))
    assert main(["replay", str(folder), "--out", str(out)]) == 0
    summary = json.loads((out / "summary.json").read_text())
    assert summary["as_recorded"]
    assert summary["topics"]["a"] == {"odometry": "/boat/odom", "commands": "/boat/cmd_vel_nominal"}
    assert summary["closest"]["other"] == "late"
    assert [each["name"] for each in summary["changes"]] == ["peers", "bypass"]
    assert summary["interventions"][0]["causes"] == ["late"]
    assert summary["unprotected"][-1]["reason"] == "bypassed"


@pytest.mark.voyage
def test_a_folder_that_cannot_be_written_is_a_fault_until_it_can(probe, spawn, tmp_path):
    (folder := tmp_path / "bags").write_text("a file in the way")
    faults, _ = probe.faults(), spawn("recorder", "--ros-args", "-p", f"folder:={folder}")
    assert str(folder) in probe.until(lambda: faults.get("disk: refused")).message
    assert folder.read_text() == "a file in the way"
    folder.unlink()
    probe.until(lambda: level(faults["disk: refused"]) == 0)


def test_no_bag_is_overwritten_and_the_disk_is_not_filled(tmp_path, monkeypatch):
    monkeypatch.setattr(tape.time, "gmtime", lambda: (2027, 1, 1, 8, 0, 0, 4, 1, 0))
    for count in (1, 2):
        recording = tape.Tape(tmp_path)
        recording.open()
        for time in range(count):
            recording.add("/a/in_command", BOOL, time, b"\0\1\0\0\1", latched=True)
        recording.close()
    for count, path in enumerate(sorted(tmp_path.iterdir()), 1):
        with open_bag(path) as bag:
            assert (bag.counts.total(), bag.warnings) == (count, [])
    monkeypatch.setattr(tape, "RESERVE", 2**62)
    with pytest.raises(OSError, match="MB are free"):
        recording.open()


@pytest.mark.voyage
def test_the_recorder_does_not_pass_for_a_vehicle(probe, start_filter):
    recorder = probe.host(Node("scbf_recorder"))
    recorder.create_subscription(Twist, "a/cmd_vel", lambda _: None, 1)
    faults, _ = probe.faults(), start_filter(agents=["a"])
    probe.until(lambda: level(faults.get("/a/cmd_vel: no subscriber")) == 1)


@pytest.mark.voyage
@pytest.mark.parametrize("open_loop", [False, True])
def test_under_a_played_bag_no_vehicle_is_blamed_for_its_steering(probe, start_filter, open_loop):
    start_filter(agents=["a"], open_loop=open_loop)
    faults, boat = probe.faults(), Boat(probe, "a")
    boat.nominal = twist(0.5, 0.5)  # and it holds its heading
    if open_loop:
        probe.until(lambda: len(boat.commands) > 100)
        assert "a: steering" not in faults
    else:
        probe.until(lambda: "a: steering" in faults)
        assert len(boat.commands) <= 100


@pytest.mark.voyage
def test_a_recording_of_fixes_is_placed_on_earth(probe, spawn, start_filter, tmp_path):
    folder, out = tmp_path / "bags", tmp_path / "out"
    start_filter(agents=None, **GNSS)
    recorder, _ = spawn("recorder", "--ros-args", "-p", f"folder:={folder}"), Receiver(probe)
    probe.until(lambda: held(folder).get("/cmd_vel", 0) > 20, every=0.3)
    recorder.terminate()
    assert recorder.wait() == 0
    assert main(["replay", str(folder), "--out", str(out)]) == 0
    summary = json.loads((out / "summary.json").read_text())
    assert summary["as_recorded"]
    assert summary["geo_origin"] == pytest.approx(ORIGIN, abs=1e-3)
    assert not any("Warning" in note for note in summary["notes"])
