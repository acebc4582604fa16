"""Decides when the filter steps: live, or in lockstep with a simulator."""

from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from typing import Any

from rosgraph_msgs.msg import Clock

from scbf_safety.errors import ConfigError
from scbf_safety.inputs.messages import read_stamp
from scbf_safety.inputs.sensor_messages import Sensor, sensors_of
from scbf_safety.ros.filter_node.deferral import Deferral
from scbf_safety.ros.filter_node.in_command import InCommandTopics
from scbf_safety.ros.filter_node.lockstep import Tick
from scbf_safety.ros.filter_node.sensor_topics import SensorTopics
from scbf_safety.ros.filter_node.subscriptions import InputTopic, Subscriptions
from scbf_safety.ros.shared import qos
from scbf_safety.ros.shared.recovery import RecoveringNode
from scbf_safety.ros.shared.topics import CLOCK_TOPIC
from scbf_safety.ros.spin import steady_timer
from scbf_safety.settings.config import Settings


class LiveStepping:
    """Steps when every active agent has a new nominal command, or a period has passed."""

    def __init__(
        self, node: RecoveringNode, inputs: Subscriptions, step: Callable[[float], None],
        lifetime: ExitStack,
    ) -> None:  # fmt: skip
        self._inputs, self._step, self._clock = inputs, step, inputs.clock
        settings = inputs.fleet.settings
        period = settings.filter.period
        self._deferral = Deferral(period)
        self._in_command = InCommandTopics(node, inputs.fleet, lifetime)
        # A timer on the system clock would stall if that clock were set back. `use_sim_time` may
        # change at any time, so keep a steady timer and a simulated one.
        self._deadlines = {
            False: steady_timer(node, period, partial(self._on_deadline, False)),
            True: node.create_timer(period, partial(self._on_deadline, True)),
        }
        for deadline in self._deadlines.values():
            lifetime.callback(node.destroy_timer, deadline)
        self._sensors = SensorTopics(node, sensors_of(settings), self._on_sensor, lifetime)
        self.follow(settings)

    def now(self) -> float:
        """The current time, s.

        Zero means that simulated time has not started, so nothing could time out.
        """
        return self._clock.now()

    def follow(self, settings: Settings) -> None:
        """Subscribe to the topics that these settings need, and unsubscribe from all others."""
        inputs = self._inputs
        wanted = [*inputs.regular(settings, qos.LIVE), *inputs.occasional(settings)]
        inputs.keep_only(wanted)
        for each in wanted:
            inputs.subscribe(each, partial(self._on_message, each.take))
        self._sensors.follow(sensors_of(settings))

    def _on_message(self, take: Callable[[float, Any], bool | None], message: Any) -> None:
        if (now := self._clock.now()) and take(now, message):
            self._in_command.tell(now)
            self._step(now)
            self._deadlines[self._clock.is_simulated].reset()
            self._deferral.stepped()

    def _on_deadline(self, simulated: bool) -> None:
        if simulated == self._clock.is_simulated and (now := self._clock.now()):
            self._in_command.tell(now)
            self._step(now)
            self._deferral.stepped()

    def _on_sensor(self, sensor: Sensor, message: Any) -> None:
        if sensor.parameter == "lidar_topics" and not self._clock.is_simulated:
            self._deferral.offer(sensor, partial(self._inputs.sense, sensor.topic, message))
        else:
            self._inputs.sense(sensor.topic, message)


class TickStepping:
    """Steps once per tick of the simulator, on exactly that tick's messages."""

    def __init__(
        self, node: RecoveringNode, inputs: Subscriptions, step: Callable[[float], None],
        lifetime: ExitStack,
    ) -> None:  # fmt: skip
        settings = inputs.fleet.settings
        check_lockstep(settings)
        self._node, self._step, self._time = node, step, 0.0
        regular = list(inputs.regular(settings, qos.LOCKSTEP))
        routes = list(inputs.routes(settings, qos.LOCKSTEP))
        self._topics, tick = regular + routes, Tick(self._on_tick)
        clock = InputTopic(CLOCK_TOPIC, Clock, qos.LOCKSTEP.state, lambda _now, _message: None)
        for each in (clock, *regular):
            inputs.subscribe(each, tick.input(each.topic))
        for each in routes:
            resolved = inputs.subscribe(each, partial(tick.deliver, each.topic)).topic_name
            tick.await_once(each.topic, partial(qos.is_latched, node, each.topic, resolved))
        self._in_command = InCommandTopics(node, inputs.fleet, lifetime, tick.deliver)
        for topic in self._in_command.topics:
            tick.await_once(topic, partial(self._in_command.is_latched, topic))

    def now(self) -> float:
        """The time of the last tick, s, or zero before the first."""
        return self._time

    def _on_tick(self, messages: dict[str, Any]) -> None:
        self._time = now = read_stamp(messages[CLOCK_TOPIC].clock)
        for _attempt in range(2):  # retry once: the simulator waits for this tick's answer
            with self._node.recovering():
                for each in self._topics:
                    if each.topic in messages:
                        each.take(now, messages[each.topic])
                self._in_command.tell(now)
                self._step(now)
                return


def check_lockstep(settings: Settings) -> None:
    """Raise `ConfigError` for peers or sensors, which a lockstep simulator does not provide."""
    if settings.fleet.peers:
        raise ConfigError("lockstep needs one filter for the whole fleet, so no peers may be set")
    if sensors := settings.sensors.templates:
        raise ConfigError(
            f"lockstep reads only odometry and tracks, so no {sensors[0][0]} may be set"
        )
