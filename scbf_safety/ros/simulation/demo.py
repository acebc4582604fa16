"""Runs a scenario in lockstep: the simulator in this process, and the other nodes as children."""

import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import rclpy
import yaml

from scbf_safety.decision.filter.safety_filter import SafetyFilter
from scbf_safety.ros.domain import CONFINABLE, unconfinable
from scbf_safety.ros.processes import node_process, ros_arguments
from scbf_safety.ros.simulation.scenario_node import check_unattended
from scbf_safety.ros.simulation.simulator_node import SimulatorNode
from scbf_safety.ros.spin import ros_context, spin
from scbf_safety.settings.building import parameters_of
from scbf_safety.tools.sim.builtin import NAMES
from scbf_safety.tools.sim.record import Frame
from scbf_safety.tools.sim.scenario import Scenario

_PATIENCE = 60.0  # s without a tick


def play(
    scenario: Scenario, source: str, on_frame: Callable[[Frame], object], recorder: Any = None
) -> None:
    """Run `scenario`, which was loaded from `source`, to its end. Call it in a `private_domain`."""
    check_unattended(scenario)
    SafetyFilter(scenario.settings.filter)  # any compiling happens now, outside the time limit
    source = source if source in NAMES else str(Path(source).absolute())
    lockstep = [*ros_arguments({"lockstep": True}), "--log-level", "error"]
    with ExitStack() as stack:
        # A process keeps the middleware that it loaded first, whatever the variables say now.
        if (middleware := rclpy.get_rmw_implementation_identifier()) not in CONFINABLE:
            raise unconfinable(middleware)
        stack.enter_context(ros_context(lockstep))
        simulator = SimulatorNode(scenario=scenario)
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        (folder / "filter.yaml").write_text(yaml.safe_dump(parameters_of(scenario.settings)))
        shared = ["--config", "filter.yaml", *lockstep]
        arguments = {
            "safety_filter": shared,
            "formation": [*shared, *ros_arguments({"scenario": source})],
        }
        children = {
            name: stack.enter_context(node_process(name, own, folder))
            for name, own in arguments.items()
        }
        progress = _Progress(simulator, children)
        simulator.start(on_frame, recorder)
        if not spin(simulator, until=progress.is_over):
            raise KeyboardInterrupt
        if progress.failure:
            raise OSError(progress.failure)


class _Progress:
    """Detects that the run has finished, has stalled, or has lost a child process."""

    def __init__(self, simulator: SimulatorNode, children: dict[str, Any]) -> None:
        self.failure = ""
        self._world, self._children = simulator.world, children
        self._reached, self._since = 0.0, time.monotonic()

    def is_over(self) -> bool:
        if self._world.time != self._reached:
            self._reached, self._since = self._world.time, time.monotonic()
        elif time.monotonic() - self._since > _PATIENCE:
            self.failure = f"no answer over DDS for {_PATIENCE:g} s; is the loopback interface up?"
        for name, child in self._children.items():
            if (status := child.poll()) is not None:
                self.failure = f"the {name} node ended early, with status {status}"
        return self._world.finished or bool(self.failure)
