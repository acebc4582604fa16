"""The filter takes the planner's `cmd_vel`, so that the planner stays as it is."""

import math

import pytest
from geometry_msgs.msg import Twist, TwistStamped

from scbf_safety.errors import ConfigError
from scbf_safety.ros.filter_node import FilterNode
from scbf_safety.ros.processes import ros_arguments
from scbf_safety.ros.spin import ros_context
from test.ros.harness import odometry, twist

REMAPS = {
    "cmd_vel_nominal": "cmd_vel",
    "cmd_vel": "cmd_vel_safe",
    "odom": "gps/odom",
    "obstacle_odom": "radar",
}


def test_commands_flow_and_faults_name_the_topics_in_use(probe, spawn, config_file):
    spawn("safety_filter", "--config", config_file(agents=None), *ros_arguments({}, REMAPS))
    faults, safe = probe.faults(), probe.hear("cmd_vel_safe", Twist)

    def drive():
        probe.send("gps/odom", odometry(probe, 0.0, 0.0, 0.0))
        probe.send("cmd_vel", twist(0.5, 0.1))
        probe.send("radar", odometry(probe, math.nan, 0.0, 0.0, child="ship"))
        return safe and faults.get("/radar: not finite")

    assert "dropped a message on /radar (" in probe.until(drive, every=0.05).message
    assert safe[-1] == twist(0.5, 0.1)
    assert "dropped on /radar" in [each.key for each in faults["status"].values]
    for words in ("/cmd_vel silent for", "/gps/odom is"):
        probe.until(lambda w=words: any(each.message.startswith(w) for each in faults.values()))
    assert not any("second publisher" in name or "type" in name for name in faults)


def test_a_planner_of_the_wrong_type_is_reported(probe, spawn, config_file):
    spawn("safety_filter", "--config", config_file(agents=None), *ros_arguments({}, REMAPS))
    faults = probe.faults()
    probe.send("cmd_vel", TwistStamped())
    message = probe.until(lambda: faults.get("/cmd_vel: type")).message
    assert "/probe publishes geometry_msgs/msg/TwistStamped on /cmd_vel," in message


@pytest.mark.parametrize(
    "remaps", [{"cmd_vel_nominal": "cmd_vel"}, {"cmd_vel_nominal": "helm", "cmd_vel": "helm"}]
)
def test_remaps_that_feed_the_filter_its_own_commands_are_refused(config_file, remaps):
    looped = f"both remapped to /{remaps['cmd_vel_nominal']}"
    with ros_context(ros_arguments({}, remaps)), pytest.raises(ConfigError, match=looped):
        FilterNode(config_file(agents=None))
