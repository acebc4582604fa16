import csv
import json

import pytest
import yaml

from scbf_safety.cli.main import main
from test.tools.recordings.ardupilot.samples import sample, shipped


@pytest.fixture
def replay(tmp_path, capsys):
    """Runs the command. Gives its summary, with the `rows` of its table, or else its refusal."""

    def run(name, data=None, kind="boat", **changes):
        log, config, out = tmp_path / name, tmp_path / "filter.yaml", tmp_path / "out"
        log.write_bytes(sample(name) if data is None else data)
        config.write_text(yaml.safe_dump(shipped(kind, **changes)))
        status = main(["replay", str(log), "--config", str(config), "--out", str(out)])
        refusal = capsys.readouterr().err
        if status > 1:
            assert (status, refusal.count("\n")) == (2, 1), refusal
            return refusal
        summary = json.loads((out / "summary.json").read_text())
        with (out / "trajectories.csv").open() as table:
            return summary | {"rows": [*csv.DictReader(table)], "said": " ".join(summary["notes"])}

    return run
