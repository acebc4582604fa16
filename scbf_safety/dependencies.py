"""Finds the packages installed by pip, and explains one that is missing or incompatible.

It needs only the standard library, as it must work when nothing else does.
"""

import importlib.util
import re
import shlex
import site
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from scbf_safety.errors import InputError

# A colcon build writes these. The first holds the nodes' Python, then its folder of packages.
ENVIRONMENT = Path(__file__).with_name("environment.txt")
REQUIREMENTS = Path(__file__).with_name("requirements.txt")

# Numba uses `coverage` wherever it finds one, and colcon brings one that is too old for it.
COVERAGE = "coverage>=7.6.1"

_CONTROL_PATH = ("numba", "numpy", "osqp", "yaml", "scipy", "shapely")
_DISTRIBUTIONS = {"yaml": "pyyaml", "dateutil": "python-dateutil", "backports": "backports.zstd"}


def borrow_environment() -> None:
    """Let another Python, such as that of `ros2 launch`, import the packages that the nodes use."""
    if not ENVIRONMENT.is_file():
        return
    for folder in ENVIRONMENT.read_text(encoding="utf-8").splitlines()[1:]:
        if folder not in sys.path:
            # Where a virtual environment has it: behind PYTHONPATH, before the system's packages.
            system = {*site.getsitepackages(), site.getusersitepackages()}
            places = (place for place, entry in enumerate(sys.path) if entry in system)
            sys.path.insert(next(places, len(sys.path)), folder)


def check_versions() -> None:
    """Raise `InputError` for a run-time package so old that it would import, but fail later."""
    from importlib import metadata

    wanted = _requirements()
    for module in _CONTROL_PATH:
        name = _DISTRIBUTIONS.get(module, module)
        least = re.search(r">=([\d.]+)", wanted.get(name, ""))
        try:
            found = metadata.version(name)
        except metadata.PackageNotFoundError:
            continue  # importing it will tell
        if least and found and _release(found) < _release(least[1]):
            raise InputError(f"{name} {found} is too old: run {_install(wanted[name])}")


@contextmanager
def explained() -> Iterator[None]:
    """Turn a dependency's import failure into an `InputError` with the command that fixes it."""
    try:
        yield
    except Exception as error:
        if sentence := explanation(error):
            raise InputError(sentence) from error
        raise


def explanation(error: BaseException) -> str | None:
    """A one-line explanation if the error came from importing a dependency, or else None."""
    frames = [frame for frame, _ in traceback.walk_tb(error.__traceback__)]
    modules = [f.f_globals.get("__name__", "") for f in frames if f.f_code.co_name == "<module>"]
    if isinstance(error, ImportError) and error.name:
        modules.append(error.name)
    wanted = _requirements()
    if isinstance(error, ModuleNotFoundError) and error.name:
        name = _DISTRIBUTIONS.get(error.name, error.name)
        if name in wanted:
            return f"{name} is not installed: run {_install(*_missing(wanted, name))}"
    for module in (each.partition(".")[0] for each in modules):
        name = _DISTRIBUTIONS.get(module, module)
        if name not in wanted:
            continue
        if any("coverage" in each.rpartition(".")[2] for each in modules):
            return f"{name} clashes with this version of coverage: run {_install(COVERAGE)}"
        cause = next(filter(None, str(error).splitlines()), type(error).__name__)
        # Naming the NumPy in use keeps it, and with it ROS's compiled messages.
        numpy = getattr(sys.modules.get("numpy"), "__version__", None)
        keep = [f"numpy=={numpy.partition('.')[0]}.*"] if numpy and name != "numpy" else []
        cure = _install("--upgrade", "--force-reinstall", wanted[name], *keep)
        return f"{name} cannot be imported ({cause}): run {cure}"
    return None


def require_extra(package: str, purpose: str) -> None:
    """Raise `InputError`, with the command to install it, if an optional package is missing."""
    if not _is_there(package):
        command = shlex.join([sys.executable, "-m", "pip", "install", package])
        raise InputError(f"{purpose} needs {package}: run {command}")


def _requirements() -> dict[str, str]:
    """The dependencies of pyproject.toml by name, as pip or colcon installed the list."""
    from importlib import metadata

    lines = []
    if REQUIREMENTS.is_file():
        lines = REQUIREMENTS.read_text(encoding="utf-8").splitlines()
    else:
        with suppress(metadata.PackageNotFoundError):
            lines = [each for each in metadata.requires("scbf_safety") or () if "extra" not in each]
    lines = lines or [_DISTRIBUTIONS.get(each, each) for each in _CONTROL_PATH]  # no list at all
    return {re.split(r"[^\w.-]", line)[0].lower(): line.partition(";")[0] for line in lines}


def _missing(wanted: dict[str, str], name: str) -> list[str]:
    """The arguments for one pip command that installs everything that is missing."""
    if REQUIREMENTS.is_file():
        return ["-r", str(REQUIREMENTS)]
    absent = (each for each in _CONTROL_PATH if not _is_there(each))
    names = {name, *(_DISTRIBUTIONS.get(module, module) for module in absent)}
    return [wanted[each] for each in sorted(names)]


def _is_there(module: str) -> bool:
    try:
        return importlib.util.find_spec(module) is not None
    except ImportError:
        return False


def _install(*arguments: str) -> str:
    if REQUIREMENTS.is_file() and (sys.prefix == sys.base_prefix or not ENVIRONMENT.is_file()):
        # pip may not change ROS's own Python. The build makes an environment beside it.
        return "colcon build --packages-select scbf_safety, with a network"
    return shlex.join([sys.executable, "-m", "pip", "install", *arguments])


def _release(version: str) -> tuple[int, ...]:
    return tuple(map(int, re.findall(r"\d+", version)[:3]))
