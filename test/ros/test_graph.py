"""The usual silent failures are named, in the log and in /diagnostics."""

import time

import pytest
from geometry_msgs.msg import Twist, TwistStamped

from scbf_safety.model.diagnostics import Level
from scbf_safety.names import READY
from scbf_safety.ros.filter_node import graph
from test.ros.harness import Boat, level


@pytest.fixture(autouse=True)
def _discovery_in_one_process_is_instant(monkeypatch):
    monkeypatch.setattr(graph, "_DISCOVERY_TIME", 0.1)


def test_twist_against_twist_stamped_and_against_a_route(probe, spawn, config_file):
    # DDS refuses two types on one topic within a process, so this filter needs its own.
    process = spawn("safety_filter", "--config", config_file(agents=["a"], route_topic="plan"))
    probe.send("plan", Twist())
    probe.send("a/cmd_vel_nominal", TwistStamped())
    probe.hear("a/cmd_vel", TwistStamped)
    faults = probe.faults()
    probe.until(lambda: "/a/cmd_vel_nominal: type" in faults and "/a/cmd_vel: type" in faults)
    assert level(faults["status"]) == Level.ERROR
    assert "/probe expects geometry_msgs/msg/TwistStamped" in faults["/a/cmd_vel: type"].message
    message = faults["/a/cmd_vel_nominal: type"].message
    assert "/probe publishes geometry_msgs/msg/TwistStamped on /a/cmd_vel_nominal" in message
    assert message.endswith("set enable_stamped_cmd_vel to true")
    probe.until(lambda: message in process.log())
    assert probe.until(lambda: faults.get("/plan: type")).message.endswith("not nav_msgs/msg/Path")
    assert READY in process.log()


def test_a_topic_that_nobody_publishes_until_somebody_does(probe, start_filter, capfd):
    start_filter(agents=["a"])
    faults = probe.faults()
    names = ("/a/odom: no publisher", "/a/cmd_vel: no subscriber")
    probe.until(lambda: all(level(faults.get(name)) == Level.WARN for name in names))
    assert "nobody publishes /a/odom" in capfd.readouterr().err
    assert "/obstacles: no publisher" not in faults

    Boat(probe, "a")
    probe.until(lambda: all(level(faults[name]) == Level.OK for name in names))


def test_a_second_publisher_on_the_output(probe, start_filter, capfd):
    start_filter(agents=["a"])
    faults = probe.faults()
    probe.send("a/cmd_vel", Twist())
    fault = probe.until(lambda: faults.get("/a/cmd_vel: second publisher"))
    assert level(fault) == Level.ERROR
    assert "/probe" in fault.message
    assert capfd.readouterr().err.count("/a/cmd_vel has a second publisher") == 1


def test_sim_time_without_a_clock_sends_no_commands_and_says_why(probe, start_filter):
    start_filter(agents=["a"], use_sim_time=True)
    boat, faults = Boat(probe, "a"), probe.faults()
    assert "use_sim_time" in probe.until(lambda: faults.get("clock: not running")).message
    probe.run(0.2)
    assert boat.commands == []


def test_an_overrun_period(probe, start_filter, capfd):
    start_filter(agents=["a"], period=0.02)
    boat, faults = Boat(probe, "a"), probe.faults()
    boat.next_command()
    time.sleep(0.1)  # nobody serves the node meanwhile
    assert level(probe.until(lambda: faults.get("period: overrun"))) == Level.WARN
    assert "overrun of the period of 20 ms" in capfd.readouterr().err
