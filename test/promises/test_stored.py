"""What users stored with a release opens, whole. That release wrote the files in its folder, by

scbf simulate scenario.yaml --record --out results && scbf replay results/bag --out replayed

and, if it had these commands, by

scbf calibrate results/bag --out calibration
scbf assess --config boat.yaml --ais strait.csv --encounters 2 --worst 1 --out assessment
"""

import csv
import json
import runpy
import shutil
from pathlib import Path

import pytest

from scbf_safety.cli.main import main
from scbf_safety.settings.building import parameters_of, read_settings
from scbf_safety.settings.parameter_file import read_parameters
from scbf_safety.tools.assessment import findings as assessed
from scbf_safety.tools.recordings.bags.reader import open_bag
from scbf_safety.tools.report.findings import findings, verdict

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/results"))


def releases_with(name):
    found = [release for release in RELEASES if (release / name).exists()]
    assert found
    return pytest.mark.parametrize("release", found, ids=lambda path: path.name, indirect=True)


@pytest.fixture(params=RELEASES, ids=lambda path: path.name, autouse=True)
def release(request, tmp_path, monkeypatch):
    """The release's folder. The test runs in a copy of it."""
    monkeypatch.chdir(
        shutil.copytree(request.param, tmp_path / "stored", copy_function=shutil.copy)
    )
    return request.param


def summary(folder):
    return json.loads(Path(folder, "summary.json").read_text())


def rows(folder):
    with Path(folder, "trajectories.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def keys(document, prefix=""):
    for key, value in document.items():
        yield prefix + key
        first = value[0] if isinstance(value, list) and value else value
        if isinstance(first, dict) and key != "status_steps":
            yield from keys(first, f"{prefix}{key}.")


@pytest.mark.parametrize("name", ["configuration.yaml", "results/bag/parameters.yaml"])
def test_a_configuration_keeps_every_value(name):
    assert main(["check", name]) == 0
    stored, now = read_parameters(Path(name)), parameters_of(read_settings(Path(name)))
    zones = {key for key in stored if key.startswith("keep_")}
    assert {key: now[key] for key in stored.keys() - zones} == {
        key: stored[key] for key in stored.keys() - zones
    }
    assert sum(key.startswith("keep_") for key in now) == len(zones) > 0


def test_a_scenario_runs_and_its_results_keep_their_keys_and_columns(release):
    assert main(["simulate", "scenario.yaml", "--record", "--out", "results"]) == 0
    then, now = summary(release / "results"), summary("results")
    assert set(keys(then)) <= set(keys(now))
    assert all(now[key] == then[key] for key in ("version", "agents", "duration", "steps"))
    columns = list(rows(release / "results")[0])
    assert list(rows("results")[0])[: len(columns)] == columns
    assert len(rows("results")) == len(rows(release / "results"))


def test_a_summary_still_reads(release):
    closest = {"0.1.0": "14.57 m", "b51dc98": "11.49 m", "0.2.0": "11.49 m"}[release.name]
    assert verdict(summary("results")) == "Separation kept"
    assert any(closest in text for _, text in findings(summary("results")))


def test_a_bag_replays_whole(release):
    with open_bag(Path("results/bag")) as bag:
        assert not bag.warnings
    assert main(["replay", "results/bag", "--out", "replayed"]) == 0
    then, now = summary(release / "replayed"), summary("replayed")
    assert set(keys(then)) <= set(keys(now))
    assert now["steps"] == then["steps"]
    assert now["closest"]["distance"] == pytest.approx(then["closest"]["distance"], rel=0.02)
    assert now["intervention_count"] > 0


@releases_with("program.py")
def test_a_program_still_runs(release):
    assert runpy.run_path("program.py")["step"].commands


@releases_with("calibration")
def test_a_calibration_is_a_configuration_and_is_known_as_the_tools_own(release):
    path = Path("calibration/calibrated.yaml")
    stored, now = read_parameters(path), parameters_of(read_settings(path))
    assert {key: now[key] for key in stored} == stored
    assert main(["calibrate", "results/bag", "--out", "calibration"]) == 0
    assert read_parameters(path).keys() >= stored.keys()


@releases_with("assessment")
def test_an_assessment_reads_and_its_worst_run_can_be_repeated(release):
    stored = json.loads(Path("assessment/assessment.json").read_text())
    assert "0 of 1 conflicts" in dict(assessed.findings(stored))["Risk ratio"]
    (worst,) = stored["worst"]
    scenario = Path("assessment", worst["report"]).with_name("scenario.yaml").read_text()
    Path("worst.yaml").write_text(scenario.replace("/srv/", ""))  # the recording has moved
    assert main(["simulate", "worst.yaml"]) == 0
    assert summary("out")["closest"]["ratio"] == pytest.approx(worst["ratio"], rel=0.05)


@releases_with("assessment")
def test_an_assessment_is_replaced_by_one_with_its_keys_and_columns(release):
    def read():
        columns = Path("assessment/encounters.csv").read_text().splitlines()[0]
        return set(keys(json.loads(Path("assessment/assessment.json").read_text()))), columns

    (stored_keys, stored_columns), files = read(), ["--config", "boat.yaml", "--ais", "strait.csv"]
    options = ["--encounters", "2", "--worst", "1", "--jobs", "1", "--out", "assessment"]
    assert main(["assess", *files, *options]) == 0
    assert read()[0] >= stored_keys
    assert read()[1].startswith(stored_columns)
