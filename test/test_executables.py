"""The executables that a colcon build installs, which are shell and Python scripts at once."""

import json
import subprocess
import sys
from pathlib import Path

from test.tools.assessment import strait

ROOT = Path(__file__).parents[1]


def install_scbf(prefix):
    """`bin/scbf` as CMakeLists.txt fills in the template, with this Python as the nodes' own."""
    script = (ROOT / "cmake" / "executable.py.in").read_text()
    values = {"to_prefix": "..", "PYTHON_INSTALL_DIR": "lib", "PROJECT_NAME": "own", "command": ""}
    for name, value in values.items():
        script = script.replace(f"@{name}@", value)
    executable, record = prefix / "bin" / "scbf", prefix / "lib" / "own" / "environment.txt"
    for path, text in ((executable, script), (record, sys.executable)):
        path.parent.mkdir(parents=True)
        path.write_text(text)
    executable.chmod(0o755)
    return executable


def test_the_workers_of_an_assessment_do_not_run_the_command_again(tmp_path):
    recording, config = strait.write(tmp_path, strait.steady())
    command = [install_scbf(tmp_path / "install"), "assess", "--config", config, "--ais", recording]
    options = ["--jobs", "2", "--encounters", "2", "--worst", "0", "--out", "out"]
    done = subprocess.run([*command, *options], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert json.loads((tmp_path / "out" / "assessment.json").read_text())["risk_ratio"]["of"] == 1
