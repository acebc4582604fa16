"""Faults go to /diagnostics and to the log: at once when they start, and without flooding."""

import logging
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node

from scbf_safety.model.diagnostics import Diagnostic, Level

_REPUBLISH = 1.0  # s; what diagnostic_aggregator expects
_LOG_AGAIN = 10.0  # s before a fault that comes and goes is logged once more
_LINES_AT_ONCE = 20  # per report, so that logging for a large fleet cannot delay the next step


class Health:
    """Publishes one summary entry with `counters`, and one entry per fault."""

    def __init__(
        self, node: Node, counters: Callable[[], Mapping[str, str]], lifetime: ExitStack
    ) -> None:
        self._node, self._counters = node, counters
        self._name = node.get_fully_qualified_name().lstrip("/")
        self._publisher = node.create_publisher(DiagnosticArray, "/diagnostics", 10)
        lifetime.callback(node.destroy_publisher, self._publisher)
        self._levels: dict[str, Level] = {}
        self._logged: dict[tuple[str, Level], float] = {}
        self._published = -_REPUBLISH

    def report(self, faults: list[Diagnostic]) -> None:
        """Publish the current faults, and log the new ones. It is cheap while nothing changes."""
        levels, now = {fault.name: fault.level for fault in faults}, time.monotonic()
        if levels == self._levels and now - self._published < _REPUBLISH:
            return
        faults = sorted(faults, key=lambda fault: -fault.level)
        # Monitors keep showing an entry until it is sent once as OK.
        cleared = [Diagnostic(Level.OK, name, "ok") for name in self._levels if name not in levels]
        self._publish(faults, cleared)
        self._log([fault for fault in faults if self._levels.get(fault.name) != fault.level], now)
        self._levels, self._published = levels, now

    def _publish(self, faults: list[Diagnostic], cleared: list[Diagnostic]) -> None:
        level, _, message = faults[0] if faults else (Level.OK, "", "ok")
        summary = self._entry(Diagnostic(level, "status", message))
        summary.values = [KeyValue(key=key, value=text) for key, text in self._counters().items()]
        array = DiagnosticArray(status=[summary, *map(self._entry, faults + cleared)])
        array.header.stamp = self._node.get_clock().now().to_msg()
        self._publisher.publish(array)

    def _entry(self, fault: Diagnostic) -> DiagnosticStatus:
        return DiagnosticStatus(
            level=bytes([fault.level]),
            name=f"{self._name}: {fault.name}",
            message=fault.message,
            hardware_id=self._name,
        )

    def _log(self, started: list[Diagnostic], now: float) -> None:
        self._logged = {key: then for key, then in self._logged.items() if now - then < _LOG_AGAIN}
        news = [fault for fault in started if (fault.name, fault.level) not in self._logged]
        self._logged.update(((fault.name, fault.level), now) for fault in news)
        logger = self._node.get_logger()
        for fault in news[:_LINES_AT_ONCE]:
            if fault.level == Level.ERROR:
                logger.error(fault.message)
            else:
                logger.warning(fault.message)
        if len(news) > _LINES_AT_ONCE:
            logger.warning(f"{len(news) - _LINES_AT_ONCE} more faults are in /diagnostics")


@contextmanager
def logging_to(node: Node) -> Iterator[None]:
    """Within the block, send the package's Python log messages to the node's ROS log."""

    def divert(record: logging.LogRecord) -> bool:
        node.get_logger().warning(record.getMessage())
        return False

    package, handler = logging.getLogger("scbf_safety"), logging.Handler()
    handler.addFilter(divert)
    package.addHandler(handler)
    propagated, package.propagate = package.propagate, False
    try:
        yield
    finally:
        package.removeHandler(handler)
        package.propagate = propagated
