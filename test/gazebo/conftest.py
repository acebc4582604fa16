"""Real Gazebo, on localhost and in a partition of each test's own."""

import importlib.util

import pytest

from test.gazebo.installation import missing_gazebo, prepare

if importlib.util.find_spec("rclpy") is None:  # the ROS wheels exist for Linux x86-64 only
    collect_ignore_glob = ["test_*.py"]


@pytest.fixture(scope="session")
def _path(tmp_path_factory):
    if reason := missing_gazebo():
        pytest.skip(reason)
    return prepare(tmp_path_factory.mktemp("bin"))


@pytest.fixture
def gazebo(_path, tmp_path, monkeypatch):
    from test.gazebo.voyage import confinement

    monkeypatch.delenv("GZ_RELAY", raising=False)
    for name, value in (confinement(tmp_path) | {"PATH": _path}).items():
        monkeypatch.setenv(name, value)
