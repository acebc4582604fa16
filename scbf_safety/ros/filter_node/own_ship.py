"""Publishes what the `nmea` node needs from the filter: `geo_origin`, and our own ship's pose."""

import math
from contextlib import ExitStack

from nav_msgs.msg import Odometry
from rclpy.node import Node
from sensor_msgs.msg import NavSatFix, NavSatStatus

from scbf_safety.fleet.fleet import Fleet
from scbf_safety.model.reports import planar_odometry
from scbf_safety.names import GEO_ORIGIN_TOPIC
from scbf_safety.outputs.step import Step
from scbf_safety.ros.shared import qos
from scbf_safety.ros.shared.conversions import header
from scbf_safety.ros.shared.topics import own_ship_topic
from scbf_safety.ros.shared.wire import pack_odometry


class OwnShipPublishers:
    """The two publishers, each created only if needed. They last until `lifetime` closes."""

    def __init__(self, node: Node, fleet: Fleet, lifetime: ExitStack) -> None:
        self._fleet = fleet
        self._origin = self._own_ship = None
        self._has_told_origin = False
        if fleet.settings.sensors.fix_topic:
            self._origin = node.create_publisher(NavSatFix, GEO_ORIGIN_TOPIC, qos.LATCHED)
            lifetime.callback(node.destroy_publisher, self._origin)
        if topic := own_ship_topic(fleet.settings):
            self._own_ship = node.create_publisher(Odometry, topic, qos.LIVE.output)
            lifetime.callback(node.destroy_publisher, self._own_ship)

    def tell(self, step: Step, stamp: float) -> None:
        """After a step: publish our own ship's pose, and the origin once it is known."""
        fleet = self._fleet
        if self._origin and not self._has_told_origin and fleet.geo_origin:
            fix = NavSatFix(header=header(stamp, step.frame))
            fix.latitude, fix.longitude = map(float, fleet.geo_origin)
            fix.status.status = NavSatStatus.STATUS_FIX
            self._origin.publish(fix)
            self._has_told_origin = True
        if self._own_ship:
            (agent,) = fleet.picture.agents.values()
            if agent.is_located(step.time):
                position, velocity, heading, _ = agent.measured_at(step.time, step.drift)
                report = planar_odometry(stamp, position, heading, 0.0, 0.0, velocity, step.frame)
                sensors = fleet.settings.sensors
                if sensors.fix_topic and not sensors.heading_topic:  # a course is no heading
                    report = report._replace(pose=(*report.pose[:3], *[math.nan] * 4))
                self._own_ship.publish(pack_odometry(report, agent.id))
