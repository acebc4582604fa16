"""The operator's services. Each makes one call on the `Fleet`, and replies with a message."""

from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from typing import Any

from rclpy.node import Node
from std_srvs.srv import SetBool

from scbf_safety.errors import InputError
from scbf_safety.fleet.fleet import Fleet
from scbf_safety.srv import Bypass, Dismiss, GoAlongside

_BYPASSED = "bypassed: commands pass unprotected"


class Services:
    """The services, which last until `lifetime` closes.

    `now` returns zero until the clock starts.
    """

    def __init__(
        self, node: Node, fleet: Fleet, now: Callable[[], float], lifetime: ExitStack
    ) -> None:
        self._node, self._fleet, self._clock = node, fleet, now
        served: list[tuple[Any, str, Callable[[Any], str]]] = [
            (SetBool, "~/enable", self._enable),
            (Bypass, "~/bypass", self._bypass),
            (Dismiss, "~/dismiss", self._dismiss),
            (GoAlongside, "~/go_alongside", self._go_alongside),
        ]
        for kind, name, serve in served:
            service = node.create_service(kind, name, partial(self._reply, serve))
            lifetime.callback(node.destroy_service, service)

    def _reply(self, serve: Callable[[Any], str], request: Any, response: Any) -> Any:
        try:
            response.message, response.success = serve(request), True
        except InputError as error:
            response.message, response.success = str(error), False
            self._node.get_logger().warning(f"refused: {error}")
        return response

    def _now(self) -> float:
        if now := self._clock():
            return now
        raise InputError("the filter's clock has not started")

    def _meanwhile(self) -> str:
        return "" if self._fleet.enabled else f"; the filter is {_BYPASSED}"

    def _enable(self, request: SetBool.Request) -> str:
        self._fleet.enabled = request.data
        return "filtering" if request.data else _BYPASSED

    def _bypass(self, request: Bypass.Request) -> str:
        self._fleet.bypass(self._now(), request.duration)
        return f"{_BYPASSED} for {request.duration:g} s" if request.duration else "filtering"

    def _dismiss(self, request: Dismiss.Request) -> str:
        self._fleet.dismiss(self._now(), request.id)
        return f"{request.id} is dismissed until its messages resume{self._meanwhile()}"

    def _go_alongside(self, request: GoAlongside.Request) -> str:
        agents = self._fleet.settings.fleet.commanded
        if not request.agent and len(agents) > 1:
            raise InputError(f"name the agent: the filter commands {len(agents)} vehicles")
        agent, body = request.agent or agents[0], request.body
        self._fleet.go_alongside(agent, self._now(), body, request.distance, request.duration)
        if not request.duration:
            return f"{agent} is not permitted to go alongside{self._meanwhile()}"
        leave = f"{agent} may come within {request.distance:g} m of {body} while it is slow"
        return f"{leave}, for {request.duration:g} s{self._meanwhile()}"
