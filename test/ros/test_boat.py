"""The documented example: from NavSatFix, and AIS through a real gpsd, to filtered commands."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

from examples.boat.gpsd import missing_gpsd

EXAMPLE = Path(__file__).resolve().parents[2] / "examples" / "boat" / "run.py"


@pytest.mark.voyage
@pytest.mark.skipif(bool(missing_gpsd()), reason=missing_gpsd())
def test_the_boat_gives_way_to_a_tug_that_comes_head_on():
    result = subprocess.run([sys.executable, EXAMPLE], capture_output=True, text=True, timeout=300)
    found = re.search(r"passed the tug at (.*) m; the limit is (.*) m", result.stdout)
    assert found, result.stdout + result.stderr
    closest, limit = map(float, found.groups())
    assert limit <= closest < 2 * limit
