"""Which tf topics a filter hears, and whose link counts where two name the same frame."""

import math
import re
import time
from contextlib import ExitStack, suppress

import pytest
from geometry_msgs.msg import TransformStamped
from rclpy.duration import Duration
from rclpy.node import Node

from scbf_safety.inputs.tf.tree import NoTransformError
from scbf_safety.msg import FilterStatus
from scbf_safety.ros.filter_node import transforms
from scbf_safety.ros.processes import play_topics, sensor_topics
from scbf_safety.ros.shared.clock import NodeClock
from scbf_safety.ros.shared.parameters import NODE_OPTIONS, FilterParameters
from scbf_safety.ros.shared.qos import LATCHED
from scbf_safety.settings.building import build_settings
from scbf_safety.settings.parameter_file import dotted
from test.ros import test_launch
from test.ros.conftest import SETTINGS
from test.ros.harness import Boat, odometry
from test.ros.test_launch import launch
from test.ros.test_sensors import HAS_TF, header, needs_tf

needs_launch, ros2 = test_launch.pytestmark, test_launch.ros2


@pytest.fixture
def make_node(probe, config_file):
    """Makes a node with the filter's parameters, a namespace and remaps."""

    def make(namespace="", remaps=(), **changes):
        arguments = ["--ros-args", *(word for each in remaps for word in ("-r", each))]
        node = probe.host(Node("listener", namespace=namespace, cli_args=arguments, **NODE_OPTIONS))
        FilterParameters(node, config_file(**{"agents": None} | changes))
        return node

    return make


@pytest.fixture
def listen(make_node):
    """Makes a node's `Tf2`, which has been asked a first question."""
    with ExitStack() as lifetime:

        def start(*arguments, **changes):
            node = make_node(*arguments, **changes)
            tf = transforms.Tf2(node, NodeClock(node.get_clock()), lifetime)
            assert x_of(tf, "nowhere") is None
            return tf

        yield start


def broadcast(probe, topic, links, lead=0.0):
    """Publishes each child's x in `map`: latched once on a static topic, or else on a timer."""
    from tf2_msgs.msg import TFMessage

    static = topic.endswith("_static")
    publisher = probe.create_publisher(TFMessage, topic, LATCHED if static else 100)

    def send():
        message = TFMessage()
        for child, x in links.items():
            entry = TransformStamped(header=header(probe, "map"), child_frame_id=child)
            entry.header.stamp = (probe.get_clock().now() + Duration(seconds=lead)).to_msg()
            entry.transform.translation.x = float(x)
            message.transforms.append(entry)
        publisher.publish(message)

    return send() if static else probe.create_timer(0.02, send)


def x_of(tf, child):
    with suppress(NoTransformError):
        return tf.latest("map", child)[0].x
    return None


def tf_subscriptions(node):
    return sorted(each.topic_name for each in node.subscriptions if "tf" in each.topic_name)


@pytest.mark.parametrize(
    ("namespace", "changes", "expected"),
    [
        ("", {}, ["/tf"]),
        ("boat", {}, ["/boat/tf", "/tf"]),
        ("", {"agents": ["a"], "peers": ["a", "b"]}, ["/a/tf", "/tf"]),
        ("fleet", {"agents": ["a"]}, ["/fleet/a/tf", "/fleet/tf", "/tf"]),
        ("fleet", {"agents": ["a", "b"]}, ["/fleet/tf", "/tf"]),
        ("a", {"agents": ["a"], "cmd_vel_out_topic": "/{agent}/base/cmd"}, ["/a/tf", "/tf"]),
        ("", {"agents": ["1"], "cmd_vel_out_topic": "all/usv{agent}/cmd"}, ["/all/usv1/tf", "/tf"]),
        ("", {"agents": ["a"], "cmd_vel_out_topic": "cmd_vel"}, ["/a/tf", "/tf"]),
        ("", {"agents": ["1"], "cmd_vel_out_topic": "cmd_{agent}", "odom_topic": "odom"}, ["/tf"]),
    ],
)
def test_the_topics_go_from_the_vehicles_own_to_the_global(make_node, namespace, changes, expected):
    node = make_node(namespace, **changes)
    for suffix in ("", "_static"):
        ranks = transforms.ranked_topics(node, f"/tf{suffix}")
        heard = [node.resolve_topic_name(name) for name in sorted(ranks, key=ranks.get)]
        assert heard == [name + suffix for name in expected]


