"""`scbf assess`, from files to files."""

import csv
import json
import re
from pathlib import Path

import pytest

from scbf_safety.cli.main import main
from test.tools.assessment import strait

OUT = Path("out/assessment")


@pytest.fixture
def assess(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*options, lines=None, **changes):
        recording, config = strait.write(tmp_path, lines or strait.steady("<b>Ada"), **changes)
        files = ["--config", str(config), "--ais", str(recording)]
        return main(["assess", *files, "--jobs", "1", "--worst", "0", *options])

    return run


def summary():
    return json.loads((OUT / "assessment.json").read_text())


def test_steady_ships_are_all_cleared_and_the_worst_run_can_be_repeated(assess, capsys):
    noisy = {"latency": 2, "position_error": 1}
    assert assess("--encounters", "6", "--worst", "1", uncertainty=noisy) == 0
    found = summary()
    assert [(found[k]["count"], found[k]["of"]) for k in ("risk_ratio", "induced_risk")] == [
        (0, 3)
    ] * 2
    assert found["arrived"]["value"] == 1 < found["time_ratio"]["value"]
    assert "0.0% (0.0% to 70.8%): 0 of 3 conflicts" in capsys.readouterr().out

    page, (worst,) = (OUT / "assessment.html").read_text(), found["worst"]
    assert "&lt;b&gt;Ada" in page
    assert "<b>" not in page
    assert re.findall(r'<a href="(.*?)"', page) == [worst["report"]]
    with (OUT / "encounters.csv").open() as file:
        assert worst["ratio"] == min(float(row["ratio"]) for row in csv.DictReader(file))
    folder = (OUT / worst["report"]).parent
    assert main(["simulate", str(folder / "scenario.yaml"), "--out", "again"]) == 0
    for run in (folder, Path("again")):
        closest = json.loads((run / "summary.json").read_text())["closest"]
        assert closest["ratio"] == pytest.approx(worst["ratio"], abs=1e-6)


def test_a_feed_that_misleads_shows_as_risk_and_a_better_one_cures_it(assess):
    def zigzag(time):
        return complex(8 * time, 4 * abs(time % 400 - 200))

    # Each report is made at a corner, and states the course before it.
    lines = list(strait.rows(1, zigzag, [200 * k - 0.5 for k in range(8)]))
    assess("--encounters", "6", lines=lines)
    sparse = summary()
    assess("--encounters", "6", "--report-interval", "2", lines=lines)
    assert summary()["risk_ratio"]["count"] < sparse["risk_ratio"]["count"]
    assert any("--report-interval" in note for note in sparse["notes"])


def test_the_number_of_processes_changes_nothing_and_old_reports_go(assess):
    assess("--encounters", "2", "--worst", "1")
    alone = (OUT / "encounters.csv").read_text()
    assert assess("--encounters", "2", "--jobs", "2") == 0
    assert (OUT / "encounters.csv").read_text() == alone
    assert not any((OUT / "worst").iterdir())


def test_an_edited_scenario_is_not_replaced(assess, capsys):
    assess("--encounters", "2", "--worst", "1")
    (scenario,) = OUT.glob("worst/*/scenario.yaml")
    scenario.write_text(scenario.read_text() + "# mine\n")
    assert assess("--encounters", "2") == 2
    assert str(scenario) in capsys.readouterr().err


def test_an_agent_is_assessed_with_its_own_limits(assess):
    fast = {"limits": {"turn_rate": 0.2, "min_speed": 5, "max_speed": 7, "acceleration": 0.2}}
    assess("--encounters", "2", "--agent", "b", agents=["a", "b"], overrides={"b": fast})
    assert (summary()["agent"], summary()["speed"]) == ("b", 6)


def test_aircraft_in_a_table_of_ones_own_are_met_at_their_height(assess):
    rows = [f"N1,{t},0,{10 + 120 * t / strait.EAST},{2000 + t}" for t in range(0, 400, 4)]
    Path("air.csv").write_text("\n".join(["tail,time,lat,lon,altitude_m", *rows]))
    drone = {"turn_rate": 0.2, "min_speed": 25, "max_speed": 35, "acceleration": 1}
    options = ["--ais", "air.csv", "--column", "id=tail", "--encounters", "2", "--worst", "1"]
    assert assess(*options, limits=drone, separation=200, vertical_separation=30, period=1) == 0
    found = summary()
    assert (found["risk_ratio"]["count"], found["risk_ratio"]["of"]) == (0, 1)
    (worst,) = found["worst"]
    assert main(["simulate", str((OUT / worst["report"]).with_name("scenario.yaml"))]) == 0
    again = json.loads(Path("out/summary.json").read_text())
    assert again["closest"]["ratio"] == pytest.approx(worst["ratio"], abs=1e-6)


def test_a_scenario_serves_as_the_configuration(assess):
    agents = [{"id": "usv", "position": [0, 0], "heading": 0}]
    ais = {"file": "elsewhere.csv", "safety_radius": 55}
    document = {"duration": 9, "filter": strait.BOAT, "agents": agents, "ais": ais}
    Path("run.yaml").write_text(json.dumps(document))
    assert assess("--encounters", "2", "--config", "run.yaml") == 0
    assert (summary()["agent"], summary()["safety_radius"]) == ("usv", 55)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--speed", "9"], "outside the limits of robot"),
        (["--speed", "0"], "must be above 0"),
        (["--agent", "x"], "has no agent x"),
    ],
)
def test_bad_options_are_named_and_leave_no_folder(assess, capsys, options, cause):
    assert assess(*options) == 2
    assert cause in capsys.readouterr().err
    assert not Path("out").exists()
