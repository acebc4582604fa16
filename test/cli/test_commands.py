"""`scbf simulate`, `check` and `tracks`, as a user calls them."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

from scbf_safety.cli.main import main

ROOT = Path(__file__).parents[2]
AIS = ROOT.parent / "shared" / "data" / "ais"
PARAMETERS = """
limits: {turn_rate: 0.5, min_speed: 0.3, max_speed: 0.8, acceleration: 0.25}
separation: 10
period: 5e-1
"""
SCENARIO = """
duration: 60
filter: boat.yaml
agents: [{id: "usv\\e[2J", position: [0, 0], heading: 0}]
obstacles: [{id: buoy, position: [25, 1]}]
"""


@pytest.fixture
def scbf(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("boat.yaml").write_text(PARAMETERS)
    Path("run.yaml").write_text(SCENARIO, encoding="utf-16")

    def run(*arguments):
        try:
            status = main(list(map(str, arguments)))
        except SystemExit as stop:
            status = stop.code
        return status, "".join(capsys.readouterr())

    return run


def test_the_exit_status_says_whether_separation_was_kept(scbf):
    status, said = scbf("simulate", "run.yaml", "--out", "out")
    assert (status, said.splitlines()[0]) == (0, "run: Separation kept (method predictive)")
    assert "\x1b" not in said
    names = {path.name for path in Path("out").iterdir()}
    assert names == {"summary.json", "report.html", "trajectories.csv"}

    assert scbf("simulate", "run.yaml", "--out", "out", "--bypass")[0] == 1
    summary = json.loads(Path("out/summary.json").read_text())
    assert summary["closest"]["distance"] == pytest.approx(1)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["simulate", "paper1"], "did you mean paper-1?"),
        (["simulate", "boat.yaml"], "boat.yaml: unknown key limits"),
        (["simulate", "run.yaml", "--out", "boat.yaml"], "it is a file"),
        (["simulate", "run.yaml", "--config", "absent.yaml"], "absent.yaml: No such file"),
        (["simulate", "run.yaml", "--method", "orca"], "invalid choice"),
        (["simulate", "harbour", "--method", "scbf"], "needs method predictive"),
        (["check", "."], "directory"),
        (["check", "boat.yaml", "--obstacle-speed", "nan"], "must be 0 or more"),
        (["tracks", "boat.yaml"], "is not AIS"),
        ([], "COMMAND"),
    ],
)
def test_bad_input_gets_one_line_and_leaves_nothing(scbf, arguments, cause):
    status, said = scbf(*arguments)
    assert (status, len(said.splitlines())) == (2, 1)
    assert cause in said
    assert {path.name for path in Path().iterdir()} == {"boat.yaml", "run.yaml"}


def test_check_does_not_claim_the_theorem_for_the_papers_own_parameters(scbf):
    status, said = scbf("check", "paper-1", "--obstacle-speed", 0)
    assert status == 0
    assert re.search(r"gamma2 +0.1 1/s \(given\)", said)
    assert re.search(r"margin -2.33 1/s .* does not apply", said)


def test_check_shows_each_kind_of_vehicle(scbf):
    nimble = "{limits: {turn_rate: 5, min_speed: 0.8, acceleration: 0}}"
    Path("boat.yaml").write_text(
        f"{PARAMETERS}\ngamma0: 0.1\ntheta: 1.4\nagents: [a, b]\noverrides: {{b: {nimble}}}"
    )
    others, own = scbf("check", "boat.yaml")[1].split("\nb:\n")
    assert "(derived)" in others
    assert "does not apply" in others
    assert "its condition holds" in own


def test_tracks_describes_a_file_once_its_dates_are_settled(scbf):
    Path("ais.csv").write_text("mmsi;time;lat;lon\n1;01/02/2024 10:00;55,5;4\n2;never;55;4\n")
    assert scbf("tracks", "ais.csv")[0] == 2
    assert json.loads(scbf("tracks", "ais.csv", "--json", "--date-order", "day-first")[1]) == {
        "vessels": 1,
        "reports": 1,
        "skipped": {"no_time": 1},
        "start": "2024-02-01T10:00:00Z",
        "end": "2024-02-01T10:00:00Z",
        "latitude": [55.5, 55.5],
        "longitude": [4, 4],
    }


@pytest.mark.skipif(not AIS.is_dir(), reason="the AIS samples are not beside the checkout")
@pytest.mark.parametrize(
    ("pattern", "vessels", "reports", "start"),
    [
        ("noaa*/*.csv", 295, 8687, "2020-06-30T00:00:00Z"),
        ("dma*/*.csv", 1, 730, "2022-10-15T11:16:01Z"),
        ("collision*/*.csv", 2, 77, "2021-12-13T01:50:58Z"),
        ("nmea*/*.txt", 1390, 2962, "2010-06-11T11:46:10Z"),
    ],
)
def test_tracks_reads_real_logs(scbf, pattern, vessels, reports, start):
    found = json.loads(scbf("tracks", *AIS.glob(pattern), "--json")[1])
    assert (found["vessels"], found["reports"], found["start"]) == (vessels, reports, start)


def test_the_command_loads_no_library_that_only_some_subcommands_need():
    script = "import sys, scbf_safety.cli.main as m; m.main(['check', 'swap']); print(*sys.modules)"
    run = subprocess.run(
        [sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True, check=True
    )
    assert {"matplotlib", "pyais", "pyproj", "rclpy", "rosbags"}.isdisjoint(run.stdout.split())


def test_check_leads_with_the_lanes_and_leaves_the_theorem_to_the_papers_methods(scbf):
    Path("boat.yaml").write_text(f"{PARAMETERS}\nuncertainty: {{position_error: 0.5}}")
    said = scbf("check", "boat.yaml")[1]
    lanes = r"agent:\n  Lanes +the filter intervenes on parallel lanes closer than 1\d\.?\d? m"
    assert re.search(lanes, said)
    assert "10 m separation + 1.03 m position" in said
    assert "margin" not in said
    assert re.search(r"agent:\n  Theorem 1 +margin", scbf("check", "paper-1")[1])
