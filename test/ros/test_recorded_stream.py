"""The live node on a recorded stream with /clock, as under `ros2 bag play --clock --loop`."""

import itertools
from pathlib import Path

import pytest
import yaml
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from rclpy.serialization import deserialize_message
from rclpy.time import Time
from rosbags.rosbag2 import Reader
from rosgraph_msgs.msg import Clock

from scbf_safety.cli.main import main
from scbf_safety.msg import FilterStatus, ObstacleTrackArray
from scbf_safety.ros.filter_node import FilterNode
from scbf_safety.ros.processes import player_command
from scbf_safety.settings.building import read_settings
from test.ros.conftest import SETTINGS

TYPES = {"odom": Odometry, "obstacles": ObstacleTrackArray, "cmd_vel_nominal": Twist}
MEETING = {
    "duration": 12,
    "filter": SETTINGS | {"agents": None, "period": 0.2, "method": "scbf"},
    "agents": [{"id": "a", "position": [0, 0], "route": [[100, 0]]}],
    "obstacles": [{"id": "ferry", "position": [16, 1], "velocity": [-0.3, 0]}],
}


@pytest.fixture
def bag(tmp_path):
    (tmp_path / "meeting.yaml").write_text(yaml.safe_dump(MEETING))
    assert (
        main(
            ["simulate", str(tmp_path / "meeting.yaml"), "--record", "--out", str(tmp_path / "run")]
        )
        == 0
    )
    return tmp_path / "run" / "bag"


def ticks(bag):
    """Nanoseconds and {topic: bytes}, without the tick at zero, when a ROS clock has not begun."""
    with Reader(bag) as reader:
        groups = itertools.groupby(reader.messages(), key=lambda message: message[1])
        return [(t, {c.topic: bytes(data) for c, _, data in group}) for t, group in groups if t]


def test_each_loop_gives_the_recorded_commands_again(probe, bag):
    config = bag / "parameters.yaml"
    played = player_command(bag, read_settings(config).fleet, 1.0, loop=True)
    config.write_text(config.read_text() + "    use_sim_time: true\n")
    node = probe.host(FilterNode(config))
    commands, faults = probe.hear("a/cmd_vel", Twist), probe.faults()
    statuses = probe.hear("safety_filter/status", FilterStatus)

    def set_clock(nanoseconds):
        probe.send("/clock", Clock(clock=Time(nanoseconds=nanoseconds).to_msg()))
        return node.get_clock().now().nanoseconds == nanoseconds

    def play(nanoseconds, messages):
        probe.until(lambda: set_clock(nanoseconds), every=0.001)
        probe.settle()
        count = len(commands)
        for topic in filter(played.__contains__, messages):
            probe.send(topic, deserialize_message(messages[topic], TYPES[Path(topic).name]))
            probe.settle()  # DDS keeps no order between topics
        probe.until(lambda: len(commands) > count, every=0.001)
        return commands[-1].angular.z

    stream = ticks(bag)
    recorded = [deserialize_message(tick["/a/cmd_vel"], Twist).angular.z for _, tick in stream]
    assert max(map(abs, recorded)) > 0.1
    for _loop in range(2):
        assert [play(*tick) for tick in stream] == pytest.approx(recorded, abs=1e-6)

    # After a jump back, the timer must not wait for the old time to come round again.
    play(*stream[0])
    probe.until(lambda: "jumped by -11.8 s" in faults["clock: jump"].message)
    count = len(statuses)
    probe.until(lambda: set_clock(stream[2][0]) and len(statuses) > count)


def test_only_the_filters_inputs_are_played(config_file):
    fleet = read_settings(config_file(agents=["a"], peers=["b"], odom_topic="/{agent}/ekf")).fleet
    command = player_command(Path("my bag"), fleet, 2.0, loop=False)
    assert command[:8] == ["ros2", "bag", "play", "my bag", "--clock", "100", "--rate", "2.0"]
    topics = {"/obstacles", "/obstacle_odom", "/plans", "/a/ekf", "/b/ekf", "/a/cmd_vel_nominal"}
    assert set(command[command.index("--topics") + 1 :]) == topics | {"/obstacles_lost"}
