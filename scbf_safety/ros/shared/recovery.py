"""A base class for nodes that survive exceptions.

If such a node died, its vehicles would be left with their last commands.
"""

import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from rclpy.node import Node

from scbf_safety.model.diagnostics import Diagnostic, Incidents, Level

_LOG_AGAIN = 10.0  # s between two tracebacks, so that a lasting fault does not flood the log


class RecoveringNode(Node):
    """Catches what any of its callbacks raises, those of tf2 and of rclpy's own services too."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        self._exceptions = Incidents()
        super().__init__(*arguments, **options)

    def start_afresh(self) -> None:
        """Drop the state that an exception may have left half changed."""

    def report(self) -> None:
        """Publish the diagnostics, `exceptions` among them."""

    def exceptions(self) -> list[Diagnostic]:
        """A diagnostic for the last exception, while that is recent."""
        return self._exceptions.current(time.monotonic())

    @contextmanager
    def recovering(self, afresh: bool = True) -> Iterator[None]:
        """Catch and report any exception in the block.

        With `afresh`, also reset the node's state, which a block that only reads it does not need.
        """
        try:
            yield
        except Exception as error:
            self._recover(error, afresh)

    def create_subscription(
        self, msg_type: Any, topic: str, callback: Callable, *rest: Any, **options: Any
    ) -> Any:
        caught = self._catching(callback)
        return super().create_subscription(msg_type, topic, caught, *rest, **options)

    def create_timer(
        self, timer_period_sec: float, callback: Callable, *rest: Any, **options: Any
    ) -> Any:
        return super().create_timer(timer_period_sec, self._catching(callback), *rest, **options)

    def create_service(
        self, srv_type: Any, srv_name: str, callback: Callable, *rest: Any, **options: Any
    ) -> Any:
        caught = self._catching(callback, otherwise=srv_type.Response)
        return super().create_service(srv_type, srv_name, caught, *rest, **options)

    def _catching(self, callback: Callable, otherwise: Callable = lambda: None) -> Callable:
        def caught(*arguments: Any) -> Any:
            try:
                return callback(*arguments)
            except Exception as error:
                self._recover(error, afresh=True)
                return otherwise()

        return caught

    def _recover(self, error: Exception, afresh: bool) -> None:
        outcome = "has reset its state" if afresh else "continues"
        message = f"{self.get_name()} {outcome} after {type(error).__name__}: {error}"
        self._exceptions.note(time.monotonic(), Level.ERROR, "internal: exception", message)
        if afresh:
            self.start_afresh()
        with suppress(Exception):  # reporting may be the very thing that fails
            self.get_logger().error(traceback.format_exc(), throttle_duration_sec=_LOG_AGAIN)
            self.report()
