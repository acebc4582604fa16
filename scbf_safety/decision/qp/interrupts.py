"""Call OSQP without losing a Ctrl-C.

While it solves, OSQP replaces the process's SIGINT handler with one that only sets a flag. It reads
the flag once in each iteration, and then stops with an unfinished answer. A signal that comes after
the last iteration, as during polishing, leaves no trace in the answer at all.
"""

import ctypes
import signal
import threading
from collections.abc import Callable
from functools import cache
from typing import Any

import osqp

# OSQP saves the handler in one global. Two solves at once could leave its own in place for good.
_ONE_AT_A_TIME = threading.Lock()
_SOLVE_OPTIONS = {} if osqp.__version__.startswith("0.") else {"raise_error": False}


def solve_uninterrupted(**problem: Any) -> Any:
    """Solve with OSQP, given the arguments of its `setup`, and never return an interrupted answer.

    A signal that OSQP took is sent again, to the handler that the program installed. If that
    handler returns, as a node's does, the problem is solved afresh.
    """
    while True:
        solver = osqp.OSQP()
        solver.setup(**problem)
        flag = _interrupt_flag(getattr(solver, "ext", None))
        with _ONE_AT_A_TIME:
            answer = solver.solve(**_SOLVE_OPTIONS)
            interrupted = flag() or answer.info.status == "interrupted"
        if not interrupted:
            return answer
        signal.raise_signal(signal.SIGINT)


@cache
def _interrupt_flag(extension: Any) -> Callable[[], int]:
    """The C function that reads the flag. Where a build hides it, only the status can tell."""
    try:
        return ctypes.CDLL(extension.__file__).osqp_is_interrupted
    except (AttributeError, OSError):
        return lambda: 0
