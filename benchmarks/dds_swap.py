"""A decentralised swap with one real process per filter, over a radio that drops and delays.

    python -m benchmarks.dds_swap --vehicles 8

Each filter hears its own odometry directly. Its peers' odometry and plans reach it two periods
late, and a fifth of them never.
"""

import argparse
import cmath
import math
import random
import tempfile
from collections import deque
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any

import yaml
from nav_msgs.msg import Odometry
from rclpy.node import Node
from rosgraph_msgs.msg import Clock

from scbf_safety import SafetyFilter
from scbf_safety.inputs.messages import read_stamp
from scbf_safety.msg import Plan
from scbf_safety.names import GUARD_TOPIC, STATUS_TOPIC
from scbf_safety.ros.domain import private_domain
from scbf_safety.ros.processes import node_process, own_filter, ros_arguments
from scbf_safety.ros.shared.wire import unpack_odometry
from scbf_safety.ros.simulation.simulator_node import SimulatorNode
from scbf_safety.ros.spin import ros_context, spin
from scbf_safety.tools.recordings.scenarios import load_scenario
from scbf_safety.tools.report.findings import findings, verdict
from scbf_safety.tools.sim.metrics import Metrics

PERIOD, SPEED, LOSS, DELAY = 0.2, 0.55, 0.2, 2
BOAT = {"turn_rate": 0.5, "min_speed": SPEED, "max_speed": SPEED, "acceleration": 0}
FILTER = {"limits": BOAT, "separation": 10, "period": PERIOD}


class Radio(Node):
    """Carries each vehicle's odometry and plan to every other's `radio/<id>/…` topics."""

    def __init__(self, fleet: list[str]) -> None:
        super().__init__("radio")
        self.delivered = self.lost = 0
        self._fleet, self._random = fleet, random.Random(0)
        self._on_air: deque[tuple[float, Any, Any]] = deque()
        self._outlets, self._last_stamp = {}, {}
        for own in fleet:
            self.create_subscription(Odometry, f"{own}/odom", partial(self._odom, own), 5, raw=True)
            self.create_subscription(Plan, f"radio/{own}/plans", partial(self._plan, own), 50)
            self._outlets[own, Plan] = self.create_publisher(Plan, f"radio/{own}/plans", 50)
            for peer in fleet:
                topic = f"radio/{own}/{peer}/odom"
                self._outlets[own, peer] = self.create_publisher(Odometry, topic, 5)
        self.create_subscription(Clock, "/clock", self._deliver, 5)

    def _odom(self, sender: str, data: bytes) -> None:
        self._send(sender, sender, unpack_odometry(data)[0].stamp, data)

    def _plan(self, sender: str, plan: Plan) -> None:
        if plan.id == sender:  # the others on its topic are our own deliveries
            self._send(sender, Plan, read_stamp(plan.header.stamp), plan)

    def _send(self, sender: str, channel: Any, stamp: float, message: Any) -> None:
        if self._last_stamp.get((sender, channel)) == stamp:
            return  # a repeat must not give a lost message a second chance
        self._last_stamp[sender, channel] = stamp
        for receiver in self._fleet:
            if receiver != sender and self._random.random() < LOSS:
                self.lost += 1
            elif receiver != sender:
                self._on_air.append((stamp, self._outlets[receiver, channel], message))

    def _deliver(self, clock: Clock) -> None:
        sent_by = read_stamp(clock.clock) - (DELAY - 0.5) * PERIOD
        while self._on_air and self._on_air[0][0] < sent_by:
            _, outlet, message = self._on_air.popleft()
            outlet.publish(message)
            self.delivered += 1


def swap(vehicles: int, radius: float) -> dict[str, Any]:
    """A scenario of vehicles on a circle, each bound for the opposite side."""
    starts = [cmath.rect(radius, math.tau * k / vehicles) for k in range(vehicles)]
    agents = [
        {"id": f"usv{k + 1}", "position": [z.real, z.imag], "route": [[-z.real, -z.imag]]}
        for k, z in enumerate(starts)
    ]
    return {"duration": round(3.5 * radius / SPEED), "filter": FILTER, "agents": agents}


def run(vehicles: int, radius: float) -> dict[str, Any]:
    """The run's summary, with the radio's counts as `delivered` and `lost`."""
    pace = ros_arguments({"real_time_factor": 20})
    with private_domain(), ros_context(pace), ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        (folder / "swap.yaml").write_text(yaml.safe_dump(swap(vehicles, radius)))
        (folder / "filter.yaml").write_text(yaml.safe_dump(FILTER))
        scenario = load_scenario(str(folder / "swap.yaml"))
        SafetyFilter(scenario.settings.filter)  # compile once, not in every process
        fleet = list(scenario.settings.fleet.agents)
        commands = [("formation", ros_arguments({"scenario": "swap.yaml"}))]
        commands += [("safety_filter", _aboard(agent, fleet)) for agent in fleet]
        children = [stack.enter_context(node_process(*each, folder)) for each in commands]
        # A patient simulator makes the radio the only delay, however busy the computer is.
        simulator, radio = SimulatorNode(scenario=scenario, patient=True), Radio(fleet)
        metrics = Metrics(scenario.scene)
        simulator.start(metrics.add)

        def is_over() -> bool:
            if any(child.poll() is not None for child in children):
                raise RuntimeError("a node has ended early")
            return simulator.world.finished

        spin(simulator, radio, until=is_over)
    return metrics.summary() | {"delivered": radio.delivered, "lost": radio.lost}


def _aboard(agent: str, fleet: list[str]) -> list[str]:
    name, parameters = own_filter(agent, fleet)
    remappings = {f"{peer}/odom": f"radio/{agent}/{peer}/odom" for peer in fleet if peer != agent}
    remappings |= {"plans": f"radio/{agent}/plans", "__node": name}
    remappings |= {"~/status": STATUS_TOPIC, "~/guard": GUARD_TOPIC}
    arguments = ros_arguments(parameters | {"use_sim_time": True}, remappings)
    return ["--config", "filter.yaml", *arguments, "--log-level", "fatal"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--vehicles", type=int, default=8)
    parser.add_argument("--radius", type=float, default=80.0, help="of the circle, m")
    args = parser.parse_args()
    summary = run(args.vehicles, args.radius)
    print(
        f"{verdict(summary)}; the radio lost {summary['lost']} and delivered {summary['delivered']}"
    )
    for label, value in findings(summary):
        print(f"  {label}: {value}")


if __name__ == "__main__":
    main()
