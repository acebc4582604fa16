"""The operator's controls, through the node's topics, services and parameters."""

import json

import pytest
from geometry_msgs.msg import Twist
from rcl_interfaces.srv import ListParameters, SetParameters
from rclpy.parameter import Parameter
from sensor_msgs.msg import NavSatFix
from std_msgs.msg import Bool
from visualization_msgs.msg import MarkerArray

from scbf_safety.model.diagnostics import Level
from scbf_safety.msg import FilterStatus, ObstacleTrack, ObstacleTrackArray, Plan
from scbf_safety.ros.processes import ros_arguments
from scbf_safety.ros.shared.qos import LATCHED, LIVE
from scbf_safety.srv import Bypass, Dismiss, GoAlongside
from test.ros.harness import Boat, head_on, level, twist
from test.ros.test_lockstep import send_tick

SQUARE = [50.0, 50.0, 60.0, 50.0, 60.0, 60.0, 50.0, 60.0]


def set_one(probe, name, value, node="safety_filter"):
    """As `ros2 param set` does. None unsets it."""
    parameters = [Parameter(name, value=value).to_parameter_msg()]
    return probe.call(f"{node}/set_parameters", SetParameters, parameters=parameters).results[0]


def await_level(probe, faults, name, wanted):
    probe.until(lambda: level(faults.get(name)) == wanted)
    return faults[name].message


@pytest.mark.parametrize("profile", [LATCHED, 10, LIVE.state], ids=["latched", "plain", "lossy"])
def test_a_vehicle_on_manual_shares_no_plan(probe, start_filter, profile):
    switch = probe.create_publisher(Bool, "a/in_command", profile)
    word = Bool(data=False)
    switch.publish(word)
    if profile is not LATCHED:
        probe.create_timer(0.05, lambda: switch.publish(word))
    start_filter(agents=["a"])
    faults, plans = probe.faults(), probe.hear("plans", Plan)
    boat = Boat(probe, "a")
    await_level(probe, faults, "a: manual", Level.WARN)
    boat.next_command()
    probe.until(lambda: plans and not plans[-1].x)
    word.data = True
    switch.publish(word)
    await_level(probe, faults, "a: manual", Level.OK)
    probe.until(lambda: plans[-1].x)


def test_a_tick_waits_for_a_latched_word_on_who_steers(probe, start_filter):
    switch = probe.create_publisher(Bool, "in_command", LATCHED)
    start_filter(agents=None, lockstep=True)
    faults, commands = probe.faults(), probe.hear("cmd_vel", Twist)
    assert "not started" in probe.call("safety_filter/bypass", Bypass, duration=1.0).message
    assert "lockstep" in set_one(probe, "peers", ["b"]).reason
    send_tick(probe)
    probe.settle()
    assert not commands
    switch.publish(Bool(data=False))
    await_level(probe, faults, "robot: manual", Level.WARN)


def test_a_bypass_ends_by_itself_and_the_replies_say_what_holds(probe, start_filter):
    start_filter()
    faults, (a, _) = probe.faults(), head_on(probe)
    assert not probe.call("safety_filter/bypass", Bypass, duration=-1.0).success
    assert probe.call("safety_filter/bypass", Bypass, duration=600.0).success
    assert a.next_command() == twist(0.5, 0.0)
    assert "the bypass ends in" in await_level(probe, faults, "bypass: time left", Level.WARN)

    leave = {"body": "b", "distance": 2.0, "duration": 600.0}
    assert (
        "name the agent" in probe.call("safety_filter/go_alongside", GoAlongside, **leave).message
    )
    reply = probe.call("safety_filter/go_alongside", GoAlongside, agent="a", **leave)
    assert reply.success
    assert "commands pass unprotected" in reply.message
    await_level(probe, faults, "a: alongside", Level.WARN)
    assert probe.call("safety_filter/go_alongside", GoAlongside, agent="a").success
    assert probe.call("safety_filter/bypass", Bypass, duration=0.2).success
    await_level(probe, faults, "bypass", Level.OK)
    assert a.next_command() != twist(0.5, 0.0)


