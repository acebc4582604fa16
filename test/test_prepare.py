"""The step of a colcon build that gives the nodes a Python, without its download."""

import importlib.util
import os
import shutil
import subprocess
import sys
from importlib import metadata
from pathlib import Path

import pytest
from llvmlite.binding import get_host_cpu_name
from packaging.requirements import Requirement

ROOT = Path(__file__).parents[1]
SCRIPT = ROOT / "cmake" / "prepare.py"

pytestmark = pytest.mark.skipif(not importlib.util.find_spec("rclpy"), reason="needs ROS")


def test_it_lists_the_dependencies_finds_a_python_that_has_them_and_compiles(tmp_path):
    package = tmp_path / "packages" / "scbf_safety"
    shutil.copytree(ROOT / "scbf_safety", package)
    shutil.copy(ROOT / "package.xml", package)
    command = [sys.executable, SCRIPT, f"--packages={package.parent}", f"--own={tmp_path / 'own'}"]
    environment = {name: value for name, value in os.environ.items() if name != "VIRTUAL_ENV"}
    environment["PIP_NO_INDEX"] = "1"
    environment["NUMBA_CPU_NAME"] = get_host_cpu_name()  # what the other tests have compiled
    result = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
    assert result.stderr == ""
    assert not (tmp_path / "own").exists()
    assert (package / "environment.txt").read_text().splitlines()[0] == sys.executable
    assert list(package.glob("kernels/compiled/*.kernel"))

    listed = set(map(Requirement, (package / "requirements.txt").read_text().splitlines()))
    for_pip = (each for each in metadata.requires("scbf_safety") or () if "extra" not in each)
    assert {Requirement(each).name for each in for_pip} | {"numba"} <= {r.name for r in listed}


def test_a_python_with_a_clash_will_not_do(tmp_path):
    (tmp_path / "numba.py").write_text("raise AttributeError('coverage has no Tracer')")
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    assert subprocess.run([sys.executable, SCRIPT, "--check"], env=environment).returncode == 1
