"""Run a node until it finishes or is told to stop."""

import re
import signal
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import rclpy
from rclpy.clock import Clock, ClockType
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions
from rclpy.timer import Timer

from scbf_safety.errors import InputError

try:  # Its cost per message does not grow with the number of topics. Humble has none.
    from rclpy.experimental import EventsExecutor as Executor
except ImportError:
    Executor = SingleThreadedExecutor

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)

_CHECK_PERIOD = 0.1  # s

# The events executor of rclpy 7.1.6, as built for the wheels, runs no timer in a wait without end.
_LONGEST_WAIT = 3600.0


@contextmanager
def ros_context(arguments: Sequence[str] = ()) -> Iterator[None]:
    """Initialise rclpy for the block.

    Python keeps the signal handlers, so that a signal cannot shut the context down during a
    callback.
    """
    try:
        rclpy.init(args=["scbf", *arguments], signal_handler_options=SignalHandlerOptions.NO)
    except RuntimeError as error:
        cause = re.sub(r", at \S+:\d+", "", str(error)).strip()  # rcl appends its own source lines
        if "params file" in cause:
            cause += "; --config reads plain YAML and nested lists too"
        raise InputError(f"ROS cannot start: {cause}") from error
    try:
        yield
    finally:
        rclpy.shutdown()


def steady_timer(node: Node, period: float, callback: Callable[[], None]) -> Timer:
    """A timer that keeps running while simulated time stands still."""
    return node.create_timer(period, callback, clock=Clock(clock_type=ClockType.STEADY_TIME))


def spin(*nodes: Node, until: Callable[[], bool] = lambda: False) -> bool:
    """Spin the nodes until `until()` is true, then destroy them. False if a signal came first."""
    received: list[int] = []
    before = [signal.signal(each, lambda n, _frame: received.append(n)) for each in STOP_SIGNALS]
    executor = Executor()
    for node in nodes:
        executor.add_node(node)
    over = rclpy.Future()

    def check() -> None:
        if not over.done() and (received or until()):
            over.set_result(None)

    # Check on a timer: a saturated executor still runs timers, but never reaches its timeout.
    steady_timer(nodes[0], _CHECK_PERIOD, check)
    try:
        while not over.done():
            executor.spin_until_future_complete(over, timeout_sec=_LONGEST_WAIT)
    finally:
        # Ctrl-C under `ros2 launch` arrives twice, and the second must not cut the clean-up short.
        for number, handler in zip(STOP_SIGNALS, before, strict=True):
            signal.signal(number, signal.SIG_IGN if received else handler)
        executor.shutdown()
        for node in nodes:
            node.destroy_node()
    return not received
