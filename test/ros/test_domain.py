import os
from contextlib import ExitStack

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
