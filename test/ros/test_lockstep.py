import pytest
from geometry_msgs.msg import Twist
from nav_msgs.msg import Path
from rclpy.subscription import Subscription
from rosgraph_msgs.msg import Clock

from scbf_safety.errors import ConfigError
from scbf_safety.msg import ObstacleTrackArray
from scbf_safety.ros.filter_node.lockstep import Tick
from scbf_safety.ros.shared.qos import LATCHED
from test.ros.harness import odometry, twist


def send_tick(probe):
    report = odometry(probe, 0.0, 0.0, 0.0)
    probe.send("/clock", Clock(clock=report.header.stamp), LATCHED)
    probe.send("odom", report, LATCHED)
    probe.send("obstacles", ObstacleTrackArray(), LATCHED)
    probe.send("cmd_vel_nominal", twist(0.5, 0.1), LATCHED)


@pytest.mark.parametrize("latched", [True, False])
def test_a_tick_waits_for_a_route_that_it_can_hear_on_humble_too(
    probe, start_filter, monkeypatch, latched
):
    monkeypatch.delattr(Subscription, "get_publisher_count", raising=False)  # as on Humble
    planner = probe.create_publisher(Path, "route", LATCHED if latched else 1)
    start_filter(agents=None, lockstep=True)
    commands = probe.hear("cmd_vel", Twist)
    send_tick(probe)
    if latched:
        probe.settle()
        assert not commands
        planner.publish(Path())
    assert probe.until(lambda: commands) == [twist(0.5, 0.1)]


def test_a_route_is_awaited_once_and_only_if_it_has_a_planner():
    ticks = []
    tick = Tick(ticks.append)
    clock = tick.input("clock")
    tick.await_once("a/route", lambda: 1)
    tick.await_once("b/route", lambda: 0)
    clock(0)
    assert ticks == []
    tick.deliver("a/route", "north")
    clock(1)
    tick.deliver("a/route", "south")
    clock(2)
    assert ticks == [
        {"clock": 0, "a/route": "north"},
        {"clock": 1},
        {"clock": 2, "a/route": "south"},
    ]


@pytest.mark.parametrize(
    ("changes", "why"),
    [
        ({"lidar_topics": ["scan"]}, "no lidar_topics may be set"),
        ({"fix_topic": "fix"}, "no fix_topic may be set"),
        ({"lockstep": "false"}, "lockstep must be true or false, not 'false'"),
    ],
)
def test_sensors_are_refused_and_so_is_a_switch_in_quotes(start_filter, changes, why):
    with pytest.raises(ConfigError, match=why):
        start_filter(**{"agents": None, "lockstep": True} | changes)
