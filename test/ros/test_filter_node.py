"""What the filter node does with its topics."""

import math

import pytest
from geometry_msgs.msg import Point, Twist, Vector3
from rclpy.qos import qos_profile_sensor_data
from std_srvs.srv import SetBool

from scbf_safety import Status
from scbf_safety.model.diagnostics import Level
from scbf_safety.msg import (
    FilterStatus,
    GuardStatus,
    LostTracks,
    ObstacleTrack,
    ObstacleTrackArray,
    Plan,
)
from test.ros.harness import Boat, head_on, level, odometry, twist


def test_a_single_robot_on_plain_topics_gets_its_whole_command_back(probe, start_filter):
    start_filter(agents=None)
    robot = Boat(probe, "")
    robot.nominal = Twist(linear=Vector3(x=0.5, z=-0.2), angular=Vector3(y=0.03, z=0.1))
    assert robot.next_command() == robot.nominal


@pytest.mark.parametrize("qos", [10, qos_profile_sensor_data], ids=["reliable", "best effort"])
def test_boats_that_meet_head_on_are_turned_and_told_why(probe, start_filter, qos):
    start_filter()
    statuses = probe.hear("safety_filter/status", FilterStatus)
    a, b = head_on(probe, qos=qos)
    probe.until(lambda: statuses and len(statuses[-1].agents) == 2)
    assert 0 < max(abs(boat.next_command().angular.z) for boat in (a, b)) <= 0.5

    status = statuses[-1]
    assert status.status != FilterStatus.NOMINAL
    assert status.header.frame_id == "map"
    turned = next(agent for agent in status.agents if agent.overridden)
    assert {turned.id, *turned.causes} == {"a", "b"}
    (pair,) = status.pairs
    assert (pair.first, pair.second, pair.limit, abs(pair.q)) == ("a", "b", 10.0, 1)
    assert pair.distance == pytest.approx(13, abs=1)


def test_the_guard_says_who_is_assured_and_because_of_whom_not(probe, start_filter):
    start_filter()
    verdicts, faults = probe.hear("safety_filter/guard", GuardStatus), probe.faults()
    Boat(probe, "a"), Boat(probe, "b", 0.0, 500.0)
    probe.until(lambda: verdicts and [each.assured for each in verdicts[-1].agents] == [True] * 2)
    buoy = ObstacleTrackArray(tracks=[ObstacleTrack(id="buoy", position=Point(x=10.2))])
    probe.until(lambda: probe.send("obstacles", buoy) or verdicts[-1].relies_on)

    verdict = verdicts[-1]
    agents = [(each.id, each.assured, each.causes) for each in verdict.agents]
    assert agents == [("a", False, ["buoy"]), ("b", True, [])]
    assert (verdict.mode, verdict.relies_on, verdict.header.frame_id) == ("enforce", ["a"], "map")
    probe.until(lambda: level(faults.get("a: assurance")) == Level.WARN)
    assert "because of buoy" in faults["a: assurance"].message
    assert {each.key: each.value for each in faults["status"].values}["agents assured"] == "1"


def test_the_status_constants_are_those_of_the_library():
    assert {s.name: getattr(FilterStatus, s.name) for s in Status} == {s.name: s for s in Status}


def test_stamped_commands_keep_their_frame_and_get_the_time_of_the_step(probe, start_filter):
    start_filter(agents=["a"], enable_stamped_cmd_vel=True)
    before = probe.get_clock().now().to_msg().sec
    command = Boat(probe, "a", stamped=True).next_command()
    assert (command.twist, command.header.frame_id) == (twist(0.5, 0.0), "hull")
    assert before <= command.header.stamp.sec <= probe.get_clock().now().to_msg().sec


@pytest.mark.parametrize("topic", ["obstacles", "obstacle_odom"])
def test_an_obstacle_is_avoided_from_either_topic(probe, start_filter, topic):
    start_filter(agents=["a"])
    boat = Boat(probe, "a")
    assert boat.next_command().angular.z == 0
    track = ObstacleTrack(id="ferry", position=Point(x=13.0), velocity=Vector3(x=-0.5))
    messages = {
        "obstacles": lambda: ObstacleTrackArray(tracks=[track]),
        "obstacle_odom": lambda: odometry(probe, 13.0, 0.0, math.pi, child="ferry"),
    }
    statuses = probe.hear("safety_filter/status", FilterStatus)
    probe.create_timer(0.05, lambda: probe.send(topic, messages[topic]()))
    probe.until(lambda: statuses and statuses[-1].agents[0].causes == ["ferry"])
    assert boat.next_command().angular.z != 0


