"""Passes each autopilot's fence to the filter, by setting the filter's zone parameters."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from rcl_interfaces.srv import SetParametersAtomically
from rclpy.node import Node
from rclpy.parameter import Parameter

from scbf_safety.autopilot.bridge import AutopilotBridge
from scbf_safety.autopilot.geofence import Geofence, geofence_of
from scbf_safety.errors import InputError
from scbf_safety.files.projection import LocalPlane
from scbf_safety.model.diagnostics import Diagnostic, Level
from scbf_safety.msg import ControlChange
from scbf_safety.outputs.description import SETTINGS
from scbf_safety.ros.shared import qos

_ANSWER = 5.0  # s to wait for the filter's reply before repeating a request


@dataclass
class _Setting:
    """One request to set a fence. `life` is the filter's start time, which identifies its run."""

    fence: Geofence
    life: float
    asked: float
    answer: Any = None
    refusal: str = ""


class FenceParameters:
    """Keeps the filter's zones equal to the fences, and sets them again if the filter restarts."""

    def __init__(self, node: Node, served: str, plane: LocalPlane) -> None:
        self._plane = plane
        service = f"{served}/set_parameters_atomically"
        self._client = node.create_client(SetParametersAtomically, service)
        node.create_subscription(ControlChange, f"{served}/{SETTINGS}", self._hear, qos.LATCHED)
        self._life: float | None = None
        self._in_force: set[str] = set()
        self._settings: dict[str, _Setting] = {}

    def keep(self, now: float, bridge: AutopilotBridge) -> Iterator[Diagnostic]:
        """Send one vehicle's fence if it has changed. Yields a diagnostic if it was refused."""
        agent, fence = bridge.agent, geofence_of(bridge.vehicle)
        last = self._settings.get(agent)
        if fence is None and last:  # while it is being read again, the old one holds
            fence = last.fence
        if fence is None or self._life is None:
            return
        is_lost = last and last.answer and not last.answer.done() and now - last.asked > _ANSWER
        if not last or is_lost or (last.fence, last.life) != (fence, self._life):
            if not self._client.service_is_ready():
                return
            if last and last.answer:
                self._client.remove_pending_request(last.answer)
            self._settings[agent] = last = _Setting(fence, self._life, now)
            try:
                last.answer = self._client.call_async(self._request(agent, fence))
            except InputError as error:
                last.refusal = str(error)
        if last.answer and last.answer.done():
            last.refusal, last.answer = last.answer.result().result.reason, None
        if last.refusal:
            message = f"the filter could not be given the current fence of {agent}: {last.refusal}"
            yield Diagnostic(Level.ERROR, f"{agent}: fence", message)

    def _request(self, agent: str, fence: Geofence) -> Any:
        water, land = fence.zones(self._plane)
        prefix = f"keep_out.{agent}_fence_"
        zones: dict[str, Any] = {name: "" for name in self._in_force if name.startswith(prefix)}
        zones |= {f"{prefix}{k}": np.ravel(x).tolist() for k, x in enumerate(land, 1)}
        zones[f"keep_in.{agent}_fence"] = "" if water is None else np.ravel(water).tolist()
        self._in_force |= zones.keys()
        parameters = [Parameter(name, value=x).to_parameter_msg() for name, x in zones.items()]
        return SetParametersAtomically.Request(parameters=parameters)

    def _hear(self, message: ControlChange) -> None:
        description = json.loads(message.new_value)
        self._life = description["started"]
        self._in_force |= description["parameters"].keys()