@pytest.mark.parametrize(
    ("namespace", "remap", "expected"),
    [
        ("boat", "/tf:=tf", ["/boat/tf"]),
        ("boat", "/tf:=/boat/tf", ["/boat/tf"]),
        ("", "/tf:=/other/tf", ["/other/tf"]),
        ("boat", "/tf:=/other/tf", ["/other/tf", "/boat/tf"]),
        ("boat", "tf:=/tf", ["/tf"]),
    ],
)
def test_a_remap_comes_first_and_nothing_is_heard_twice(make_node, namespace, remap, expected):
    node = make_node(namespace, [remap])
    ranks = transforms.ranked_topics(node, "/tf")
    assert [node.resolve_topic_name(name) for name in sorted(ranks, key=ranks.get)] == expected


@pytest.mark.parametrize(
    ("namespace", "agents", "expected"),
    [
        ("", ["a", "b"], ["/tf"]),
        ("", ["a"], ["/a/tf", "/tf"]),
        ("boat", [], ["/boat/tf", "/tf"]),
        ("/fleet/", ["a"], ["/fleet/a/tf", "/fleet/tf", "/tf"]),
    ],
)
def test_a_replay_plays_each_of_them_once(namespace, agents, expected):
    settings = build_settings(dotted(SETTINGS | {"agents": agents}))
    command = play_topics("bag", sensor_topics(settings), 1.0, False, namespace)
    for suffix in ("", "_static"):
        played = [word for word in command if word.endswith(f"/tf{suffix}")]
        assert played == [name + suffix for name in expected]


def test_it_listens_from_the_first_question_until_its_end(make_node):
    node = make_node("boat")
    with ExitStack() as lifetime:
        tf = transforms.Tf2(node, NodeClock(node.get_clock()), lifetime)
        tf.clear()
        assert tf_subscriptions(node) == []
        assert x_of(tf, "gps") is x_of(tf, "imu") is None
        expected = ["/boat/tf", "/boat/tf_static", "/tf", "/tf_static"]
        assert tf_subscriptions(node) == (expected if HAS_TF else [])
    assert tf_subscriptions(node) == []


def test_asking_for_an_unknown_mount_is_cheap_and_silent(probe, listen, capfd, caplog):
    tf = listen("boat")
    if HAS_TF:
        broadcast(probe, "/boat/tf_static", {"base_link": 0})
        probe.until(lambda: x_of(tf, "base_link") is not None)
    capfd.readouterr()
    started = time.thread_time()
    for frame in ("gps", "boat/imu_link", "/gps", "") * 250:
        with pytest.raises(NoTransformError):
            tf.latest("base_link", frame)
    assert time.thread_time() - started < 1.0  # a millisecond each, which leaves ample room
    assert capfd.readouterr() == ("", "")
    assert not caplog.records


@needs_tf
def test_the_trees_are_joined_with_the_links_of_every_latched_publisher(probe, listen):
    topics = [*["/boat/tf_static"] * 3, *["/tf_static"] * 3, "/boat/tf", "/tf"]
    for k, topic in enumerate(topics):
        broadcast(probe, topic, {f"link{k}": k})
    tf = listen("boat")
    probe.until(lambda: all(x_of(tf, f"link{k}") == k for k in range(len(topics))))
    times = [tf.latest("map", f"link{k}")[1] for k in range(len(topics))]
    assert list(map(math.isinf, times)) == [topic.endswith("_static") for topic in topics]


@needs_tf
@pytest.mark.parametrize("own_is_first", [True, False])
@pytest.mark.parametrize("own", ["/boat/tf", "/boat/tf_static"])
@pytest.mark.parametrize("other", ["/tf", "/tf_static"])
def test_the_vehicles_own_link_wins(probe, listen, own_is_first, own, other):
    tf = listen("boat")
    # The other robot's stamps lead, so that a sample of its that was kept would be the newest.
    turns = [(own, {"laser": 1, "own": 0}, 0), (other, {"/laser": 2, "other": 0}, 3)]
    for topic, links, lead in turns if own_is_first else reversed(turns):
        broadcast(probe, topic, links, lead)
        probe.until(lambda links=links: all(x_of(tf, k.strip("/")) is not None for k in links))
    for _ in range(10):
        assert x_of(tf, "laser") == 1
        probe.run(0.02)


