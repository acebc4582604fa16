"""The last step of a colcon build: give the nodes a Python with their dependencies, and compile.

A failure is only a warning, as the messages are of use without the nodes.
"""

import argparse
import ast
import os
import re
import site
import subprocess
import sys
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement

PROJECT = Path(__file__).resolve().parents[1] / "pyproject.toml"
PRINT_SITE = "import sysconfig; print(sysconfig.get_path('purelib'))"
# Versions alone do not show a clash. The last one shows that this Python sees ROS.
IMPORT_ALL = "import numba, osqp, scipy.spatial, shapely, rosidl_parser"


def requirements() -> list[str]:
    """The list in pyproject.toml, which reads as Python too. Python 3.10 has no TOML reader."""
    found = re.search(r"^dependencies = (\[.*?^\])", PROJECT.read_text("utf-8"), re.M | re.S)
    return ast.literal_eval(found[1])


def version_of(name: str) -> str | None:
    try:
        return metadata.version(name)
    except metadata.PackageNotFoundError:
        return None


def beside_ros() -> list[str]:
    """What the packages that ROS has brought demand of those from pip."""
    from scbf_safety.dependencies import COVERAGE

    demands = [COVERAGE] if version_of("coverage") else []
    if (version_of("numpy") or "").startswith("1."):
        demands.append("numpy<2")  # compiled messages keep to the NumPy that they were built for
    return demands


def is_complete() -> bool:
    """Whether the Python that runs this has all that the nodes need."""
    for each in map(Requirement, requirements()):
        if not each.marker or each.marker.evaluate():
            found = version_of(each.name)
            if not (found and each.specifier.contains(found, prereleases=True)):
                return False
    return succeeds(sys.executable, "-c", IMPORT_ALL)


def succeeds(*command: object) -> bool:
    try:
        return not subprocess.run(list(map(str, command)), capture_output=True).returncode
    except OSError:
        return False


def site_of(python: Path) -> Path:
    return Path(subprocess.check_output([python, "-c", PRINT_SITE], text=True).strip())


def make_environment(folder: Path, listing: Path) -> Path:
    """A virtual environment that sees ROS, with the rest from pip."""
    python = folder / "bin" / "python3"
    nested = sys.prefix != sys.base_prefix
    options = [] if nested else ["--system-site-packages"]
    subprocess.run([sys.executable, "-m", "venv", *options, folder], check=True)
    if nested:  # ROS is itself in a virtual environment, which that option would look past
        lines = (f"import site; site.addsitedir({each!r})\n" for each in site.getsitepackages())
        (site_of(python) / "ros.pth").write_text("".join(lines), encoding="utf-8")
    pip = [python, "-m", "pip", "install", "--disable-pip-version-check", "-r", listing]
    # pip remarks on every system package that it shadows, which colcon would show as a fault.
    done = subprocess.run(pip, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    print(done.stdout, file=sys.stderr if done.returncode else sys.stdout)
    done.check_returncode()
    return python


def prepare(packages: Path, own: Path, chosen: str) -> None:
    """`packages` is where the package was installed, and `own` is for an environment of ours."""
    sys.path.insert(0, str(packages))
    from scbf_safety.dependencies import ENVIRONMENT, REQUIREMENTS

    REQUIREMENTS.write_text("\n".join([*requirements(), *beside_ros(), ""]), encoding="utf-8")
    active = os.environ.get("VIRTUAL_ENV")
    known = [Path(each, "bin", "python3") for each in (active, own) if each]
    complete = (p for p in (*known, Path(sys.executable)) if succeeds(p, __file__, "--check"))
    python = Path(chosen) if chosen else next(complete, None) or make_environment(own, REQUIREMENTS)
    ENVIRONMENT.write_text(f"{python}\n{site_of(python)}\n", encoding="utf-8")
    print(f"The nodes run under {python}.", flush=True)

    path = os.pathsep.join(filter(None, [str(packages), os.environ.get("PYTHONPATH")]))
    command = [python, "-m", "scbf_safety.cli", "compile"]
    subprocess.run(command, cwd=packages, env=os.environ | {"PYTHONPATH": path}, check=True)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true", help="only tell if this Python would do")
    parser.add_argument("--packages", type=Path)
    parser.add_argument("--own", type=Path)
    parser.add_argument("--python", default="")
    args = parser.parse_args()
    if args.check:
        return int(not is_complete())
    try:
        prepare(args.packages, args.own, args.python)
    except (OSError, subprocess.CalledProcessError) as error:
        cause = f"{error}\n" if isinstance(error, OSError) else ""  # a command has said its own
        print(
            f"{cause}The messages of scbf_safety are built, but its nodes are not ready. Cure the "
            "fault above and build again: pip needs a network and python3-venv.",
            file=sys.stderr,
        )
    return 0


if __name__ == "__main__":
    sys.exit(main())
