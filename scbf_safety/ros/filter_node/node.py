"""The `safety_filter` node. A `Fleet` does the work; this is its life cycle and wiring."""

import gc
import time
import traceback
from contextlib import ExitStack
from functools import cache, partial
from pathlib import Path
from typing import Any

from lifecycle_msgs.srv import ChangeState
from rcl_interfaces.msg import SetParametersResult
from rclpy.lifecycle import LifecycleNode, LifecycleState, TransitionCallbackReturn
from rclpy.parameter import Parameter

from scbf_safety.dependencies import explanation
from scbf_safety.errors import ConfigError, InputError
from scbf_safety.fleet.fleet import Fleet
from scbf_safety.model.diagnostics import Diagnostic
from scbf_safety.names import NODE_NAME, READY
from scbf_safety.outputs.step import Step
from scbf_safety.ros.filter_node.graph import GraphWatch
from scbf_safety.ros.filter_node.journal import Journal
from scbf_safety.ros.filter_node.own_ship import OwnShipPublishers
from scbf_safety.ros.filter_node.pacing import Pacing
from scbf_safety.ros.filter_node.publishers import Publishers
from scbf_safety.ros.filter_node.services import Services
from scbf_safety.ros.filter_node.stepping import LiveStepping, TickStepping, check_lockstep
from scbf_safety.ros.filter_node.subscriptions import Subscriptions
from scbf_safety.ros.filter_node.transforms import Tf2
from scbf_safety.ros.shared.clock import NodeClock
from scbf_safety.ros.shared.health import Health, logging_to
from scbf_safety.ros.shared.parameters import MODES, NODE_OPTIONS, FilterParameters
from scbf_safety.ros.shared.recovery import RecoveringNode
from scbf_safety.ros.shared.topics import check_topic_names, remapped
from scbf_safety.ros.spin import steady_timer
from scbf_safety.settings.config import Settings

_WATCH_PERIOD = 0.25  # s between looks at the graph