@needs_tf
def test_a_link_that_is_taken_over_costs_no_other_link(probe, listen):
    tf = listen("boat")
    timer = broadcast(probe, "/tf", {"laser": 2, "odom": 3})
    probe.until(lambda: x_of(tf, "odom"))
    timer.cancel()
    probe.settle()
    broadcast(probe, "/boat/tf", {"laser": 1})
    probe.until(lambda: x_of(tf, "laser") == 1)
    assert x_of(tf, "odom") == 3


@needs_tf
def test_another_robots_link_does_not_stand_in_for_a_silent_one(probe, listen):
    tf = listen("boat")
    timer = broadcast(probe, "/boat/tf", {"odom": 1})
    probe.until(lambda: x_of(tf, "odom"))
    timer.cancel()
    broadcast(probe, "/tf", {"odom": 2, "other": 3})
    tf.clear()
    probe.until(lambda: x_of(tf, "other"))
    assert x_of(tf, "odom") != 2


@needs_tf
def test_a_remapped_topic_is_heard_in_place_of_the_global_one(probe, listen):
    broadcast(probe, "/tf", {"unheard": 1})
    broadcast(probe, "/boat/tf", {"odom": 2, "own": 2})
    broadcast(probe, "/chosen/tf", {"odom": 3, "chosen": 3})
    tf = listen("boat", ["/tf:=/chosen/tf"])
    probe.until(lambda: x_of(tf, "own") and x_of(tf, "chosen"))
    assert (x_of(tf, "odom"), x_of(tf, "unheard")) == (3, None)


def assert_both_trees_place_buoys(probe, vehicle, namespace, node="safety_filter"):
    """One buoy is placed by the vehicle's own tf, against the global one, and one by that alone."""

    def report():
        for name in ("near", "far"):
            buoy = odometry(probe, 0.0, 0.0, 0.0, speed=0.0, child=name)
            buoy.header.frame_id = f"{name}_radar"
            probe.send(f"{namespace}/obstacle_odom", buoy)

    def distances():  # both are within the separation, or the status would leave them out
        return sorted(pair.distance for pair in statuses[-1].pairs) if statuses else []

    broadcast(probe, f"/{vehicle}/tf_static", {"near_radar": 7})
    broadcast(probe, "/tf", {"near_radar": 5, "far_radar": -9})
    statuses = probe.hear(f"{namespace}/{node}/status", FilterStatus)
    Boat(probe, vehicle)
    probe.create_timer(0.1, report)
    probe.until(lambda: distances() == pytest.approx([7, 9], abs=0.3))


@needs_tf
def test_scbf_node_in_a_namespace(probe, spawn, config_file):
    spawn("safety_filter", "--config", config_file(agents=None), "--ros-args", "-r", "__ns:=/boat")
    assert_both_trees_place_buoys(probe, "boat", "/boat")


@needs_tf
@needs_launch
def test_a_launch_in_a_namespace(probe, ros2, config_file):
    ros2(*launch("safety_filter", params_file=config_file(agents=None), namespace="boat"))
    assert_both_trees_place_buoys(probe, "boat", "/boat")


@needs_tf
@needs_launch
def test_a_decentralised_launch(probe, ros2, config_file):
    ros2(*launch("decentralised", params_file=config_file(), agent="b", namespace="fleet"))
    assert_both_trees_place_buoys(probe, "fleet/b", "/fleet", "safety_filter_b")


@needs_launch
def test_a_replay_in_a_namespace(ros2, config_file):
    arguments = {"bag": "missing", "params_file": config_file(agents=None), "namespace": "boat"}
    output = ros2(*launch("replay", **arguments))(status=1)
    assert "[boat.safety_filter]" in output
    played = re.search(r"--topics ([^']*)'", output)[1].split()  # launch names what has failed
    assert {"/boat/odom", "/boat/tf", "/boat/tf_static", "/tf", "/tf_static"} <= set(played)