def test_a_peer_is_listed_dismissed_heard_and_unlisted(probe, start_filter):
    node = start_filter(agents=["a"], overrides={"b": {"mmsi": 257000002}})
    faults, a = probe.faults(), Boat(probe, "a")
    topics = lambda: {each.topic_name for each in node.subscriptions}  # noqa: E731
    before = topics()
    assert "not a valid topic name" in set_one(probe, "peers", ["2nd"]).reason
    assert set_one(probe, "peers", ["b"]).successful
    assert topics() == before | {"/b/odom", "/plans"}
    await_level(probe, faults, "b: odometry", Level.ERROR)
    assert probe.call("safety_filter/dismiss", Dismiss, id="b").success
    await_level(probe, faults, "b: odometry", Level.OK)
    Boat(probe, "b", 5.0)
    await_level(probe, faults, "b: dismissed", Level.OK)
    await_level(probe, faults, "a: safety", Level.ERROR)
    assert "is still reporting" in probe.call("safety_filter/dismiss", Dismiss, id="b").message
    assert set_one(probe, "peers", []).successful
    assert topics() == before
    await_level(probe, faults, "a: safety", Level.OK)
    assert a.next_command()
    assert "internal: exception" not in faults


def test_a_new_peer_is_heard_by_its_fixes(probe, start_filter):
    node = start_filter(agents=["a"], fix_topic="{agent}/fix", geo_origin=[60, 10])
    faults = probe.faults()
    probe.create_timer(0.05, lambda: probe.send("b/fix", NavSatFix(latitude=60.0, longitude=10.0)))
    assert set_one(probe, "peers", ["b"]).successful
    probe.until(lambda: "status" in faults and "used on b/fix" in str(faults["status"].values))
    assert set_one(probe, "peers", None).successful
    assert "/b/fix" not in {each.topic_name for each in node.subscriptions}


def test_tracks_are_ignored_by_their_numbers(probe, start_filter):
    start_filter(agents=["a"], ignore_tracks=[257000008])
    faults, statuses = probe.faults(), probe.hear("safety_filter/status", FilterStatus)
    Boat(probe, "a")
    ships = ObstacleTrackArray(tracks=[ObstacleTrack(id=f"25700000{k}") for k in (8, 9)])
    probe.create_timer(0.05, lambda: probe.send("obstacles", ships))
    assert "avoids 257000008," in await_level(probe, faults, "ignore_tracks", Level.WARN)
    probe.until(lambda: statuses and statuses[-1].status == FilterStatus.SEPARATION_LOST)
    assert "double quotes" in set_one(probe, "ignore_tracks", "[7, buoy]").reason
    assert set_one(probe, "ignore_tracks", [257000008, 257000009]).successful
    probe.until(lambda: statuses[-1].status < FilterStatus.SEPARATION_LOST)


def test_zones_are_set_and_removed_and_a_file_is_read_only_when_it_is_named(
    probe, start_filter, tmp_path
):
    def chart(east):
        ring = [[east, 0], [east + 9, 0], [east, 9], [east, 0]]
        (tmp_path / "quay.json").write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))

    def await_drawn(*wanted):
        def drawn():
            zones = (x for x in pictures[-1].markers if x.ns.startswith("keep_"))
            return sorted(min(point.x for point in zone.points) for zone in zones)

        pictures.clear()
        probe.until(lambda: len(pictures) > 1 and drawn() == list(wanted))

    chart(100)
    start_filter(agents=["a"], keep_out={"quay": "quay.json", "rock": [[70, 0], [79, 0], [70, 9]]})
    pictures = probe.hear("safety_filter/markers", MarkerArray)
    listed = probe.call("safety_filter/list_parameters", ListParameters).result.names
    assert "keep_out.quay" in listed
    assert "keep_out" not in listed  # `ros2 param dump` fails on a name that is also a prefix
    chart(200)
    assert set_one(probe, "keep_out.diver", SQUARE).successful
    assert set_one(probe, "keep_in", "[-900, -900, 900.5, -900, 0, 900]").successful
    await_drawn(-900, 50, 70, 100)
    assert set_one(probe, "keep_out.quay", "quay.json").successful
    (tmp_path / "quay.json").unlink()
    assert "quay.json" in set_one(probe, "keep_out.quay", "quay.json").reason
    assert "x, y pairs" in set_one(probe, "keep_out.diver", SQUARE[:7]).reason
    for name, nothing in (("keep_out.rock", None), ("keep_out.diver", []), ("keep_in", "")):
        assert set_one(probe, name, nothing).successful
    await_drawn(200)


def test_in_a_namespace_faults_name_the_whole_topic(probe, spawn, config_file):
    """And a zone from the command line, whose type ROS would hold fixed, can be removed."""
    arguments = ros_arguments({"keep_out.diver": SQUARE}, {"__ns": "/skiff"})
    spawn("safety_filter", "--config", config_file(agents=None), *arguments)
    faults = probe.faults()
    assert "on /skiff/odom;" in await_level(probe, faults, "robot: odometry", Level.ERROR)
    assert set_one(probe, "keep_out.diver", "", "skiff/safety_filter").successful
    assert "keep_out.diver" in await_level(probe, faults, "keep_out: weakened", Level.WARN)
