"""The pictures of runs in other simulators, which the tests that drive those know how to draw."""

import subprocess
import sys
from pathlib import Path


def draw_ardupilot(path: Path) -> None:
    _draw_with("test.ros.ardupilot.picture", path)


def draw_gazebo(path: Path) -> None:
    _draw_with("test.gazebo.picture", path)


def _draw_with(module: str, path: Path) -> None:
    command = [sys.executable, "-m", module, str(path.absolute())]
    subprocess.run(command, cwd=Path(__file__).parents[2], check=True)
