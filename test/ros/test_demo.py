"""`scbf demo`: three processes over DDS, against the same scenario offline."""

import csv
import json
import subprocess
import sys

import numpy as np
import pytest
import yaml

from scbf_safety.cli.main import main

ROUGH_CROSSING = {
    "duration": 60,
    "filter": {
        "limits": {"turn_rate": 0.5, "min_speed": 0.3, "max_speed": 0.8, "acceleration": 0.25},
        "separation": 10,
        "period": 0.2,
        "enable_stamped_cmd_vel": True,
        "uncertainty": {"latency": 0.2, "turn_lag": 0.3, "position_error": 0.2},
        "keep_out": [[[0, 40], [30, 40], [30, 60]]],
    },
    "world": {"latency": 0.2, "turn_lag": 0.3, "position_noise": 0.2, "seed": 3},
    "agents": [
        {"id": "east", "position": [-20, 0], "route": [[40, 0]]},
        {"id": "north", "position": [0, -20], "route": [[0, 5], [-30, 25]]},
    ],
    "obstacles": [{"id": "ferry", "position": [45, 0], "velocity": [-0.4, 0]}],
}


def demo(folder, *arguments):
    command = [sys.executable, "-m", "scbf_safety.cli", "demo", *arguments, "--out", "demo"]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=600)


def column(folder, *names):
    with (folder / "trajectories.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["kind"] == "agent"]
    return np.array([[float(row[name]) for name in names] for row in rows])


def summary(folder):
    return json.loads((folder / "summary.json").read_text())


@pytest.mark.voyage
def test_the_papers_first_scenario_agrees_with_the_offline_run(tmp_path):
    result = demo(tmp_path)
    assert result.returncode == 0, result.stderr
    found = summary(tmp_path / "demo")
    assert (found["title"], found["method"]) == ("paper-1", "scbf")
    assert found["separation_kept"]
    assert found["limits_respected"]
    assert abs(found["final_cross_track_error"]) < 0.5
    assert found["final_formation_error"] < 0.5
    assert "<svg" in (tmp_path / "demo" / "report.html").read_text()

    assert main(["simulate", "paper-1", "--out", str(tmp_path / "offline")]) == 0
    over_dds, offline = (column(tmp_path / run, "x", "y") for run in ("demo", "offline"))
    assert np.hypot(*(over_dds - offline).T).max() < 0.01
    assert found["q_switches"] == summary(tmp_path / "offline")["q_switches"]


@pytest.mark.voyage
def test_a_noisy_run_agrees_too_and_its_bag_replays_to_the_same_commands(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "rough seas.yaml").write_text(yaml.safe_dump(ROUGH_CROSSING))
    monkeypatch.setenv("RMW_IMPLEMENTATION", "rmw_zenoh_cpp")  # which the demo must not load
    result = demo(tmp_path, "rough seas.yaml", "--record")
    assert result.returncode == 0, result.stderr
    assert summary(tmp_path / "demo")["intervention_count"] > 0

    main(["simulate", "rough seas.yaml", "--out", "offline"])
    main(["replay", "demo/bag", "--config", "demo/bag/parameters.yaml", "--out", "replay"])
    commands = column(tmp_path / "demo", "turn_rate")
    assert commands == pytest.approx(column(tmp_path / "offline", "turn_rate"), abs=1e-6)
    assert commands == pytest.approx(column(tmp_path / "replay", "turn_rate"), abs=1e-6)


@pytest.mark.voyage
def test_injected_faults_act_and_are_doubted_alike_over_dds_and_in_the_replay(
    tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    faults = [
        {"kind": "mirrored", "body": "north", "start": 4},
        {"kind": "jump", "body": "ferry", "start": 6, "end": 7, "offset": [0, 300]},
        {"kind": "coarse", "body": "east", "start": 8, "end": 10, "grid": 30},
        {"kind": "frozen", "body": "east", "start": 14, "end": 24},
    ]
    scenario = ROUGH_CROSSING | {"duration": 35, "faults": faults}
    (tmp_path / "faulty.yaml").write_text(yaml.safe_dump(scenario))
    result = demo(tmp_path, "faulty.yaml", "--record")
    assert result.returncode in (0, 1), result.stderr
    main(["simulate", "faulty.yaml", "--out", "offline"])
    main(["replay", "demo/bag", "--out", "replay"])

    places = column(tmp_path / "offline", "x", "y")
    assert column(tmp_path / "demo", "x", "y") == pytest.approx(places, abs=1e-3)
    starts = {}
    for run in ("offline", "demo", "replay"):
        doubts = reversed(summary(tmp_path / run)["doubts"])
        starts[run] = {(each["body"], each["kind"]): each["start"] for each in doubts}
    assert starts["offline"].keys() >= {("ferry", "jump"), ("east", "frozen")}
    assert starts["replay"] == pytest.approx(starts["offline"], abs=1e-3)
    assert starts["demo"] == pytest.approx(starts["offline"], abs=1)  # they follow the status


def test_an_id_that_is_no_topic_name_is_refused_at_once(tmp_path):
    scenario = ROUGH_CROSSING | {"agents": [{"id": "Own ship", "position": [0, 0], "heading": 0}]}
    (tmp_path / "ship.yaml").write_text(yaml.safe_dump(scenario))
    result = demo(tmp_path, "ship.yaml")
    assert result.returncode == 2
    assert "'Own ship', which is not a valid topic name" in result.stderr
    assert not (tmp_path / "demo").exists()


@pytest.mark.voyage
def test_a_boat_berths_over_dds_as_it_does_offline(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    limits = {"turn_rate": 0.5, "min_speed": 0, "max_speed": 2, "acceleration": 0.25}
    berth = {"berths": {"home": [-50, -50, 62, -50, 62, 50, -50, 50]}, "berth_distance": 2}
    voyage = {"departs": 0, "route": [[9, 0], [12, 0]], "speed": [0.5, 0.4], "stops": True}
    document = {
        "duration": 50,
        "filter": {"limits": limits, "separation": 10, "period": 0.5, **berth},
        "agents": [{"id": "a", "position": [0, 0], "mmsi": 257000001, **voyage}],
        "obstacles": [{"id": "barge", "name": "OLGA", "position": [12, 5]}],
    }
    (tmp_path / "berth.yaml").write_text(yaml.safe_dump(document))
    result = demo(tmp_path, "berth.yaml")
    assert result.returncode == 0, result.stdout + result.stderr
    assert main(["simulate", "berth.yaml"]) == 0
    over_dds, offline = (column(tmp_path / run, "x", "y", "speed") for run in ("demo", "out"))
    assert over_dds == pytest.approx(offline, abs=0.01)
    assert over_dds[-1] == pytest.approx([12, 0, 0], abs=0.2)


@pytest.mark.parametrize(
    "command",
    [["demo", "working-day"], ["node", "simulator", "--ros-args", "-p", "scenario:=working-day"]],
    ids=["demo", "node"],
)
def test_a_scenario_that_needs_an_operator_is_refused(tmp_path, command):
    command = [sys.executable, "-m", "scbf_safety.cli", *command]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=60)
    assert result.returncode == 2
    assert "uses actions, decentralised, departs after 0 s" in result.stderr
