"""The launch files, under the real `ros2 launch`."""

import importlib.util
import json
import os
import shutil
import signal
import subprocess
from contextlib import ExitStack, suppress

import pytest
import yaml
from geometry_msgs.msg import Twist

from examples.boat.gpsd import fake_gpsd, free_port, missing_gpsd
from scbf_safety.cli.main import main
from scbf_safety.msg import FilterStatus, Plan
from test.inputs.nmea import sentences
from test.ros.conftest import SETTINGS
from test.ros.harness import PATIENCE, Boat, head_on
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
    """Starts `ros2 ...` as a terminal would. `finish()` waits for it and returns its output."""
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

            def finish(number=None):
                if number:
                    with suppress(ProcessLookupError):
                        os.killpg(process.pid, number)
                process.wait(3 * PATIENCE)
                return log.read_text()

            stack.callback(finish, signal.SIGKILL)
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


def test_ros2_run(ros2, probe, config_file):
    finish = ros2("run", "scbf_safety", "safety_filter", "--config", config_file(agents=["a"]))
    boat = Boat(probe, "a")
    assert boat.next_command() == boat.nominal
    assert "Traceback" not in finish(signal.SIGINT)
