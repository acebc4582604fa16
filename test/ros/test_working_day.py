"""The scenario `working-day` over DDS, with a process for the filter aboard each boat.

The test is the radio between the boats, and the operator, who acts as docs/working-day.md says.
"""

import json
from functools import partial

import pytest
import yaml
from diagnostic_msgs.msg import DiagnosticArray
from nav_msgs.msg import Odometry
from rcl_interfaces.srv import SetParameters
from rclpy.parameter import Parameter
from std_msgs.msg import Bool

from scbf_safety import msg
from scbf_safety.cli.main import main
from scbf_safety.inputs.messages import read_stamp
from scbf_safety.model.diagnostics import Level
from scbf_safety.names import NODE_NAME
from scbf_safety.outputs.messages import read_change, read_intervention
from scbf_safety.ros.processes import own_filter, ros_arguments
from scbf_safety.ros.shared.qos import HISTORY, LATCHED
from scbf_safety.ros.simulation.simulator_node import SimulatorNode
from scbf_safety.ros.spin import ros_context
from scbf_safety.srv import Dismiss
from scbf_safety.tools.recordings.scenarios import load_scenario
from scbf_safety.tools.sim.builtin import builtin_document
from scbf_safety.tools.sim.filters import is_in_touch
from test.ros.harness import Probe, level
from test.tools.sim.day import BOATS, CHECKS, PROMPT, Day

pytestmark = pytest.mark.voyage

PACE = 25  # times real time at most. The simulator waits for every answer in any case.


class Radio:
    """Carries each boat's odometry and plans to the others, on topics under radio/<boat>."""

    def __init__(self, probe, simulator, day):
        self._simulator, self._day, self._outlets = simulator, day, {}
        for own in BOATS:
            plans = f"radio/{own}/plans"
            self._outlets[own, "plans"] = probe.create_publisher(msg.Plan, plans, 50)
            probe.create_subscription(msg.Plan, plans, partial(self._plan, own), 50)
            probe.create_subscription(Odometry, f"{own}/odom", partial(self._send, own, own), 5)
            for peer in set(BOATS) - {own}:
                self._outlets[own, peer] = probe.create_publisher(
                    Odometry, f"radio/{own}/{peer}", 5
                )

    @staticmethod
    def remappings(own):
        heard = {f"{peer}/odom": f"radio/{own}/{peer}" for peer in BOATS if peer != own}
        return heard | {"plans": f"radio/{own}/plans"}

    def joins(self, boats):
        """Whether each of these listens to every other."""
        links = ((own, peer) for own in boats for peer in boats if peer != own)
        return all(self._outlets[link].get_subscription_count() for link in links)

    def _plan(self, sender, plan):
        if plan.id == sender:  # the others on its topic were delivered to it
            self._send(sender, "plans", plan)
            if plan.x:
                self._day.plans[sender].append(self._simulator.world.time)

    def _send(self, sender, channel, message):
        scenario, time = self._simulator.scenario, self._simulator.world.time
        for receiver in BOATS:
            if receiver != sender and is_in_touch(scenario, sender, receiver, time):
                self._outlets[receiver, channel].publish(message)


