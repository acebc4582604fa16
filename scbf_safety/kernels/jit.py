"""Compile the inner loops with Numba, and keep the machine code between runs."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

from scbf_safety.kernels.cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])

_INNER = {"error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """A function that compiled code calls. Called from Python, it is plain Python.

    It may not make arrays. In return it does not count references to those that it is given.
    """
    return register_jitable(**_INNER, _nrt=False)(function)


def inlined_kernel(function: Function) -> Function:
    """A `kernel` for an innermost loop, where a call with its many tables would cost the most."""
    return register_jitable(**_INNER, _nrt=False, forceinline=True)(function)


def allocating_kernel(function: Function) -> Function:
    """A `kernel` that may make arrays."""
    return register_jitable(**_INNER)(function)


def entry_point(function: Function) -> Function:
    """A way from Python into compiled code. First use compiles it, with all that it calls."""
    dispatcher: Any = numba.njit(error_model="numpy")(function)
    dispatcher._cache = KernelCache(function)
    return cast(Function, dispatcher)
