import os
from contextlib import ExitStack

import pytest

from scbf_safety.errors import InputError
from scbf_safety.ros.domain import is_confined, private_domain


def test_nothing_in_the_environment_leads_out_and_all_of_it_comes_back(monkeypatch):
    monkeypatch.setenv("ROS_DOMAIN_ID", "7")
    monkeypatch.setenv("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST")
    monkeypatch.setenv("ROS_STATIC_PEERS", "localhost")
    before = dict(os.environ)
    assert not is_confined()
    with private_domain() as domain:
        assert os.environ["ROS_DOMAIN_ID"] == str(domain) != "7"
        assert os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] == "LOCALHOST"
        assert "ROS_STATIC_PEERS" not in os.environ
    assert os.environ == before


def test_humble_is_confined_by_its_own_variable(monkeypatch):
    monkeypatch.setenv("ROS_DISTRO", "humble")
    with private_domain():
        assert os.environ["ROS_LOCALHOST_ONLY"] == "1"


def test_runs_at_the_same_time_never_share_a_domain():
    with ExitStack() as runs:
        domains = [runs.enter_context(private_domain()) for _ in range(20)]
    assert len(set(domains)) == 20


def test_if_every_domain_is_taken_none_is_shared(monkeypatch):
    with private_domain() as first, private_domain() as second:
        monkeypatch.setattr("scbf_safety.ros.domain._DOMAINS", sorted([first, second]))
        with pytest.raises(OSError, match=r"every DDS domain .* is in use"), private_domain():
            pass
        assert os.environ["ROS_DOMAIN_ID"] == str(second)


@pytest.mark.parametrize(
    ("chosen", "installed", "used"),
    [
        ("rmw_zenoh_cpp", "rmw_cyclonedds_cpp", "rmw_cyclonedds_cpp"),
        ("", "rmw_cyclonedds_cpp", "rmw_cyclonedds_cpp"),
        ("rmw_cyclonedds_cpp", "rmw_fastrtps_cpp", "rmw_cyclonedds_cpp"),
        ("", "rmw_zenoh_cpp", "rmw_fastrtps_cpp"),  # ROS then fails, and does not fall back
        ("rmw_zenoh_cpp", "rmw_zenoh_cpp", None),
    ],
)
def test_only_a_middleware_that_stays_here_is_used(monkeypatch, tmp_path, chosen, installed, used):
    (tmp_path / "lib").mkdir()
    (tmp_path / "lib" / f"lib{installed}.so").touch()
    monkeypatch.setattr("sys.prefix", str(tmp_path / "python"))
    monkeypatch.delenv("LD_LIBRARY_PATH", raising=False)
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(tmp_path))
    monkeypatch.setenv("RMW_IMPLEMENTATION", chosen)
    if used:
        with private_domain():
            assert os.environ["RMW_IMPLEMENTATION"] == used
    else:
        with pytest.raises(InputError, match="rmw_zenoh_cpp cannot be kept"), private_domain():
            pass
    assert os.environ["RMW_IMPLEMENTATION"] == chosen