class Operator:
    """Starts each boat's filter, takes the actions, and notes all that the filters say."""

    def __init__(self, probe, spawn, day):
        self._probe, self._spawn, self._day = probe, spawn, day
        self._epoch, self.filters, self._heard = day.scenario.epoch, {}, set()
        self._started = {agent.id: agent.departs for agent in day.scenario.spec.agents}
        self._switches = {
            x: probe.create_publisher(Bool, f"{x}/in_command", LATCHED) for x in BOATS
        }
        probe.create_subscription(DiagnosticArray, "/diagnostics", self._on_diagnostics, 1000)
        for boat in BOATS:
            node, on_change = f"{NODE_NAME}_{boat}", partial(self._on_change, boat)
            probe.create_subscription(msg.ControlChange, f"{node}/changes", on_change, HISTORY)
            probe.create_subscription(
                msg.Intervention, f"{node}/interventions", self._on_line, HISTORY
            )

    def start(self, boats, fleet):
        """Returns once each is heard. /diagnostics keeps nothing for a listener yet to be found."""
        for boat in boats:
            name, own = own_filter(boat, fleet)
            remappings = Radio.remappings(boat) | {"__node": name}
            arguments = ros_arguments(own | {"use_sim_time": True}, remappings)
            self.filters[boat] = self._spawn("safety_filter", "--config", "fleet.yaml", *arguments)
        self._probe.until(lambda: self._heard >= {f"{NODE_NAME}_{boat}" for boat in boats})

    def take(self, action):
        if action.kind in ("takeover", "hand_back"):
            self._switches[action.agent].publish(Bool(data=action.kind == "hand_back"))
            return
        for boat in set(self.filters) - {action.body}:
            node = f"{NODE_NAME}_{boat}"
            if action.kind == "dismiss":
                assert self._probe.call(f"{node}/dismiss", Dismiss, id=action.body).success
                continue
            values = [
                Parameter(k, value=x).to_parameter_msg() for k, x in action.parameters.items()
            ]
            reply = self._probe.call(f"{node}/set_parameters", SetParameters, parameters=values)
            assert all(each.successful for each in reply.results), reply

    def _time_of(self, message):
        return read_stamp(message.header.stamp) - self._epoch

    def _on_diagnostics(self, array):
        """A fault lasts until it is sent as OK."""
        faults, time = self._day.faults, self._time_of(array)
        self._heard.add(array.status[0].hardware_id)
        if time < 0:
            return  # until the simulator starts, a filter rightly says that its clock does not run
        for entry in array.status[1:]:  # after the summary
            node, _, name = entry.name.partition(": ")
            boat = node.removeprefix(f"{NODE_NAME}_")
            if name == "clock: not running" and time <= self._started[boat] + PROMPT:
                continue  # The clock stood while it started, and a first tick may stamp that.
            for each in (Level.WARN, Level.ERROR):
                if level(entry) == each or (not level(entry) and (each, boat, name) in faults):
                    faults[each, boat, name].append(time)

    def _on_change(self, boat, message):
        self._day.changes.append((boat, read_change(self._time_of(message), message)))

    def _on_line(self, message):
        self._day.interventions.append(read_intervention(self._time_of(message), message))


def sail(probe, spawn, config):
    """The simulator's clock stands while the operator acts, so a slow computer changes nothing."""
    simulator = SimulatorNode(scenario=load_scenario("working-day", config), patient=True)
    probe.host(simulator)
    scenario, world = simulator.scenario, simulator.world
    day = Day(scenario)
    radio = Radio(probe, simulator, day)
    operator, actions = Operator(probe, spawn, day), list(scenario.spec.actions)

    def is_due():
        return actions and actions[0].at <= world.time

    def on_frame(frame):
        day.add(frame)
        if is_due():
            clock.cancel()

    spawn("formation", "--config", config, *ros_arguments({"scenario": "working-day"}))
    recording = {"folder": "bags", "filters": [f"{NODE_NAME}_usv1"], "use_sim_time": True}
    recorder = spawn("recorder", *ros_arguments(recording))
    operator.start(scenario.peers, scenario.peers)
    probe.until(lambda: radio.joins(scenario.peers) and "recording to" in recorder.log())
    simulator.start(on_frame)
    (clock,) = simulator.timers
    while not world.finished:
        probe.until(lambda reached=world.time: is_due() or world.time > reached)
        if is_due():
            operator.take(actions.pop(0))
            operator.start(set(world.odometry()) - set(operator.filters), BOATS)
            probe.until(lambda: radio.joins(BOATS))
            clock.reset()
    recorder.terminate()
    recorder.wait()
    return day, {boat: process.log() for boat, process in operator.filters.items()}


def test_three_boats_get_through_the_day_and_one_boats_bag_tells_of_it(spawn, tmp_path):
    # By their stamps the simulator knows which commands answer its present tick.
    parameters = builtin_document("working-day")["filter"] | {"enable_stamped_cmd_vel": True}
    (config := tmp_path / "fleet.yaml").write_text(yaml.safe_dump(parameters))
    with ros_context(ros_arguments({"real_time_factor": PACE})), Probe() as probe:
        day, logs = sail(probe, spawn, config)
    for check in CHECKS:
        check(day)
    assert "for FJORDPRINS (257000100)" in logs["usv1"]
    assert "usv2.in_command changed from true to false" in logs["usv2"]

    (bag,) = (tmp_path / "bags").iterdir()
    assert main(["replay", str(bag), "--out", str(tmp_path / "replay")]) == 0
    summary = json.loads((tmp_path / "replay" / "summary.json").read_text())
    assert summary["as_recorded"]
    changed = [each["name"] for each in summary["changes"]]
    assert changed == ["peers", "keep_out.diver", "usv3.dismissed", "usv3.dismissed"]
