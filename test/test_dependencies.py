"""What works without the packages from pip, and what is said when one of them is at fault."""

import ast
import importlib.util
import os
import shlex
import subprocess
import sys
from importlib import metadata
from pathlib import Path

import pytest

import scbf_safety
from scbf_safety import InputError, dependencies

ROOT = Path(__file__).parents[1]
NO_ROS = pytest.mark.skipif(not importlib.util.find_spec("rclpy"), reason="needs ROS")

# As in the Python of `ros2`: only the standard library, and what ROS itself brings.
WITHOUT_PIP = """
import re, sys
from importlib.machinery import PathFinder

class Hidden:
    def find_spec(self, name, path=None, target=None):
        ours = re.fullmatch(r"scbf_safety|numpy|rosidl_.*|rpyutils|.*_msgs|.*_interfaces", name)
        if not (path or ours or name in sys.stdlib_module_names) and PathFinder.find_spec(name):
            raise ModuleNotFoundError(f"No module named {name!r}", name=name)

sys.meta_path.insert(0, Hidden())
"""
SCBF = "import sys; from scbf_safety.cli.main import main; sys.exit(main(sys.argv[1:]))"


def python(tmp_path, code, *arguments):
    """Runs `code`, with the packages in `tmp_path` before the installed ones."""
    path = os.pathsep.join(filter(None, [str(tmp_path), os.environ.get("PYTHONPATH")]))
    command = [sys.executable, "-c", code, *arguments]
    environment = os.environ | {"PYTHONPATH": path}
    return subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)


