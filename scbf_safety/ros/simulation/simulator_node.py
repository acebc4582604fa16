"""The `simulator` node: a `World` behind the topics that real vehicles and sensors would have."""

import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from nav_msgs.msg import Odometry
from rclpy.serialization import deserialize_message, serialize_message
from rosgraph_msgs.msg import Clock

from scbf_safety.inputs.messages import read_stamp
from scbf_safety.model.parameters import Parameter
from scbf_safety.model.reports import SAME_INSTANT, SPEED, TURN_RATE, Twist
from scbf_safety.msg import FilterStatus, GuardStatus, ObstacleTrackArray, Plan, TrackNames
from scbf_safety.names import GUARD_TOPIC, NAMES_TOPIC, PLANS_TOPIC, STATUS_TOPIC, TRACKS_TOPIC
from scbf_safety.ros.shared import qos
from scbf_safety.ros.shared.conversions import time_message, tracks_message
from scbf_safety.ros.shared.topics import CLOCK_TOPIC
from scbf_safety.ros.shared.wire import pack_odometry
from scbf_safety.ros.simulation.decisions import Decisions
from scbf_safety.ros.simulation.scenario_node import ScenarioNode, check_unattended
from scbf_safety.ros.spin import steady_timer
from scbf_safety.tools.sim.faults.kinds import in_force
from scbf_safety.tools.sim.filters import tell
from scbf_safety.tools.sim.in_force import InForce
from scbf_safety.tools.sim.record import Frame
from scbf_safety.tools.sim.routes import Routes
from scbf_safety.tools.sim.scenario import Scenario
from scbf_safety.tools.sim.world import World

_REMINDER = 0.2  # s after which a tick is published again, while waiting for commands


