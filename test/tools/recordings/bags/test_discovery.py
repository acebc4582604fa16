"""Which topics a replay takes."""

import pytest

from scbf_safety import InputError
from scbf_safety.settings.config import FleetConfig
from scbf_safety.tools.recordings.bags.discovery import choose_topics
from scbf_safety.tools.recordings.bags.reader import open_bag
from test.tools.recordings.bags.making import odometry, text, twist, write_bag


def chosen(tmp_path, names, **config):
    """Each agent's two topics, from a bag with one message on each of `names`."""

    def message(name):
        if "odom" in name or "pose" in name:
            return odometry(1, 0j, speed=0.0 if "kf" in name else 0.5)
        return text("") if "chatter" in name else twist()

    path = write_bag(tmp_path / "bag", [(1, name, message(name)) for name in names.split()])
    with open_bag(path) as bag:
        topics = choose_topics(bag, FleetConfig(**config))
    return {
        name: " ".join(
            each[name].topic for each in (topics.odometry, topics.commands) if name in each
        )
        for name in topics.agents
    }


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        ("/odom /cmd_vel", {"robot": "/odom /cmd_vel"}),
        ("/odom /cmd_vel /cmd_vel_nominal", {"robot": "/odom /cmd_vel_nominal"}),
        ("/odom_kf /odom_noisy", {"robot": "/odom_noisy"}),
        ("/odom /lidar/odom /obstacle_odom /velocity", {"robot": "/odom"}),
        (
            "/odometry/gps /odometry/filtered /mux/cmd_vel",
            {"robot": "/odometry/filtered /mux/cmd_vel"},
        ),
        (
            "/mavros/local_position/odom /mavros/local_position/velocity_body "
            "/mavros/setpoint_velocity/cmd_vel",
            {"robot": "/mavros/local_position/odom /mavros/setpoint_velocity/cmd_vel"},
        ),
        ("/usv/drive_controller/odom /cmd_vel", {"usv": "/usv/drive_controller/odom /cmd_vel"}),
        (
            "/r1/odom /r1/base_pose_ground_truth /r1/cmd_vel /r10/odom",
            {"r1": "/r1/odom /r1/cmd_vel", "r10": "/r10/odom"},
        ),
        ("/odom /b/odom /b/cmd_vel", {"robot": "/odom", "b": "/b/odom /b/cmd_vel"}),
        (
            "/a/sensors/gps/odom /a/sensors/pose /a/cmd_vel /b/sensors/pose /b/helm/cmd_vel",
            {"a": "/a/sensors/gps/odom /a/cmd_vel", "b": "/b/sensors/pose /b/helm/cmd_vel"},
        ),
        (
            "/sea/a/ins/odom /sea/a/cmd_vel /sea/b/ins/odom /sea/cmd_vel",
            {"sea/a/ins": "/sea/a/ins/odom /sea/a/cmd_vel", "sea/b/ins": "/sea/b/ins/odom"},
        ),
    ],
)
def test_without_configured_topics_the_likely_ones_are_found(tmp_path, names, expected):
    assert chosen(tmp_path, names) == expected


@pytest.mark.parametrize(
    ("names", "config", "expected"),
    [
        ("/odom /odom_kf", {"odom_topic": "odom_kf"}, {"robot": "/odom_kf"}),
        ("/odom /cmd_vel /teleop", {"cmd_vel_in_topic": "/teleop"}, {"robot": "/odom /teleop"}),
        ("/odom", {"cmd_vel_in_topic": "/teleop"}, {"robot": "/odom"}),
        ("/a/odom /b/odom /b/cmd_vel", {"agents": ["a"]}, {"a": "/a/odom"}),
        ("/fleet/a/odom /fleet/b/odom", {"agents": ["b"]}, {"b": "/fleet/b/odom"}),
        ("/a/ins/pose /a/cmd /b/ins/pose", {"agents": ["a"]}, {"a": "/a/ins/pose /a/cmd"}),
        ("/a/sensors/pose /b/odom", {"agents": ["a/sensors"]}, {"a/sensors": "/a/sensors/pose"}),
        ("/odom /cmd_vel", {"agents": ["usv"]}, {"usv": "/odom /cmd_vel"}),
        (
            "/u1_odom /u10_odom /u10_cmd",
            {"odom_topic": "{agent}_odom"},
            {"u1": "/u1_odom", "u10": "/u10_odom /u10_cmd"},
        ),
    ],
)
def test_configured_topics_come_first(tmp_path, names, config, expected):
    assert chosen(tmp_path, names, **config) == expected


@pytest.mark.parametrize(
    ("names", "config", "message"),
    [
        ("/chatter", {}, r"no nav_msgs/Odometry.*/chatter \(std_msgs/msg/String, 1\)"),
        ("/odom", {"odom_topic": "/pose"}, r"no odometry on /pose \(odom_topic\); it holds /odom"),
        ("/a/odom /b/odom", {"agents": ["a", "c"]}, "no odometry on c/odom"),
        ("/a/odom", {"agents": ["c"]}, "no odometry on c/odom"),
        ("/odom /cmd_vel", {"cmd_vel_in_topic": "cmdvel"}, "no commands on cmdvel.*/cmd_vel"),
    ],
)
def test_a_missing_topic_is_an_error_that_lists_what_the_bag_holds(
    tmp_path, names, config, message
):
    with pytest.raises(InputError, match=message):
        chosen(tmp_path, names, **config)