def launch_imports(path):
    """The statements that a launch file runs, down to those that need `launch` itself."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            module = getattr(node, "module", None) or node.names[0].name
            if module == "scbf_safety.ros.launching":
                yield from launch_imports(ROOT / "scbf_safety" / "ros" / "launching.py")
            elif module.partition(".")[0] not in ("launch", "launch_ros", "ament_index_python"):
                yield ast.unparse(node)


def test_launch_files_need_nothing_from_pip(tmp_path):
    lines = {line for path in ROOT.glob("launch/*.py") for line in launch_imports(path)}
    assert any("private_domain" in line for line in lines)
    result = python(tmp_path, WITHOUT_PIP + "\n".join(lines))
    assert result.returncode == 0, result.stderr


@NO_ROS
def test_another_node_can_use_the_messages_with_nothing_from_pip(tmp_path):
    code = "from scbf_safety.msg import *; ObstacleTrackArray(tracks=[ObstacleTrack(id='a')])"
    result = python(tmp_path, f"{WITHOUT_PIP}{code}; ObstacleTrackArray.__import_type_support__()")
    assert result.returncode == 0, result.stderr


def test_the_lazy_names_are_those_that_type_checkers_see():
    tree = ast.parse((ROOT / "scbf_safety" / "__init__.py").read_text(encoding="utf-8"))
    typed = next(node for node in tree.body if isinstance(node, ast.If)).body
    homes = {alias.name: node.module for node in typed for alias in node.names}
    assert sorted(homes) == sorted(scbf_safety.__all__)
    for name, module in homes.items():
        assert getattr(scbf_safety, name) is getattr(importlib.import_module(module), name)
    assert set(homes) <= set(dir(scbf_safety))
    assert not hasattr(scbf_safety, "Nothing")


def test_another_python_borrows_the_nodes_packages_for_a_released_launch_file(tmp_path):
    (tmp_path / "borrowed").mkdir()
    (tmp_path / "borrowed" / "only_here.py").touch()
    (tmp_path / "environment.txt").write_text(f"python\n{tmp_path / 'borrowed'}\n")
    for part in ("fleet.settings", "recordings.scenarios"):
        code = (
            "import pathlib, scbf_safety.dependencies as d\n"
            "d.ENVIRONMENT = pathlib.Path('environment.txt')\n"
            f"import scbf_safety.{part}, only_here"
        )
        assert python(tmp_path, code).returncode == 0


FAULTS = {
    "missing": (WITHOUT_PIP, {}, "is not installed", "numba>=0.57"),
    "coverage": (
        "",
        {"numba/__init__.py": "from . import coverage_support", "numba/coverage_support.py": "a.b"},
        "numba clashes with this version of coverage",
        "coverage>=7.6.1",
    ),
    "broken": (
        "",
        {"osqp.py": "raise ValueError('numpy.dtype size changed\\nand more')"},
        "osqp cannot be imported (numpy.dtype size changed)",
        "osqp>=1.0",
    ),
    "old": (
        "",
        {"osqp-0.6.7.dist-info/METADATA": "Name: osqp\nVersion: 0.6.7\n"},
        "osqp 0.6.7 is too old",
        "osqp>=1.0",
    ),
}


@pytest.mark.parametrize(("prelude", "files", "cause", "cure"), FAULTS.values(), ids=FAULTS)
def test_a_dependency_at_fault_gives_one_sentence_with_the_cure(
    tmp_path, prelude, files, cause, cure
):
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    result = python(tmp_path, prelude + SCBF, "node", "safety_filter")
    assert result.returncode == 2
    (line,) = result.stderr.splitlines()
    assert cause in line
    assert "-m pip install" in line
    assert cure.partition(">")[0] in line.partition("-m pip install")[2] or " -r " in line


@pytest.fixture
def built(tmp_path, monkeypatch):
    """The list of requirements as a colcon build writes it, seen from a virtual environment."""
    for name in ("ENVIRONMENT", "REQUIREMENTS"):
        monkeypatch.setattr(dependencies, name, tmp_path / f"{name.lower()}.txt")
    dependencies.ENVIRONMENT.write_text("python\n")
    dependencies.REQUIREMENTS.write_text("numpy>=1.21\nPyYAML>=5.1; python_version >= '3'\n")
    monkeypatch.setattr(sys, "base_prefix", "/elsewhere")


def cure_for_missing_yaml():
    return dependencies.explanation(ModuleNotFoundError(name="yaml"))


@pytest.mark.usefixtures("built")
def test_after_a_colcon_build_one_command_installs_the_whole_list():
    command = shlex.join(
        [sys.executable, "-m", "pip", "install", "-r", str(dependencies.REQUIREMENTS)]
    )
    assert cure_for_missing_yaml() == f"pyyaml is not installed: run {command}"


@pytest.mark.usefixtures("built")
@pytest.mark.parametrize("is_the_systems", [True, False], ids=["system Python", "build cut short"])
def test_without_an_environment_of_its_own_the_cure_is_a_build(monkeypatch, is_the_systems):
    if is_the_systems:
        monkeypatch.setattr(sys, "base_prefix", sys.prefix)
    else:
        dependencies.ENVIRONMENT.unlink()
    assert "run colcon build --packages-select scbf_safety" in cure_for_missing_yaml()


@pytest.mark.usefixtures("built")
def test_a_package_without_metadata_is_passed_over_and_the_next_is_still_checked(monkeypatch):
    def version(name):
        if name != "pyyaml":
            raise metadata.PackageNotFoundError(name)
        return "3.13"

    monkeypatch.setattr(metadata, "version", version)
    with pytest.raises(InputError, match=r"pyyaml 3\.13 is too old: run .* 'PyYAML>=5\.1'$"):
        dependencies.check_versions()


@pytest.mark.parametrize("lidars", [[], ["scan"]])
def test_a_fleet_loads_what_a_lidar_needs_at_once_and_only_if_it_has_one(tmp_path, lidars):
    limits = {"turn_rate": 1, "min_speed": 1, "max_speed": 2, "acceleration": 1}
    settings = {"limits": limits, "separation": 9, "lidar_topics": lidars}
    code = f"import sys; from scbf_safety import *; Fleet(build_settings({settings})); "
    result = python(tmp_path, code + "print('scipy.spatial' in sys.modules)")
    assert result.stdout.strip() == str(bool(lidars))
