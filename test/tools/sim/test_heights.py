"""Heights in scenarios: for the filter, for the score, and through a bag."""

import csv
import json
from pathlib import Path

import pytest
import yaml

from scbf_safety.cli.main import main
from scbf_safety.errors import ConfigError

DIVE = {
    "duration": 60,
    "filter": {
        "limits": {"turn_rate": 0.5, "min_speed": 0.5, "max_speed": 1.5, "acceleration": 0.2},
        "separation": 10,
        "vertical_separation": 5,
        "period": 0.5,
    },
}


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def simulate(auv, ship, *options):
        agents = [{"id": "auv", "position": [0, 0], "heading": 0} | auv]
        obstacles = [{"id": "ship", "position": [60, 0], "velocity": [-1, 0]} | ship]
        Path("run.yaml").write_text(
            yaml.safe_dump(DIVE | {"agents": agents, "obstacles": obstacles})
        )
        main(["simulate", "run.yaml", *options])
        return summary("out")

    return simulate


def summary(folder):
    return json.loads(Path(folder, "summary.json").read_text())


def test_a_ship_at_the_surface_is_no_conflict_at_depth_nor_in_the_replay(run):
    found = run({"height": -20}, {"height": 0}, "--record")
    assert main(["replay", "out/bag", "--out", "again"]) == 0
    for each in (found, summary("again")):
        assert (each["intervention_count"], each["closest"]) == (0, None)
        assert any("5 m or more apart in height" in note for note in each["notes"])
    with Path("out/trajectories.csv").open() as file:
        heights = {(row["id"], row["height"]) for row in csv.DictReader(file)}
    assert heights == {("auv", "-20"), ("ship", "0")}


@pytest.mark.parametrize(
    ("auv", "ship"),
    [
        ({"height": -20}, {}),
        ({"height": -15, "climb": 0.5}, {"height": 0}),
        ({"height": -20}, {"height": -5, "climb": -0.5}),
    ],
)
def test_an_unknown_height_or_a_climb_to_the_same_level_is_avoided(run, auv, ship):
    assert not run(auv, ship, "--bypass")["separation_kept"]
    assert run(auv, ship)["separation_kept"]


def test_heights_that_cannot_act_are_named(scenario_with):
    buoy = {"id": "buoy", "position": [50, 0]}
    assert "no vertical_separation" in scenario_with(obstacles=[buoy | {"height": 9}]).notes[0]
    with pytest.raises(ConfigError, match="climb needs a height"):
        scenario_with(obstacles=[buoy | {"climb": 1}])
