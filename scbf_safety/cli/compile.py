"""`scbf compile`: compile all Numba kernels ahead of time, so that the filter starts quickly."""

import argparse
import logging
import os
import subprocess
import sys
from typing import Any

from scbf_safety.cli.outcome import show
from scbf_safety.errors import InputError
from scbf_safety.fleet.fleet import Fleet
from scbf_safety.kernels import cache
from scbf_safety.model.config import METHODS
from scbf_safety.settings.building import build_settings, declared

_ANY_VEHICLE = {
    "limits": {"turn_rate": 1, "min_speed": 1, "max_speed": 2, "acceleration": 1},
    "separation": 1,
}
_AGAIN = (
    "import sys; sys.path[:] = sys.argv[1:]; "
    "from scbf_safety.cli.main import main; sys.exit(main(['compile']))"
)


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "compile",
        help="compile the kernels ahead of time",
        description="Compile the filter's Numba kernels and store them in the installation, "
        "so that the filter starts quickly. The code is not tied to this "
        "computer's processor model.",
    )
    parser.set_defaults(run=run)


def run(_args: argparse.Namespace) -> int:
    if "NUMBA_CPU_NAME" not in os.environ:
        # Compile for a generic processor: a container image may run on another machine, and generic
        # code is just as fast. Numba has already chosen its target, so this needs a new process.
        target = {"NUMBA_CPU_NAME": cache.ANY_PROCESSOR, "NUMBA_CPU_FEATURES": ""}
        command = [sys.executable, "-c", _AGAIN, *sys.path]
        return subprocess.call(command, env=os.environ | target)
    show("Compiling the filter's kernels. This takes about a minute, unless they are cached.")
    sys.stdout.flush()
    cache.log.addFilter(_is_news)
    try:
        enter_every_kernel()
    finally:
        cache.log.removeFilter(_is_news)
    show(f"The compiled kernels are in {_install()}.")
    return 0


def enter_every_kernel() -> None:
    """Compile every kernel, by building a fleet in each configuration that has its own kernels."""
    modes = next(each.parameter.choices for each in declared() if each.name == "obstacle_mode")
    for changes in ({"method": METHODS[-1]}, *({"obstacle_mode": mode} for mode in modes)):
        Fleet(build_settings(_ANY_VEHICLE | changes))


def _install() -> os.PathLike[str]:
    """Copy the kernels into the installation, and return the folder that holds them.

    If the installation is read-only, they stay in the user's cache.
    """
    try:
        for name, content in cache.in_use.items():
            cache.store(cache.INSTALLED / name, content)
        for path in cache.INSTALLED.glob("*.kernel"):
            if path.name not in cache.in_use:  # compiled from an earlier version of the source
                path.unlink()
    except OSError as error:
        if all(map(cache.is_kept, cache.in_use)):
            return cache.users_folder()
        raise InputError(
            f"cannot write to {cache.INSTALLED} or {cache.users_folder()}: {error.strerror}"
        ) from error
    return cache.INSTALLED


def _is_news(record: logging.LogRecord) -> bool:
    return record.msg != cache.COMPILING
