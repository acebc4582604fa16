"""The entry point of `scbf`: dispatches to a subcommand, and turns errors into exit statuses."""

import argparse
import importlib
import io
import logging
import os
import sys
import traceback
from collections.abc import Sequence
from typing import NoReturn

from scbf_safety import __version__
from scbf_safety.dependencies import borrow_environment, check_versions, explained
from scbf_safety.errors import BAD_INPUT, InputError

# Each is a module here whose `register(commands)` adds a parser with a default `run(args) -> int`.
# They import heavy libraries inside `run`, so that the help does not wait for those.
COMMANDS: tuple[str, ...] = (
    "demo",
    "simulate",
    "replay",
    "calibrate",
    "assess",
    "check",
    "tracks",
    "node",
    "compile",
    "describe",
)

INTERNAL_ERROR = 3
INTERRUPTED = 130
BROKEN_PIPE = 141


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(BAD_INPUT, f"{self.prog}: {message} (see {self.prog} --help)\n")


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one subcommand and return the exit status."""
    logging.basicConfig(format="scbf: %(message)s")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # for ids that it cannot encode
    try:
        borrow_environment()
        check_versions()
        with explained():
            args = _parse(arguments)
            status = int(args.run(args))
        sys.stdout.flush()
        return status
    except BrokenPipeError:  # `scbf tracks FILE | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return BROKEN_PIPE
    except (InputError, OSError) as error:
        print("scbf:", " ".join(str(error).splitlines()), file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
    except Exception:
        traceback.print_exc()  # Python's own status 1 would read as "separation lost"
        return INTERNAL_ERROR


def _parse(arguments: Sequence[str] | None) -> argparse.Namespace:
    parser = _Parser(
        prog="scbf",
        description="A safety filter for fleets of vehicles that cannot stop.",
        epilog="Exit status: 0 separation kept, 1 separation lost, 2 bad input, 3 internal error.",
    )
    parser.add_argument("--version", action="version", version=f"scbf {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    first = next(iter(sys.argv[1:] if arguments is None else arguments), "")
    for name in [first] if first in COMMANDS else COMMANDS:  # so a node imports no tools
        importlib.import_module(f"scbf_safety.cli.{name}").register(commands)
    return parser.parse_args(arguments)
