"""The `formation` node: the paper's nominal controller, from odometry to commands and routes."""

from pathlib import Path

from nav_msgs.msg import Odometry as OdometryMessage
from nav_msgs.msg import Path as PathMessage

from scbf_safety.model.checks import check_odometry
from scbf_safety.model.diagnostics import UnusableError
from scbf_safety.model.reports import Odometry
from scbf_safety.ros.shared import qos
from scbf_safety.ros.shared.conversions import route_message
from scbf_safety.ros.shared.wire import unpack_odometry
from scbf_safety.ros.simulation.scenario_node import ScenarioNode
from scbf_safety.tools.sim.planner import STAMP_DIGITS, Planner
from scbf_safety.tools.sim.routes import Routes


class FormationNode(ScenarioNode):
    """Publishes nominal commands for each round of odometry. It uses stamps, and needs no clock."""

    def __init__(self, config: Path | None = None) -> None:
        super().__init__("formation", config)
        self._planner = Planner(self.scenario)
        self._latest: dict[str, Odometry] = {}
        self._round: set[str] = set()
        self._round_began = 0.0
        # These come first: in lockstep, a filter that hears a command must know of its route.
        self._routes, fleet = Routes(self.scenario), self.fleet
        self._paths = {
            agent: self.create_publisher(
                PathMessage, fleet.topic(fleet.route_topic, agent), qos.LATCHED
            )
            for agent in self._routes.points
        }
        self._nominal = self.publishers_for(self.fleet.cmd_vel_in_topic, self.commands.type)
        self.listen_to(self.fleet.odom_topic, OdometryMessage, self._on_odometry)

    def _on_odometry(self, agent: str, data: bytes) -> None:
        report, _ = unpack_odometry(data)
        try:
            check_odometry(report)
        except UnusableError as error:
            message = f"dropped odometry of {agent}: {error}"
            self.get_logger().warning(message, throttle_duration_sec=5)
            return
        period = self.scenario.settings.filter.period
        if self._round and abs(report.stamp - self._round_began) > period / 2:
            self._steer()  # the rest must not wait for a vehicle that has fallen silent
        if not self._round:
            self._round_began = report.stamp
        self._latest[agent] = report
        self._round.add(agent)
        time = round(report.stamp - self.scenario.epoch, STAMP_DIGITS)
        if len(self._round) >= sum(each.is_on(time) for each in self.scenario.spec.agents):
            self._steer()

    def _steer(self) -> None:
        now, timeout = self._round_began, self.scenario.settings.source_timeout
        heard = ((agent, self._latest.get(agent)) for agent in self._nominal)
        fresh = {agent: last for agent, last in heard if last and abs(now - last.stamp) <= timeout}
        frame = self._latest[min(self._round)].frame
        for agent, points in self._routes.due(now).items():
            self._paths[agent].publish(route_message(now, frame, points))
        for agent, twist in self._planner.commands(fresh).items():
            self._nominal[agent].publish(self.commands.pack(twist, now, agent))
        self._round.clear()
