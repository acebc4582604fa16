import json
from pathlib import Path

import pytest
import yaml

from scbf_safety.cli.main import main
from test.fleet.sea import BOAT
from test.tools.recordings.bags.making import write_bag


@pytest.fixture
def shared_data():
    folder = Path(__file__).parents[5] / "shared" / "data"
    if not (folder / "bags").is_dir():
        pytest.skip("other people's bags are not kept in this repository")
    return folder


@pytest.fixture
def replay(tmp_path):
    """Runs the command, and returns its exit status and summary."""

    def run(bag, **parameters):
        config, out = tmp_path / "filter.yaml", tmp_path / "out"
        config.write_text(yaml.safe_dump({**BOAT, **parameters}))
        if not hasattr(bag, "exists"):
            bag = write_bag(tmp_path / "bag", bag)
        status = main(["replay", str(bag), "--config", str(config), "--out", str(out)])
        return status, json.loads((out / "summary.json").read_text()) if status < 2 else None

    return run
