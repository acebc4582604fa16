"""The commands of docs/tutorial.md, run as they are printed, and what the page says of them."""

import json
import os
import re
import shlex
import shutil
import signal

import pytest

from scbf_safety.cli.main import main
from scbf_safety.settings.building import read_settings
from test.ros import test_launch
from test.ros.harness import Boat, odometry, twist
from test.ros.test_launch import ros2  # noqa: F401
from test.test_docs import ROOT

PAGE = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")
COMMANDS = [
    shlex.split(line)
    for block in re.findall(r"```sh\n(.*?)```", PAGE, re.DOTALL)
    for line in block.splitlines()
]
# test_demo.py runs the demo. Recording takes a real boat, so the simulated trial stands in.
DEMO, ACTIVATE, RECORD, *OFFLINE, LAUNCH, NODE = COMMANDS


@pytest.fixture(scope="module")
def followed(tmp_path_factory):
    """The `out` folder after the offline steps, and the exit status of each."""
    folder, statuses = tmp_path_factory.mktemp("checkout"), {}
    shutil.copytree(ROOT / "examples" / "tutorial", folder / "examples" / "tutorial")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        for program, *arguments in OFFLINE:
            if program == "cp":
                shutil.copy(*arguments)
            else:
                assert program == "scbf"
                statuses[arguments[0]] = main(arguments)
    return folder / "out", statuses


def test_each_step_ends_as_the_page_says(followed):
    out, statuses = followed
    assert statuses == {"simulate": 1, "calibrate": 0, "replay": 1, "assess": 0}
    assert (out.parent / RECORD[-1] / "metadata.yaml").exists()
    assert (out / "calibration" / "fit.png").exists()
    config = read_settings(out / "boat.yaml").filter
    assert config.limits.turn_rate == pytest.approx(0.25, rel=0.05)
    assert config.uncertainty.turn_lag == pytest.approx(1, rel=0.15)

    replay = json.loads((out / "replay" / "summary.json").read_text())
    warning = replay["losses"][0]["start"] - replay["interventions"][0]["start"]
    assert warning == pytest.approx(int(re.search(r"about (\d+) s before", PAGE)[1]), rel=0.25)
    risk = json.loads((out / "assessment" / "assessment.json").read_text())["risk_ratio"]
    assert risk["count"] < risk["of"] / 2


def turns_away_from_a_buoy(probe):
    boat = Boat(probe, "boat")
    boat.nominal = twist(2.0, 0.0)
    assert boat.next_command() == boat.nominal
    probe.create_timer(
        0.1, lambda: probe.send("obstacle_odom", odometry(probe, 45.0, 0.0, 0.0, 0.0, "buoy"))
    )
    return probe.until(lambda: boat.commands[-1].angular.z != 0)


def test_the_node_filters_with_the_calibrated_file(followed, probe, spawn, tmp_path):
    os.symlink(followed[0], tmp_path / "out")
    assert NODE[:2] == ["scbf", "node"]
    spawn(*NODE[2:])
    assert turns_away_from_a_buoy(probe)


@test_launch.pytestmark
def test_so_does_the_launch_file(followed, probe, ros2, tmp_path):  # noqa: F811
    os.symlink(followed[0], tmp_path / "out")
    finish = ros2(*LAUNCH[1:])
    assert turns_away_from_a_buoy(probe)
    test_launch.assert_clean(finish(signal.SIGINT))
