"""Two ways to start the example: its launch file, and the same processes without `launch`."""

import os
import shlex
import signal
import subprocess
import sys
from contextlib import ExitStack, contextmanager, suppress

from scbf_safety.ros.processes import ros_arguments
from test.gazebo.referee import BOATS, EXAMPLE
from test.ros.harness import PATIENCE

ROOT = EXAMPLE.parents[1]
BRIDGE = [sys.executable, "-m", "test.gazebo.bridge"]


def by_hand(example, filtered):
    """For the ROS wheels, which have no `launch`."""
    remappings = {f"{x}/cmd_vel": f"{x}/cmd_vel_nominal" for x in BOATS} if filtered else {}
    thrusters = [sys.executable, example / "thrusters.py"]
    once_gazebo_runs = ["sh", "-c", 'gz topic -e -n 1 -t /clock >/dev/null && exec "$@"', "sh"]
    safety = [*once_gazebo_runs, sys.executable, "-m", "scbf_safety.cli", "node", "safety_filter"]
    return [
        [
            "env",
            f"GZ_SIM_RESOURCE_PATH={example}",
            "gz",
            "sim",
            "-r",
            "-s",
            example / "harbour.sdf",
        ],
        [*BRIDGE, *ros_arguments({"config_file": str(example / "bridge.yaml")})],
        *([*thrusters, *ros_arguments({}, {"__ns": f"/{boat}"})] for boat in BOATS),
        [sys.executable, example / "planner.py", *ros_arguments({}, remappings)],
        *([[*safety, "--config", example / "filter.yaml"]] if filtered else []),
    ]


def by_launch(example, filtered):
    stand_in = stand_in_package(example.parent / "install")
    prefixes = f"{stand_in}{os.pathsep}{os.environ['AMENT_PREFIX_PATH']}"
    launch = ["ros2", "launch", example / "gazebo.launch.py", "headless:=true"]
    return [["env", f"AMENT_PREFIX_PATH={prefixes}", *launch, f"no_filter:={not filtered}"]]


def stand_in_package(prefix):
    """Makes `prefix` hold a ros_gz_bridge whose `parameter_bridge` is the stand-in."""
    index = prefix / "share" / "ament_index" / "resource_index" / "packages" / "ros_gz_bridge"
    program = prefix / "lib" / "ros_gz_bridge" / "parameter_bridge"
    script = f'#!/bin/sh\ncd {shlex.quote(str(ROOT))} && exec {shlex.join(BRIDGE)} "$@"\n'
    for path, text in ((index, ""), (program, script)):
        path.parent.mkdir(parents=True)
        path.write_text(text)
    program.chmod(0o755)
    return prefix


@contextmanager
def running(commands, log):
    """The processes, which all write to `log`. They are ended as Ctrl-C would end them."""
    with ExitStack() as stack:
        streams = {"stdout": stack.enter_context(log.open("w")), "stderr": subprocess.STDOUT}
        processes = []
        for command in commands:
            processes.append(subprocess.Popen(command, cwd=ROOT, start_new_session=True, **streams))
            stack.callback(_end, processes[-1])
        yield processes


def _end(process):
    for number in (signal.SIGINT, signal.SIGKILL):
        with suppress(ProcessLookupError, subprocess.TimeoutExpired):
            os.killpg(process.pid, number)
            process.wait(PATIENCE)
