"""Compile the inner loops with Numba, and keep the machine code between runs."""

import hashlib
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

# Numba reads an element of a structured array as a record with attributes. NumPy's stubs cannot
# say that, so these names carry the meaning instead.
Record = Any
Table = Any

Function = TypeVar("Function", bound=Callable[..., Any])


def _cache_folder() -> str:
    """A folder per version of the sources: Numba alone misses a change in a callee's file."""
    digest = hashlib.sha256(numba.__version__.encode())
    for path in sorted(Path(__file__).parents[1].rglob("*.py")):
        source = path.read_bytes()
        if b"kernels.jit import" in source or path.name in ("records.py", "status.py"):
            digest.update(source)
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    root = os.environ.get("NUMBA_CACHE_DIR") or os.path.join(home, "scbf_safety")
    return os.path.join(root, digest.hexdigest()[:16])


_CACHE_FOLDER = _cache_folder()
_INNER = {"error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """A function that compiled code calls. Called from Python, it is plain Python.

    It may not make arrays. In return it does not count references to those that it is given.
    """
    return register_jitable(**_INNER, _nrt=False)(function)


def allocating_kernel(function: Function) -> Function:
    """A `kernel` that may make arrays."""
    return register_jitable(**_INNER)(function)


def entry_point(function: Function) -> Function:
    """A way from Python into compiled code. First use compiles it, with all that it calls."""
    config: Any = numba.config
    users_folder, config.CACHE_DIR = config.CACHE_DIR, _CACHE_FOLDER
    try:
        return cast(Function, numba.njit(cache=True, error_model="numpy")(function))
    except RuntimeError:  # no writable folder, as in a read-only container
        return cast(Function, numba.njit(error_model="numpy")(function))
    finally:
        config.CACHE_DIR = users_folder
