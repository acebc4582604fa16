"""The launch files, under the real `ros2 launch`."""

import importlib.util
import json
import os
import re
import shutil
import signal
import socket
import subprocess
from contextlib import ExitStack, suppress

import pytest
import yaml
from geometry_msgs.msg import Twist

from examples.boat.gpsd import fake_gpsd, free_port, missing_gpsd
from scbf_safety.cli.main import main
from scbf_safety.msg import FilterStatus, Plan
from scbf_safety.names import MAVLINK_READY, READY
from test.inputs.nmea import sentences
from test.ros.conftest import SETTINGS
from test.ros.harness import PATIENCE, Boat, head_on
from test.ros.test_recorder import held
from test.ros.test_sensors import GNSS, Receiver, causes

pytestmark = pytest.mark.skipif(
    not (importlib.util.find_spec("launch_ros") and shutil.which("ros2")),
    reason="launch and ros2 come with a ROS distribution; the ROS wheels have neither",
)

MEETING = {
    "duration": 40,
    "filter": SETTINGS | {"period": 0.2},
    "agents": [
        {"id": "a", "position": [-15, 0], "route": [[30, 0]]},
        {"id": "b", "position": [15, 0], "route": [[-30, 0]]},
    ],
}


@pytest.fixture
def ros2(tmp_path):
    """Starts `ros2 ...` as a terminal would.

    `finish()` waits for it, checks its exit status and returns its output. `finish.log()` is the
    output so far.
    """
    with ExitStack() as stack:

        def start(*arguments):
            log = tmp_path / "ros2.log"
            process = subprocess.Popen(
                ["ros2", *map(str, arguments)],
                cwd=tmp_path,
                env=os.environ | {"ROS_LOG_DIR": str(tmp_path)},
                stdout=stack.enter_context(log.open("w")),
                stderr=subprocess.STDOUT,
                start_new_session=True,
            )

            def wait(number):
                if number:
                    with suppress(ProcessLookupError):
                        os.killpg(process.pid, number)
                return process.wait(3 * PATIENCE)

            def finish(number=None, status=0):
                assert wait(number) == status, log.read_text()
                return log.read_text()

            finish.log = log.read_text
            stack.callback(wait, signal.SIGKILL)
            return finish

        yield start


def launch(name, **arguments):
    return (
        "launch",
        "scbf_safety",
        f"{name}.launch.py",
        *(f"{k}:={v}" for k, v in arguments.items()),
    )


def assert_clean(log):
    assert "process has finished cleanly" in log, log
    assert "Traceback" not in log, log
    assert "process has died" not in log, log


def started(log, executable="safety_filter"):
    """The ids of the processes that launch has started for a node."""
    found = re.findall(rf"\[{executable}-\d+\]: process started with pid \[(\d+)", log)
    return list(map(int, found))


def kill(probe, finish, life, executable="safety_filter", once=READY, number=signal.SIGKILL):
    """Ends a node in its first, second or later life, once it has logged something in that."""
    probe.until(lambda: len(started(finish.log(), executable)) >= life)
    pid = started(finish.log(), executable)[life - 1]
    probe.until(lambda: once in finish.log().partition(f"pid [{pid}]")[2])
    os.kill(pid, number)


@pytest.mark.parametrize(
    "mode",
    [
        {"lockstep": "true"},
        {"real_time_factor": 5},
        {"real_time_factor": 5, "decentralised": "true"},
    ],
    ids=["lockstep", "real time", "decentralised"],
)
def test_simulation(ros2, tmp_path, mode):
    (tmp_path / "meeting.yaml").write_text(yaml.safe_dump(MEETING))
    assert_clean(ros2(*launch("simulation", scenario="meeting.yaml", out="results", **mode))())
    summary = json.loads((tmp_path / "results" / "summary.json").read_text())
    assert summary["steps"] == 201
    assert summary["separation_kept"]
    assert summary["intervention_count"] > 0


def test_the_filter_alone_in_a_namespace(ros2, probe, config_file):
    path = config_file(agents=None, keep_out=[[[100, 100], [110, 100], [110, 110.5]]])
    finish = ros2(
        *launch("safety_filter", params_file=path, namespace="boat", use_sim_time="false")
    )
    boat = Boat(probe, "boat")
    assert boat.next_command() == boat.nominal
    assert_clean(finish(signal.SIGINT))


