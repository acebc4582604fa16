import math

from geometry_msgs.msg import Twist
from nav_msgs.msg import Path

from scbf_safety.ros.simulation.formation_node import FormationNode
from test.ros.harness import odometry


def test_it_steers_within_the_limits_while_others_are_silent_or_send_nan(probe):
    node = probe.host(FormationNode())
    limits = node.scenario.settings.filter.limits
    steered, broken = (probe.hear(f"{agent}/cmd_vel_nominal", Twist) for agent in ("usv1", "usv2"))
    routes = probe.hear("usv1/route", Path)

    def report():
        probe.send("usv1/odom", odometry(probe, 0.0, 200.0, 1.0))  # heading away from the path
        probe.send("usv2/odom", odometry(probe, math.nan, 0.0, 0.0))

    probe.create_timer(0.05, report)
    probe.until(lambda: len(steered) > 2 and routes)
    (slot,) = (each.slot for each in node.scenario.spec.agents if each.id == "usv1")
    assert {each.pose.position.y for each in routes[0].poses} == {slot.imag}
    assert routes[0].header.frame_id == "map"
    assert broken == []
    for command in steered:
        assert -limits.turn_rate <= command.angular.z < 0
        assert limits.min_speed <= command.linear.x <= limits.max_speed
