"""`scbf compile`: all kernels ahead of time, so that no start has to compile."""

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
        description="Compile the filter's kernels into the installation, for any processor.",
    )
    parser.set_defaults(run=run)


def run(_args: argparse.Namespace) -> int:
    if "NUMBA_CPU_NAME" not in os.environ:
        # An image runs on other processors than it was built on, and code for all of them is as
        # fast. Numba has chosen its processor by now, so that takes a new process.
        target = {"NUMBA_CPU_NAME": cache.ANY_PROCESSOR, "NUMBA_CPU_FEATURES": ""}
        command = [sys.executable, "-c", _AGAIN, *sys.path]
        return subprocess.call(command, env=os.environ | target)
    show("Compiling the filter's kernels, unless that is done. It takes about a minute.")
    sys.stdout.flush()
    cache.log.addFilter(_is_news)
    try:
        enter_every_kernel()
    finally:
        cache.log.removeFilter(_is_news)
    show(f"They are in {_install()}.")
    return 0


def enter_every_kernel() -> None:
    """Build a fleet of each kind that has kernels of its own."""
    modes = next(each.parameter.choices for each in declared() if each.name == "obstacle_mode")
    for changes in ({"method": METHODS[-1]}, *({"obstacle_mode": mode} for mode in modes)):
        Fleet(build_settings(_ANY_VEHICLE | changes))


def _install() -> os.PathLike[str]:
    """Copy the kernels into the installation, or else leave them with this user."""
    try:
        for name, content in cache.in_use.items():
            cache.store(cache.INSTALLED / name, content)
        for path in cache.INSTALLED.glob("*.kernel"):
            if path.name not in cache.in_use:  # of earlier sources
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