@pytest.mark.skipif(bool(missing_gpsd()), reason=missing_gpsd())
def test_the_sources_that_the_file_names_are_started_too(ros2, probe, config_file, tmp_path):
    port, log = free_port(), tmp_path / "ais.nmea"
    log.write_text("\n".join([*sentences.position(219000001, 25 + 0j, 2.0, 270.0), ""]))
    path = config_file(agents=None, nmea_sources=[f"gpsd://127.0.0.1:{port}"], **GNSS)
    finish = ros2(*launch("safety_filter", params_file=path))
    boat, statuses = Receiver(probe), probe.hear("safety_filter/status", FilterStatus)
    probe.until(lambda: boat.commands)
    with fake_gpsd(log, port, interval=0.5):
        assert probe.until(lambda: causes(statuses)) == ["219000001"]
    output = finish(signal.SIGINT)
    assert_clean(output)
    assert output.count("process has finished cleanly") == 2


@pytest.mark.parametrize("name", ["safety_filter", "decentralised"])
def test_a_mavlink_link_starts_its_node_and_that_is_restarted(ros2, probe, config_file, name):
    links = {each: {"mavlink_link": f"udp://:{free_port(socket.SOCK_DGRAM)}"} for each in "ab"}
    finish = ros2(*launch(name, params_file=config_file(overrides=links, geo_origin=[56, 12])))
    faults = probe.faults()
    probe.until(lambda: "a: link" in faults and "b: link" in faults)
    first = len(started(finish.log(), "mavlink"))
    assert first == (1 if name == "safety_filter" else 2)
    kill(probe, finish, 1, "mavlink", once=MAVLINK_READY)
    probe.until(lambda: len(started(finish.log(), "mavlink")) > first)
    assert "Traceback" not in finish.log()


def test_the_filter_alone_on_simulated_time(ros2, probe, config_file):
    ros2(*launch("safety_filter", params_file=config_file(), use_sim_time="true"))
    faults = probe.faults()
    assert "use_sim_time" in probe.until(lambda: faults.get("clock: not running")).message


def test_decentralised_starts_only_this_vehicles_filter(ros2, probe, config_file):
    finish = ros2(*launch("decentralised", params_file=config_file(), agent="b"))
    a, _ = head_on(probe)
    plans, statuses = probe.hear("plans", Plan), probe.hear("safety_filter_b/status", FilterStatus)
    probe.until(lambda: plans and statuses and statuses[-1].pairs)
    assert [agent.id for agent in statuses[-1].agents] == ["b"]
    assert {plan.id for plan in plans} == {"b"}
    assert a.commands == []
    assert_clean(finish(signal.SIGINT))


@pytest.mark.skipif(not importlib.util.find_spec("ros2bag"), reason="rosbag2 is not installed")
def test_replay(ros2, probe, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "meeting.yaml").write_text(yaml.safe_dump(MEETING))
    main(["simulate", "meeting.yaml", "--record", "--out", "run"])
    ros2(*launch("replay", bag="run/bag", params_file="run/bag/parameters.yaml", rate=4))
    commands = probe.hear("a/cmd_vel", Twist), probe.hear("b/cmd_vel", Twist)
    probe.until(lambda: any(abs(each.angular.z) > 0.05 for heard in commands for each in heard))


@pytest.mark.parametrize(
    ("name", "arguments"), [("safety_filter", {}), ("decentralised", {"agent": "a"})]
)
def test_a_filter_comes_back_however_and_however_often_it_dies(
    ros2, probe, config_file, name, arguments
):
    finish = ros2(*launch(name, params_file=config_file(agents=["a"]), **arguments))
    deaths = (signal.SIGKILL, signal.SIGTERM, signal.SIGKILL, signal.SIGHUP)
    for life, number in enumerate(deaths, 1):
        kill(probe, finish, life, number=number)
    kill(probe, finish, len(deaths) + 1, once="")  # while it starts
    boat = Boat(probe, "a")
    assert boat.next_command() == boat.nominal
    output = finish(signal.SIGINT)
    assert len(started(output)) == len(deaths) + 2
    assert "Traceback" not in output


def test_a_start_is_seen_when_ros_logs_to_stdout(ros2, probe, config_file, monkeypatch):
    monkeypatch.setenv("RCUTILS_LOGGING_USE_STDOUT", "1")
    finish = ros2(*launch("safety_filter", params_file=config_file()))
    probe.until(lambda: READY in finish.log())
    assert_clean(finish(signal.SIGINT))


def test_ctrl_c_between_two_lives_starts_no_other(ros2, probe, config_file):
    finish = ros2(*launch("safety_filter", params_file=config_file()))
    kill(probe, finish, 1)
    probe.until(lambda: "process has died" in finish.log())
    assert "failed to terminate" not in finish(signal.SIGINT)


