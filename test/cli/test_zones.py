"""What the commands say about zones, and the status that they give."""

import json

import pytest
import yaml

from scbf_safety.cli.main import main
from test.fleet.sea import BOAT
from test.tools.recordings.bags.making import head_on, write_bag

SQUARE = [[-5, -5], [5, -5], [5, 5], [-5, 5]]


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs a command on vehicles that start at the origin."""
    monkeypatch.chdir(tmp_path)

    def run_command(command, keep_out, *options):
        parameters = {**BOAT, "keep_out": keep_out}
        agents = [{"id": "a", "position": [0, 0], "heading": 0}]
        scenario = {"duration": 1, "filter": parameters, "agents": agents}
        arguments = ["given.yaml"]
        if command == "replay":
            arguments = [str(write_bag(tmp_path / "bag", head_on(1))), "--config", *arguments]
        document = parameters if command == "replay" else scenario
        (tmp_path / "given.yaml").write_text(yaml.safe_dump(document))
        return main([command, *arguments, *options]), capsys.readouterr().out

    return run_command


@pytest.mark.parametrize("command", ["simulate", "replay"])
@pytest.mark.parametrize(
    ("north", "options", "status"),
    [(0, [], 0), (0, ["--fail-on-zone"], 1), (99, ["--fail-on-zone"], 0)],
)
def test_a_violated_zone_fails_only_on_request(run, command, north, options, status):
    assert run(command, [[x, y + north] for x, y in SQUARE], *options)[0] == status


@pytest.mark.parametrize("command", ["check", "simulate", "replay"])
def test_notes_on_zones_reach_the_user(run, tmp_path, command):
    far = {"type": "Polygon", "coordinates": [[[x + 6e6, y] for x, y in SQUARE]]}
    (tmp_path / "land.json").write_text(json.dumps([far, {"type": "Point", "coordinates": [0, 0]}]))
    _, said = run(command, "land.json")
    assert "Left out of land.json, as a point" in said
    assert "the zones lie 6,000 km from the vehicles" in said
