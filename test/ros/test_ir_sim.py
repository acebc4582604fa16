"""The example against IR-SIM, whose own collision flag is the judge."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

EXAMPLE = Path(__file__).resolve().parents[2] / "examples" / "ir_sim" / "run.py"


@pytest.mark.voyage
@pytest.mark.parametrize("filtered", [False, True], ids=["without the filter", "with it"])
@pytest.mark.parametrize(("options", "robots"), [([], 6), (["--lidar"], 1)], ids=["swap", "lidar"])
def test_the_flag_fires_without_the_filter_and_never_with_it(filtered, options, robots):
    pytest.importorskip("irsim", reason="ir-sim is in the `test` extra")
    command = [sys.executable, EXAMPLE, *options, *([] if filtered else ["--no-filter"])]
    result = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert f"{robots} of {robots} robots arrived" in result.stdout, result.stdout + result.stderr
    collisions = int(re.search(r"collisions in (\d+) of", result.stdout)[1])
    assert (collisions == 0) == filtered
