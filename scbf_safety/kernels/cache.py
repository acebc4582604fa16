"""The cache of compiled code: one file, with a checksum, for each entry point and signature.

Numba's own cache trusts a damaged file, ignores a folder that it cannot write, and is lost when
the package moves.
"""

import hashlib
import logging
import os
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

from scbf_safety.kernels.sources import fingerprint

INSTALLED = Path(__file__).parent / "compiled"  # serves every user of this installation
ANY_PROCESSOR = "generic"  # LLVM's name for what all processors of an architecture can run
COMPILING = (
    "compiling the filter's kernels, which takes about a minute on a laptop and several on a "
    "small computer; no command is sent until then (`scbf compile` does it ahead of time)"
)

_CHECKSUM_SIZE = hashlib.sha256().digest_size

log = logging.getLogger(__name__)
in_use: dict[str, bytes] = {}  # the files that this process has loaded or made, by name


def users_folder() -> Path:
    """The folder for code that is compiled at run time."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return Path(os.environ.get("NUMBA_CACHE_DIR") or os.path.join(home, "scbf_safety"))


class KernelCache(NullCache):
    """Replaces Numba's cache for one entry point: it loads machine code, and saves new code."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name = f"{function.__module__}.{function.__name__}"
        self._sources = fingerprint(Path(function.__code__.co_filename))

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        target_context.refresh()
        processor = target_context.codegen().magic_tuple()
        for each in (processor, (processor[0], ANY_PROCESSOR, "")):
            for folder in (users_folder(), INSTALLED):
                path = folder / self._file_name(sig, each)
                if content := _read(path):
                    in_use[path.name] = content
                    parts = pickle.loads(content[_CHECKSUM_SIZE:])
                    return CompileResult._rebuild(target_context, *parts)
        _say_once(COMPILING)
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        if cres.library.has_dynamic_globals:  # addresses, which hold in this process only
            return
        path = users_folder() / self._file_name(sig, cres.codegen.magic_tuple())
        payload = dumps(cres._reduce())
        in_use[path.name] = hashlib.sha256(payload).digest() + payload
        try:
            store(path, in_use[path.name])
        except OSError as error:
            _say_once(
                f"cannot keep the kernels in {path.parent} ({error.strerror}), so the next start "
                "compiles again; set NUMBA_CACHE_DIR to a folder that can be written"
            )

    def _file_name(self, sig: Any, processor: tuple[str, ...]) -> str:
        config: Any = numba.config
        tools = sys.implementation.cache_tag, numba.__version__, np.__version__
        key = repr((self._sources, sig, processor, tools, config.BOUNDSCHECK, config.OPT))
        return f"{self._name}-{hashlib.sha256(key.encode()).hexdigest()[:20]}.kernel"


def is_kept(name: str) -> bool:
    """Whether the file of this name in `in_use` is also on disk, for the next start to load."""
    return any(_read(folder / name) for folder in (users_folder(), INSTALLED))


def store(path: Path, content: bytes) -> None:
    """Write a file atomically, so that another process sees all of it or none."""
    path.parent.mkdir(parents=True, exist_ok=True)
    unfinished = path.with_suffix(f".{os.urandom(8).hex()}.unfinished")
    try:
        with unfinished.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        unfinished.replace(path)
    finally:
        with suppress(OSError):
            unfinished.unlink()


def _read(path: Path) -> bytes | None:
    try:
        content = path.read_bytes()
    except OSError:
        return None
    if hashlib.sha256(content[_CHECKSUM_SIZE:]).digest() == content[:_CHECKSUM_SIZE]:
        return content
    _say_once(
        f"some compiled kernels in {path.parent} are damaged and are ignored; "
        "any that are still needed are compiled again"
    )
    return None


@cache
def _say_once(message: str) -> None:
    log.warning(message)
