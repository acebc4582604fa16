"""The commands, given a boat's own log or its NMEA sources."""

import json
from pathlib import Path

import pytest
import yaml

from scbf_safety.cli.main import main
from test.inputs.nmea.sentences import ORIGIN, position, sentence
from test.tools.assessment.strait import BOAT, KNOT

SETTINGS = BOAT | {"geo_origin": list(ORIGIN)}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Holds a configuration, and a log of one ship that sails east for 20 minutes."""
    monkeypatch.chdir(tmp_path)
    lines = []
    for time in range(0, 1201, 10):
        lines.append(sentence(f"GPRMC,12{time // 60:02}{time % 60:02},A,5600,N,01200,E,,,150624"))
        lines += position(219000001, 3 * time - 1800, speed=3 / KNOT)
    Path("boat.log").write_text("\r\n".join(lines))
    Path("boat.yaml").write_text(yaml.safe_dump(SETTINGS))


def test_tracks_describes_a_boats_own_log(capsys):
    assert main(["tracks", "boat.log", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["reports"], found["end"]) == (121, "2024-06-15T12:20:00Z")
    assert "GPRMC" in found["notes"][0]


def test_a_scenario_sails_in_a_boats_own_log(capsys):
    agents = [{"id": "a", "position": [-1500, 300], "heading": 0}]
    scenario = {"duration": 30, "filter": SETTINGS, "agents": agents, "ais": {"file": "boat.log"}}
    Path("run.yaml").write_text(yaml.safe_dump(scenario))
    assert main(["simulate", "run.yaml", "--out", "out"]) == 0
    assert "1 recorded vessel" in capsys.readouterr().out


def test_assess_finds_encounters_in_a_boats_own_log():
    options = ["--encounters", "2", "--jobs", "1", "--worst", "0"]
    assert main(["assess", "--config", "boat.yaml", "--ais", "boat.log", *options]) == 0
    assert "GPRMC" in Path("out/assessment/assessment.json").read_text()


@pytest.mark.parametrize(("source", "is_said"), [("gpsd", True), ("udp://:10110", False)])
def test_check_says_that_gpsd_passes_no_radar(capsys, source, is_said):
    Path("boat.yaml").write_text(yaml.safe_dump(SETTINGS | {"nmea_sources": [source]}))
    assert main(["check", "boat.yaml"]) == 0
    assert ("no radar" in " ".join(capsys.readouterr().out.split())) == is_said
