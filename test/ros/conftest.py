"""Real rclpy on real DDS. Most tests host the filter node in this process, to start quickly."""

import importlib.util
import itertools
import os
import subprocess
import sys
from contextlib import ExitStack

import pytest
import yaml

from scbf_safety.ros.processes import node_process

BOAT = {"turn_rate": 0.5, "min_speed": 0.3, "max_speed": 0.8, "acceleration": 0.25}
SETTINGS = {"limits": BOAT, "separation": 10, "agents": ["a", "b"], "period": 0.1}

# Humble always checks the types of message fields; later distributions only when asked.
os.environ["ROS_PYTHON_CHECK_FIELDS"] = "1"

if importlib.util.find_spec("rclpy") is None:  # the ROS wheels exist for Linux x86-64 only
    collect_ignore_glob = ["test_*.py"]


@pytest.fixture(scope="session", autouse=True)
def _kernels_are_compiled(tmp_path_factory):
    """Or the first node would spend its test's patience on that."""
    warm_up = "from scbf_safety import *; SafetyFilter(FilterConfig(Limits(1, 1, 1, 0), 1))"
    # In a child: under colcon those run the installed copy, which has a cache of its own.
    subprocess.run([sys.executable, "-c", warm_up], cwd=tmp_path_factory.mktemp("warm"), check=True)


@pytest.fixture
def probe():
    from scbf_safety.ros.spin import ros_context
    from test.ros.harness import Probe

    with ros_context(["--ros-args", "--disable-external-lib-logs"]), Probe() as probe:
        yield probe


@pytest.fixture
def config_file(tmp_path):
    """Writes the settings of two small boats, with changes. None removes a setting."""
    numbers = itertools.count()

    def write(**changes):
        path = tmp_path / f"filter_{next(numbers)}.yaml"
        path.write_text(yaml.safe_dump(SETTINGS | changes))
        return path

    return write


@pytest.fixture
def start_filter(probe, config_file):
    """Starts a filter node that the probe's executor serves."""
    from scbf_safety.ros.filter_node import FilterNode

    return lambda **changes: probe.host(FilterNode(config_file(**changes)))


@pytest.fixture
def spawn(tmp_path):
    """Starts `scbf node NAME ...` as a process. Its `log()` is all that it has printed."""
    numbers = itertools.count()
    with ExitStack() as stack:

        def start(name, *arguments):
            path = tmp_path / f"{name}_{next(numbers)}.log"
            streams = {"stdout": stack.enter_context(path.open("w")), "stderr": subprocess.STDOUT}
            command = [str(argument) for argument in arguments]
            process = stack.enter_context(node_process(name, command, tmp_path, **streams))
            process.log = path.read_text
            return process

        yield start
