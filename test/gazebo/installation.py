"""Finds Gazebo Harmonic, and builds the pipe against it."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

_LIBRARIES = ("transport13", "msgs10", "utils2", "math7")


def _prefix():
    """That of `make gazebo`, or else that of the `gz` on PATH."""
    gz = shutil.which("gz", path=Path(sys.prefix, "gazebo", "bin")) or shutil.which("gz")
    return Path(gz).resolve().parents[1] if gz else None


def missing_gazebo():
    """Why Gazebo cannot be run here; empty if it can."""
    if (prefix := _prefix()) is None:
        return "there is no `gz`; `make gazebo` installs it, if micromamba is on PATH"
    if not (prefix / "include" / "gz" / _LIBRARIES[0]).is_dir():
        return f"{prefix} lacks the headers of Gazebo Harmonic; `make gazebo` installs them"
    return ""


def prepare(folder):
    """Builds `gz-pipe` in `folder`, and returns a PATH that has both it and `gz`."""
    prefix = _prefix()
    headers = [prefix / "include", *(prefix / "include" / "gz" / each for each in _LIBRARIES)]
    command = ["c++", "-std=c++17", Path(__file__).with_name("pipe.cc"), "-o", folder / "gz-pipe"]
    command += [f"-isystem{each}" for each in headers]
    command += [f"-L{prefix}/lib", f"-Wl,-rpath,{prefix}/lib", "-Wl,--copy-dt-needed-entries"]
    subprocess.run([*command, "-lgz-transport13", "-lgz-msgs10", "-lprotobuf"], check=True)
    # Only these two: the prefix also has a Python, which must not hide ours.
    for name in ("gz", "ruby"):
        if (prefix / "bin" / name).exists():
            (folder / name).symlink_to(prefix / "bin" / name)
    return f"{folder}{os.pathsep}{os.environ['PATH']}"
