"""The example's command timeout, without which Gazebo would hold the last thrust."""

import pytest
from builtin_interfaces.msg import Time
from nav_msgs.msg import Odometry
from std_msgs.msg import Float64

from examples.gazebo.thrusters import Thrusters
from scbf_safety.ros.spin import ros_context
from test.ros.harness import Probe, twist


@pytest.mark.parametrize("later", [11, 0], ids=["commands cease", "the world is reset"])
def test_an_old_command_gives_no_thrust(later):
    with ros_context(["--ros-args", "--disable-external-lib-logs"]), Probe() as probe:
        probe.host(Thrusters())
        sides = [probe.hear(f"thrust/{side}", Float64) for side in ("port", "starboard")]

        def thrusts_at(sec):
            odometry = Odometry()
            odometry.header.stamp = Time(sec=sec)
            probe.send("odom", odometry)
            probe.until(lambda: all(sides))
            return [heard.pop().data for heard in sides]

        assert thrusts_at(10) == [0, 0]
        probe.send("cmd_vel", twist(1.0, 0.1))
        probe.settle()
        port, starboard = thrusts_at(10)
        assert 0 < port < starboard
        assert thrusts_at(later) == [0, 0]