class SimulatorNode(ScenarioNode):
    """Publishes one tick of the simulation, collects the commands, and advances.

    It advances when all commands have arrived in lockstep, and on a timer otherwise.
    """

    def __init__(
        self, config: Path | None = None, scenario: Scenario | None = None, patient: bool = False
    ) -> None:
        """If `patient`, the clock waits for all commands in every tick, not only in the first.

        A caller that passes a `scenario` must carry out that scenario's actions itself.
        """
        super().__init__("simulator", config, scenario)
        if scenario is None:
            check_unattended(self.scenario)
        rule = Parameter("Simulated seconds per second, unless in lockstep", above=0)
        self._pace = self.setting("real_time_factor", 1.0, rule)
        self.out = self.setting("out", "", Parameter("A folder for the report; empty for none"))
        self.world = World(self.scenario)
        self._routes = Routes(self.scenario)  # for the recorder, as the planner sends them
        self._decisions, self._in_force = Decisions(), InForce()
        self._nominals: dict[str, Twist] = {}
        self._commands: dict[str, Twist] = {}
        self._decided: set[str] | None = None  # the agents in this tick's status
        self._is_guarded = self.scenario.settings.filter.guard_mode != "none"
        self._has_verdict = False  # of the guard, in this tick
        self._under_way = False
        self._patient = patient

    def start(self, on_frame: Callable[[Frame], object], recorder: Any = None) -> None:
        """Create the topics, and publish the first tick.

        `on_frame` gets each tick's ground truth, and `recorder` its messages.
        """
        self._on_frame, self._recorder = on_frame, recorder
        fleet, profiles = self.fleet, self.profiles
        self._time = self.create_publisher(Clock, CLOCK_TOPIC, profiles.output)
        self._tracks = self.create_publisher(ObstacleTrackArray, TRACKS_TOPIC, profiles.output)
        self._names = self.create_publisher(TrackNames, NAMES_TOPIC, qos.LIVE.output)
        self._odometry = self.publishers_for(fleet.odom_topic, Odometry)
        self.listen_to(fleet.cmd_vel_in_topic, self.commands.type, self._on_nominal)
        self.listen_to(fleet.cmd_vel_out_topic, self.commands.type, self._on_command)
        self.create_subscription(FilterStatus, STATUS_TOPIC, self._on_status, profiles.feed)
        if self._is_guarded:
            self.create_subscription(GuardStatus, GUARD_TOPIC, self._on_guard, profiles.feed)
        self.create_subscription(Plan, PLANS_TOPIC, self._decisions.hear_plan, qos.LIVE.feed)
        self.create_subscription(
            DiagnosticArray, "/diagnostics", self._decisions.hear_diagnostics, qos.LIVE.output
        )
        if not self.lockstep:
            steady_timer(self, self.scenario.settings.filter.period / self._pace, self._on_time)
        pace = "in lockstep" if self.lockstep else f"at {self._pace:g} times real time"
        self.get_logger().info(f"{self.scenario.name}: {self.scenario.duration:g} s {pace}")
        self._publish()

    def _on_nominal(self, agent: str, data: bytes) -> None:
        self._nominals[agent], _ = self.commands.unpack(data)
        self._end_tick_if_answered()

    def _on_command(self, agent: str, data: bytes) -> None:
        if self._patient and self.fleet.enable_stamped_cmd_vel:
            stamp = read_stamp(deserialize_message(data, self.commands.type).header.stamp)
            if stamp < self.world.now - SAME_INSTANT:
                return  # stale: a filter may step twice in a tick, which would hide a lag
        self._commands[agent], _ = self.commands.unpack(data)
        self._end_tick_if_answered()

    def _on_status(self, status: FilterStatus) -> None:
        self._decisions.hear_status(status)
        self._decided = {agent.id for agent in status.agents}
        if self._recorder:
            self._recorder.status(self.world.now, serialize_message(status))
        self._end_tick_if_answered()

    def _on_guard(self, status: GuardStatus) -> None:
        self._decisions.hear_guard(status)
        self._has_verdict = True
        if self._recorder:
            self._recorder.guard(self.world.now, serialize_message(status))
        self._end_tick_if_answered()

    def _end_tick_if_answered(self) -> None:
        if self.lockstep and self._decided is not None and self._has_verdict == self._is_guarded:
            planned = len(self._nominals) == len(self.world.ids)
            if planned and self._decided.issubset(self._commands) and not self._unanswered():
                self._end_tick()

    def _unanswered(self) -> list[str]:
        """The agents that await a command. One whose odometry is frozen may never get it."""
        world, faults = self.world, self.scenario.spec.faults
        frozen = [fault for fault in faults if fault.kind == "frozen" and world.time > fault.start]
        answered = self._commands.keys() & self._nominals if self._patient else self._commands
        silent = (agent for agent in world.odometry() if agent not in answered)
        return [agent for agent in silent if not in_force(frozen, agent, world.time)]

    def _on_time(self) -> None:
        """Advance a tick.

        At the start, wait until every vehicle has a command, so that a node that starts slowly
        misses nothing.
        """
        waiting = self._unanswered()
        if self._under_way or not waiting:
            self._under_way = not self._patient
            self._end_tick()
        else:
            self._remind(waiting)

    def _remind(self, waiting: list[str]) -> None:
        if time.monotonic() - self._published > _REMINDER:
            self._publish()
            if not self.world.time:
                message = f"waiting for a first command for {', '.join(waiting)}"
                self.get_logger().info(message, throttle_duration_sec=10)

    def _end_tick(self) -> None:
        world, nominals, commands = self.world, self._nominals, self._commands
        if world.finished:
            return
        self._nominals, self._commands, self._decided = {}, {}, None
        self._has_verdict = False
        for agent, twist in commands.items():
            world.command(agent, twist[SPEED], twist[TURN_RATE])
        if self._recorder:
            self._record(nominals, commands)
        wanted = {agent: twist[TURN_RATE] for agent, twist in nominals.items()}
        frame = world.frame(wanted, self._decisions.take(world.ids), self._decisions.faults)
        settings, drift = self.scenario.settings_at(world.time), self.scenario.conditions.drift
        frame = self._in_force.complete(frame, settings, drift or 0j)
        world.advance()
        if not world.finished:
            self._publish()
        self._on_frame(frame)  # while the other nodes work on the next tick

    def _publish(self) -> None:
        world, self._published = self.world, time.monotonic()
        self._time.publish(Clock(clock=time_message(world.now)))
        for agent, report in world.odometry().items():
            self._odometry[agent].publish(pack_odometry(report, agent))
        self._tracks.publish(tracks_message(world.now, world.frame_id, world.tracks()))
        known = self.scenario.names
        if named := [track.id for track in world.tracks() if track.id in known]:
            self._names.publish(TrackNames(ids=named, names=[known[each] for each in named]))

    def _record(self, nominals: dict[str, Twist], commands: dict[str, Twist]) -> None:
        tell(self._recorder, self.world, nominals, self._routes.due(self.world.now))
        for agent, twist in commands.items():
            self._recorder.command(agent, self.world.now, twist)
