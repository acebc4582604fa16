"""The nodes as processes: restarts, signals, and refusals."""

import re
import signal
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import pytest
from geometry_msgs.msg import Twist
from rosgraph_msgs.msg import Clock

from scbf_safety.cli.main import main
from scbf_safety.model.diagnostics import Level
from scbf_safety.names import NMEA_READY, READY
from scbf_safety.ros.processes import ros_arguments
from test.ros.harness import PATIENCE, Boat, level


@pytest.fixture
def half_of_a(tmp_path):
    """Starts boat a's `odom` or `planner` as a process."""
    with ExitStack() as stack:

        def start(role):
            script = Path(__file__).with_name("boat_process.py")
            command = [sys.executable, script, role, "a", "500"]
            process = stack.enter_context(subprocess.Popen(command, cwd=tmp_path))
            stack.callback(process.kill)
            return process

        yield start


def flows(probe, commands):
    count = len(commands)
    probe.until(lambda: len(commands) > count + 2)


@pytest.mark.parametrize(
    ("role", "fault", "severity"),
    [("planner", "a: planner", Level.WARN), ("odom", "a: odometry", Level.ERROR)],
    ids=["planner", "vehicle"],
)
def test_killing_and_restarting_one_side(probe, start_filter, half_of_a, role, fault, severity):
    start_filter(source_timeout=0.5)
    processes = {each: half_of_a(each) for each in ("odom", "planner")}
    commands, other, faults = probe.hear("a/cmd_vel", Twist), Boat(probe, "b"), probe.faults()
    flows(probe, commands)
    probe.until(lambda: level(faults.get(fault)) <= Level.OK)

    processes[role].kill()
    processes[role].wait()
    probe.run(0.6)
    probe.until(lambda: level(faults.get(fault)) == severity)
    other.next_command()
    count = len(commands)
    other.next_command()
    assert len(commands) == count

    half_of_a(role)
    flows(probe, commands)
    probe.until(lambda: level(faults[fault]) == Level.OK)
    assert {(command.linear.x, command.angular.z) for command in commands} == {(0.5, 0.0)}


def test_killing_and_restarting_the_filter(probe, spawn, config_file):
    arguments = ("safety_filter", "--config", config_file(agents=["a"]))
    first, boat = spawn(*arguments), Boat(probe, "a")
    flows(probe, boat.commands)
    first.kill()
    first.wait()
    probe.run(0.2)
    count = len(boat.commands)
    probe.run(0.3)
    assert len(boat.commands) == count

    second = spawn(*arguments)
    assert boat.next_command() == boat.nominal
    second.send_signal(signal.SIGTERM)
    assert second.wait(PATIENCE) == 0
    assert "Traceback" not in second.log()


@pytest.mark.voyage
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM], ids=["SIGINT", "SIGTERM"])
def test_a_real_time_run_stops_cleanly(probe, spawn, config_file, tmp_path, number):
    run = ros_arguments({"scenario": "head-on"})
    nodes = [
        spawn("simulator", *run, *ros_arguments({"real_time_factor": 5, "out": "results"})),
        spawn("formation", *run),
        spawn("safety_filter", "--config", config_file(agents=["usv"], use_sim_time=True)),
    ]
    ticks = probe.hear("/clock", Clock)
    probe.until(lambda: ticks and ticks[-1].clock.sec >= 3)
    for node in nodes:
        node.send_signal(number)
    assert [node.wait(PATIENCE) for node in nodes] == [0, 0, 0]
    assert not any("Traceback" in node.log() for node in nodes)
    assert "Stopped early" in (tmp_path / "results" / "report.html").read_text()


def test_no_node_outlives_a_demo_that_is_killed(probe, tmp_path):
    host = (
        "from scbf_safety.ros.processes import node_process\n"
        "with node_process('formation', [], '.'): input()"
    )
    with subprocess.Popen(
        [sys.executable, "-c", host], stdin=subprocess.PIPE, cwd=tmp_path
    ) as demo:
        probe.until(lambda: probe.count_publishers("usv1/cmd_vel_nominal"))
        demo.kill()
    probe.until(lambda: not probe.count_publishers("usv1/cmd_vel_nominal"))


def test_a_ros_parameter_file_and_the_command_line_override_the_config(
    probe, spawn, config_file, tmp_path
):
    (tmp_path / "ros.yaml").write_text(
        "/sea/safety_filter:\n  ros__parameters:\n    agents: [c]\n    drift: [0, 0]\n"
        "    overrides: {c: {limits: {turn_rate: 0.25}}}\n"
    )
    ros = ["--params-file", "ros.yaml", "-p", "limits.max_speed:=1", "-r", "__ns:=/sea", "--"]
    process = spawn("safety_filter", "--config", config_file(), "--ros-args", *ros)
    boat = Boat(probe, "sea/c")
    boat.nominal.angular.z = 3.0
    assert boat.next_command().angular.z == 0.25
    assert f"{READY} with method predictive for c" in process.log()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["safety_filter"], "separation must be set"),
        (["safety_filter", "--ros-args", "--params-file", "absent.yaml"], "absent.yaml"),
        (
            ["simulator", "--ros-args", "-p", "real_time_factor:=0"],
            "real_time_factor must be above",
        ),
    ],
)
def test_bad_input_ends_a_node_with_one_line_and_status_2(spawn, arguments, words):
    process = spawn(*arguments)
    assert process.wait(PATIENCE) == 2
    assert words in process.log().splitlines()[-1]
    assert "Traceback" not in process.log()


@pytest.mark.parametrize(
    ("module", "words"),
    [("rclpy.lifecycle", "needs ROS 2"), ("scbf_safety.msg", "messages of scbf_safety are not")],
)
@pytest.mark.parametrize("command", [["demo"], ["node", "formation"]])
def test_what_is_not_installed_gives_a_sentence(monkeypatch, capsys, command, module, words):
    monkeypatch.setitem(sys.modules, module, None)  # importing it now fails
    assert main(command) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert words in line


@pytest.mark.parametrize("name", ["safety_filter", "nmea"])
def test_a_node_that_runs_aboard_loads_no_tool(spawn, config_file, monkeypatch, name):
    monkeypatch.setenv("PYTHONVERBOSE", "1")  # which logs every import
    sensors = {"fix_topic": "{agent}/fix", "nmea_sources": ["/dev/null"], "geo_origin": [56, 12]}
    process, deadline = spawn(name, "--config", config_file(**sensors)), time.monotonic() + PATIENCE
    while not re.search(rf"\[{name}\]: ({READY}|{NMEA_READY})", process.log()):
        assert process.poll() is None
        assert time.monotonic() < deadline
        time.sleep(0.1)
    loaded = re.findall(r"^import 'scbf_safety\.([\w.]+)'", process.log(), re.MULTILINE)
    assert "ros.shared.recovery" in loaded
    assert [each for each in loaded if each.startswith(("tools", "ros.simulation"))] == []