class FilterNode(RecoveringNode, LifecycleNode):
    """The lifecycle node. It subscribes once it is configured, and publishes only while active."""

    _step_faults: list[Diagnostic]
    _stepping: LiveStepping | TickStepping

    def __init__(self, config: Path | None = None) -> None:
        self._wiring = ExitStack()
        self._configured = self._active = False
        super().__init__(NODE_NAME, **NODE_OPTIONS)
        self._refusal = ""
        try:
            self._start(config)
        except BaseException:
            self.destroy_node()  # the caller gets no node to destroy
            raise

    def _start(self, config: Path | None) -> None:
        self._given = FilterParameters(self, config)
        self.add_on_set_parameters_callback(self._on_parameters)
        for service in self.services:
            if service.srv_type is ChangeState:
                service.callback = partial(_refusing_invalid_transitions, service.callback)
        if self._given.value("autostart") is not False:
            # There is no lifecycle manager to retry, so fail with an exit status.
            if self.trigger_configure() != TransitionCallbackReturn.SUCCESS:
                raise ConfigError(self._refusal)
            self.trigger_activate()

    def on_configure(self, _state: LifecycleState) -> TransitionCallbackReturn:
        try:
            with logging_to(self):
                self._wire()
        except Exception as error:  # rclpy would swallow it without logging it
            self._wiring.close()
            expected = isinstance(error, InputError | OSError)
            self._refusal = str(error) if expected else explanation(error) or traceback.format_exc()
            self.get_logger().error(f"cannot configure: {self._refusal}")
            return TransitionCallbackReturn.FAILURE
        # A full garbage collection over Numba's objects would stall a step for tens of ms.
        gc.collect()
        gc.freeze()
        self._configured = True
        return TransitionCallbackReturn.SUCCESS

    def on_activate(self, _state: LifecycleState) -> TransitionCallbackReturn:
        settings = self._fleet.settings
        agents = ", ".join(settings.fleet.commanded)
        self.get_logger().info(f"{READY} with method {settings.filter.method} for {agents}")
        self._active = True
        return TransitionCallbackReturn.SUCCESS

    def on_deactivate(self, _state: LifecycleState) -> TransitionCallbackReturn:
        self._active = False
        self._pacing.pause()
        return TransitionCallbackReturn.SUCCESS

    def on_cleanup(self, _state: LifecycleState) -> TransitionCallbackReturn:
        self._release()
        return TransitionCallbackReturn.SUCCESS

    on_shutdown = on_cleanup

    def destroy_node(self) -> None:
        """Also destroy the state machine.

        rclpy does not, and its services would keep the node in the graph.
        """
        self._release()
        self._state_machine.destroy_when_not_in_use()
        super().destroy_node()

    def start_afresh(self) -> None:
        """Discard the fleet's state after an exception.

        In lockstep there is no need to wait for the sources, since each tick brings every input.
        """
        if self._configured:
            (self._fleet.reset if self._lockstep else self._fleet.recover)()
            self._step_faults = []

    def report(self) -> None:
        if self._active:
            self._health.report(self.exceptions() + self._graph_faults + self._step_faults)

    def _release(self) -> None:
        self._configured = self._active = False
        self._wiring.close()
        gc.unfreeze()

    def _wire(self) -> None:
        settings, wiring = self._given.settings(), self._wiring
        check_topic_names(settings)
        self._lockstep = bool(self._given.value("lockstep"))
        self._node_clock = NodeClock(self.get_clock())
        transforms = Tf2(self, self._node_clock, wiring)
        open_loop, name_of = bool(self._given.value("open_loop")), cache(partial(remapped, self))
        self._fleet = Fleet(settings, open_loop=open_loop, transforms=transforms, name_of=name_of)
        self._pacing = Pacing(settings.filter.period)
        self._graph = GraphWatch(self, settings)
        self._last: Step | None = None
        self._step_faults = []
        self._graph_faults: list[Diagnostic] = []
        self._health = Health(self, self._counters, wiring)
        self._outputs = Publishers(self, settings.fleet, self._lockstep, wiring)
        self._journal = Journal(self, wiring)
        self._own_ship = OwnShipPublishers(self, self._fleet, wiring)
        self._inputs = Subscriptions(self, self._fleet, self._node_clock, wiring)
        stepping = TickStepping if self._lockstep else LiveStepping
        self._stepping = stepping(self, self._inputs, self._step, wiring)
        Services(self, self._fleet, self._stepping.now, wiring)
        wiring.callback(self.destroy_timer, steady_timer(self, _WATCH_PERIOD, self._watch))

    def _step(self, now: float) -> None:
        if not self._active:
            return
        started = time.perf_counter()
        step = self._fleet.step(now)
        stamp = self._node_clock.stamp_of(step.time)
        self._outputs.command(step.commands, stamp, self._inputs.frames)
        with self.recovering(afresh=False):  # an exception in reporting must not stop the commands
            self._journal.tell(step, stamp, self._fleet.settings)
            self._own_ship.tell(step, stamp)
            self._outputs.explain(step, stamp, self._fleet.settings.filter)
        duration = 0.0 if self._lockstep else time.perf_counter() - started
        self._last, self._step_faults = step, step.diagnostics
        self._step_faults += self._pacing.note(now, duration) + self._node_clock.faults(now)
        self.report()

    def _watch(self) -> None:
        if self._active:
            with self.recovering(afresh=False):
                self._graph_faults = self._graph.look()
            self.report()

    def _counters(self) -> dict[str, str]:
        dropped = {f"dropped on {topic}": str(n) for topic, n in self._fleet.dropped.items()}
        used = {f"used on {topic}": str(n) for topic, n in self._fleet.used.items()}
        for topic, counts in self._fleet.left_out.items():
            dropped |= {f"left out on {topic}: {reason}": str(n) for reason, n in counts.items()}
        step = self._last
        seen = {
            "obstacles": str(len(step.obstacles.ids) if step else 0),
            "reports set aside": str(len(step.set_aside) if step else 0),
            "guard": self._fleet.settings.filter.guard_mode,
            "agents assured": str(step.result.assured.sum() if step and step.result else 0),
        }
        return self._pacing.counters() | seen | dropped | used

    def _on_parameters(self, changes: list[Parameter]) -> SetParametersResult:
        """Validate and apply changed parameters.

        Before the node is configured, any change is accepted, and `on_configure` validates the
        result.
        """
        try:
            if self._configured:
                if fixed := [change.name for change in changes if change.name in MODES]:
                    raise ConfigError(f"{fixed[0]} cannot change while the filter runs")
                self._reconfigure(self._given.settings(changes, self._fleet.settings))
        except (InputError, OSError) as error:
            return SetParametersResult(successful=False, reason=str(error))
        return SetParametersResult(successful=True)

    def _reconfigure(self, settings: Settings) -> None:
        """Apply new settings. Every check that can fail runs before anything is changed."""
        if isinstance(self._stepping, TickStepping):
            check_lockstep(settings)
        elif settings.fleet.peers != self._fleet.settings.fleet.peers:
            check_topic_names(settings)
            graph = GraphWatch(self, settings, self._graph)
            self._fleet.reconfigure(settings)
            self._graph = graph
            self._stepping.follow(settings)
            return
        self._fleet.reconfigure(settings)


def _refusing_invalid_transitions(change_state: Any, request: Any, response: Any) -> Any:
    """Reply with failure to an invalid lifecycle transition, on which rclpy would kill the node."""
    try:
        return change_state(request, response)
    except RuntimeError:
        response.success = False
        return response
