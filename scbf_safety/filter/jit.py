"""Compile the inner loops with Numba, and keep the machine code between runs."""

import hashlib
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

# Numba reads an element of a structured array as a record with attributes. NumPy's stubs cannot
# say that, so these names carry the meaning instead.
Record = Any
Table = Any

Function = TypeVar("Function", bound=Callable[..., Any])


def _cache_folder() -> str:
    """A folder per version of the sources: Numba alone misses a change in a callee's file."""
    digest = hashlib.sha256(numba.__version__.encode())
    for path in sorted(Path(__file__).parent.rglob("*.py")):
        source = path.read_bytes()
        if b"@kernel" in source or b"record(" in source:
            digest.update(source)
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    root = os.environ.get("NUMBA_CACHE_DIR") or os.path.join(home, "scbf_safety")
    return os.path.join(root, digest.hexdigest()[:16])


_CACHE_FOLDER = _cache_folder()


def kernel(function: Function) -> Function:
    """Compile `function` on first use. `NUMBA_DISABLE_JIT` is not supported."""
    config: Any = numba.config
    users_folder, config.CACHE_DIR = config.CACHE_DIR, _CACHE_FOLDER
    try:
        return cast(Function, numba.njit(cache=True, error_model="numpy")(function))
    except RuntimeError:  # no writable folder, as in a read-only container
        return cast(Function, numba.njit(error_model="numpy")(function))
    finally:
        config.CACHE_DIR = users_folder
