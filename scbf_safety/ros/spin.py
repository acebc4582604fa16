"""Run a node until it finishes or is told to stop."""

import re
import signal
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from scbf_safety.errors import InputError

try:  # Its cost per message does not grow with the number of topics. Humble has none.
    from rclpy.experimental import EventsExecutor as Executor
except ImportError:
    Executor = SingleThreadedExecutor

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)

# Python sees a signal only between waits. Besides, the events executor of rclpy 7.1.6, as built
# for the wheels, runs no timer during a wait that has no end.
_LONGEST_WAIT = 0.2


@contextmanager
def ros_context(arguments: Sequence[str] = ()) -> Iterator[None]:
    """Start rclpy. Signals stay with Python, so none pulls the context from under a callback."""
    try:
        rclpy.init(args=["scbf", *arguments], signal_handler_options=SignalHandlerOptions.NO)
    except RuntimeError as error:
        cause = re.sub(r", at \S+:\d+", "", str(error))  # rcl appends its own source lines
        if "params file" in cause:
            cause += "; --config reads plain YAML and nested lists too"
        raise InputError(f"ROS cannot start: {cause}") from error
    try:
        yield
    finally:
        rclpy.shutdown()


def spin(node: Node, finished: Callable[[], bool] = lambda: False) -> bool:
    """Serve the node, then destroy it. False if SIGINT or SIGTERM came before it finished."""
    received: list[int] = []
    for number in STOP_SIGNALS:
        signal.signal(number, lambda number, _frame: received.append(number))
    executor = Executor()
    executor.add_node(node)
    try:
        while not (received or finished()):
            executor.spin_until_future_complete(rclpy.Future(), timeout_sec=_LONGEST_WAIT)
    finally:
        # Ctrl-C under `ros2 launch` arrives twice, and the second must not cut the clean-up short.
        for number in STOP_SIGNALS:
            signal.signal(number, signal.SIG_IGN)
        executor.shutdown()
        node.destroy_node()
    return not received