@pytest.mark.parametrize(
    ("name", "changes", "cause"),
    [
        ("safety_filter", {"separation": -1}, "separation"),
        ("decentralised", {"odom_topic": "{agent}/1st"}, "not a valid topic name"),
        ("replay", {"odom_topic": "{agent}/1st"}, "not a valid topic name"),
    ],
)
def test_a_filter_that_refuses_its_file_fails_the_launch_at_once(
    ros2, config_file, name, changes, cause
):
    path = config_file(agents=["a"], **changes)
    output = ros2(*launch(name, params_file=path, bag="unread"))(status=1)
    assert cause in output
    assert len(started(output)) == 1


def test_a_filter_that_crashes_in_every_start_fails_the_launch(
    ros2, config_file, tmp_path, monkeypatch
):
    (tmp_path / "numba.py").write_text("import os; os.kill(os.getpid(), 9)")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    output = ros2(*launch("safety_filter", params_file=config_file()))(status=1)
    assert len(started(output)) == 3


def test_a_filter_that_cannot_come_back_fails_the_launch(ros2, probe, config_file):
    path = config_file()
    finish = ros2(*launch("safety_filter", params_file=path))
    probe.until(lambda: READY in finish.log())
    path.unlink()
    kill(probe, finish, 1)
    assert len(started(finish(status=1))) == 2


def test_a_source_that_has_run_is_retried_and_leaves_the_filter_alone(ros2, probe, config_file):
    path = config_file(agents=None, nmea_sources=[f"udp://127.0.0.1:{free_port()}"], **GNSS)
    finish = ros2(*launch("safety_filter", params_file=path))
    probe.until(lambda: READY in finish.log() and "reading udp" in finish.log())
    hidden = path.rename(path.with_suffix(".hidden"))
    kill(probe, finish, 1, "nmea", once="")
    probe.until(lambda: "exit code 2" in finish.log())
    hidden.rename(path)
    probe.until(lambda: finish.log().count("reading udp") == 2)
    assert len(started(finish(signal.SIGINT))) == 1


def test_a_source_that_never_starts_fails_the_launch(ros2, config_file):
    path = config_file(agents=None, nmea_sources=[f"udp://127.0.0.1:{free_port()}"], **GNSS)
    broken = {"launch-prefix": "false", "launch-prefix-filter": "nmea"}
    output = ros2(*launch("safety_filter", params_file=path, **broken))(status=1)
    assert re.search(r"false-\d+ cannot start", output)  # launch names it after its prefix
    assert len(started(output)) == 1


def test_a_simulation_fails_when_a_part_cannot_start(ros2):
    output = ros2(*launch("simulation", real_time_factor=-1))(status=1)
    assert re.search(r"simulator-\d+ ended with status 2", output)


def test_a_simulation_fails_when_a_part_dies(ros2, probe):
    finish = ros2(*launch("simulation"))
    kill(probe, finish, 1)
    assert len(started(finish(status=1))) == 1


def test_ctrl_c_ends_a_simulation_cleanly(ros2, probe):
    finish = ros2(*launch("simulation"))
    probe.until(lambda: READY in finish.log() and "times real time" in finish.log())
    assert_clean(finish(signal.SIGINT))


def test_a_replay_fails_when_its_player_does(ros2, config_file):
    output = ros2(*launch("replay", bag="missing", params_file=config_file()))(status=1)
    assert re.search(r"ros2-\d+ ended with status", output)


def test_ros2_run(ros2, probe, config_file):
    finish = ros2("run", "scbf_safety", "safety_filter", "--config", config_file(agents=["a"]))
    boat = Boat(probe, "a")
    assert boat.next_command() == boat.nominal
    assert "Traceback" not in finish(signal.SIGINT)


@pytest.mark.parametrize("name", ["safety_filter", "decentralised"])
def test_a_launch_records_all_that_a_replay_needs(ros2, probe, config_file, tmp_path, name):
    finish = ros2(*launch(name, params_file=config_file(), namespace="sea", record="2027"))
    Boat(probe, "sea/a"), Boat(probe, "sea/b", 13.0, 0.0, 3.14)
    folder, out = tmp_path / "2027", tmp_path / "out"

    def is_done():
        counts = held(folder)
        told = sum(n for topic, n in counts.items() if topic.endswith("/interventions"))
        return told >= 2 and min(counts.get(f"/sea/{x}/cmd_vel", 0) for x in "ab") > 20

    probe.until(is_done, every=0.3)
    assert_clean(finish(signal.SIGINT))
    assert main(["replay", str(folder), "--out", str(out)]) == 0
    summary = json.loads((out / "summary.json").read_text())
    assert summary["as_recorded"]
    assert {each["agent"] for each in summary["interventions"]} == {"a", "b"}
    assert not any("Warning" in note for note in summary["notes"])