def test_a_track_that_its_sensor_has_lost_is_avoided_no_more(probe, start_filter):
    start_filter(agents=["a"])
    Boat(probe, "a").next_command()
    statuses = probe.hear("safety_filter/status", FilterStatus)
    ferry = ObstacleTrack(id="ferry", position=Point(x=13.0), velocity=Vector3(x=-0.5))
    message = ["obstacles", ObstacleTrackArray(tracks=[ferry])]
    probe.create_timer(0.05, lambda: probe.send(*message))
    probe.until(lambda: statuses and statuses[-1].agents[0].causes == ["ferry"])
    message[:] = "obstacles_lost", LostTracks(ids=["ferry"])
    probe.until(lambda: not statuses[-1].agents[0].causes)


def test_it_steps_as_soon_as_every_agent_has_a_new_command(probe, start_filter):
    start_filter(period=150.0, source_timeout=300.0)  # so no step in this test is the timer's
    a, b = Boat(probe, "a"), Boat(probe, "b", y=1e5)
    assert a.next_command() == b.next_command() == twist(0.5, 0.0)

    b.nominal = None
    probe.run(0.3)
    count = len(a.commands)
    probe.run(0.3)
    assert len(a.commands) <= count + 1  # b's last command may have waited for a's


def test_it_steps_every_period_while_the_planner_is_slower(probe, start_filter):
    start_filter(agents=["a"], period=0.02, source_timeout=300.0)
    boat = Boat(probe, "a")
    boat.next_command()
    boat.nominal = None
    count = len(boat.commands)
    probe.until(lambda: len(boat.commands) > count + 10)
    assert boat.commands[-1] == twist(0.5, 0.0)


def test_nothing_is_published_before_a_first_nominal_command(probe, start_filter):
    start_filter(agents=["a"], source_timeout=0.2)
    boat, faults = Boat(probe, "a"), probe.faults()
    boat.nominal = None
    probe.until(lambda: level(faults.get("a: planner")) == Level.WARN)
    assert boat.commands == []


def test_nan_is_dropped_counted_and_never_passed_on(probe, start_filter):
    start_filter(agents=["a"])
    boat, faults = Boat(probe, "a"), probe.faults()
    boat.next_command()
    boat.nominal = twist(0.5, math.nan)
    fault = probe.until(lambda: faults.get("a/cmd_vel_nominal: not finite"))
    assert "a/cmd_vel_nominal" in fault.message
    counters = {entry.key: entry.value for entry in faults["status"].values}
    assert int(counters["dropped on a/cmd_vel_nominal"]) >= 1
    assert all(command == twist(0.5, 0.0) for command in boat.commands)


def test_enable_bypasses_the_filter_visibly(probe, start_filter):
    start_filter()
    boats, faults = head_on(probe), probe.faults()
    statuses = probe.hear("safety_filter/status", FilterStatus)

    assert probe.call("safety_filter/enable", SetBool, data=False).success
    probe.until(lambda: level(faults.get("bypass")) == Level.WARN and statuses)
    assert [boat.next_command().angular.z for boat in boats] == [0, 0]
    assert not statuses[-1].enabled

    probe.call("safety_filter/enable", SetBool, data=True)
    probe.until(lambda: level(faults["bypass"]) == Level.OK and statuses[-1].enabled)
    assert any(boat.next_command().angular.z for boat in boats)


def test_plans_are_published_from_where_the_boat_is(probe, start_filter):
    start_filter(agents=["a"], peers=["b"])
    head_on(probe)
    plans = probe.hear("plans", Plan)
    plan = probe.until(lambda: next((each for each in plans if len(each.time) > 1), None))
    assert (plan.id, plan.header.frame_id) == ("a", "map")
    assert plan.time[0] == pytest.approx(0, abs=1e-6)
    assert math.hypot(plan.x[0], plan.y[0]) < 1


def test_a_plan_whose_arrays_differ_in_length_is_dropped_and_named(probe, start_filter):
    start_filter(agents=["a"], peers=["b"])
    faults, _ = probe.faults(), head_on(probe)
    plan = Plan(id="b", time=[0.0, 1.0], x=[13.0, 12.5], y=[0.0])
    probe.create_timer(0.05, lambda: probe.send("plans", plan))
    assert "the plan of b is not rows" in probe.until(lambda: faults.get("plans: shape")).message
    assert "internal: exception" not in faults
