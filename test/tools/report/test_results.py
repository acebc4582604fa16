import csv
import json
import math
from pathlib import Path

import pytest

from scbf_safety import Agents, FilterConfig, Limits, Obstacles
from scbf_safety.tools.report.results import Results
from scbf_safety.tools.report.samples import MAX_SAMPLES, Samples
from scbf_safety.tools.sim.record import Frame, RunSetup
from test.tools.report.runs import BOAT, run

SCENE = RunSetup("replay", FilterConfig(Limits(0.5, 0.3, 0.8, 0.25), 10), open_loop=True)


def lone(time):
    return Frame(time, Agents(("a",), [(time, 0)], [0], [0.5]), Obstacles(), [math.nan], [math.nan])


def rows_of(folder):
    with (folder / "trajectories.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_the_table_has_every_body_in_every_step(written):
    folder, agent, obstacle = written
    rows = rows_of(folder)
    fixed = "time,id,kind,x,y,heading,speed,turn_rate,nominal_turn_rate"
    assert ",".join(rows[0]).startswith(fixed)
    assert [(row["id"], row["kind"]) for row in rows] == 241 * [
        (agent, "agent"),
        ("'" + obstacle, "obstacle"),
    ]
    last = [float(rows[-1][name]) for name in ("time", "x", "speed")]
    assert last == [120, 500_024, 0.3]
    for row in rows[::2]:
        assert (row["turn_rate"] == row["nominal_turn_rate"]) == (row["status"] == "nominal")


def test_the_summary_agrees_with_the_table(written):
    folder, agent, obstacle = written
    summary = json.loads((folder / "summary.json").read_text())
    places = [(float(row["x"]), float(row["y"])) for row in rows_of(folder)]
    closest = min(map(math.dist, places[::2], places[1::2]))
    assert summary["closest"]["distance"] == pytest.approx(closest, abs=0.01)
    assert summary["interventions"][0]["agent"] == agent
    assert obstacle in summary["interventions"][0]["causes"]
    assert (summary["version"], summary["extra"]) == (1, "test")


def test_the_manual_has_every_key_of_the_summary(written):
    summary = json.loads((written[0] / "summary.json").read_text())
    manual = (Path(__file__).parents[3] / "docs" / "cli.md").read_text(encoding="utf-8")
    assert [key for key in summary if f"`{key}`" not in manual] == ["extra"]


@pytest.mark.parametrize("steps", [0, 1])
def test_a_run_with_next_to_nothing_in_it_still_gets_its_files(tmp_path, steps):
    with Results(tmp_path, SCENE) as results:
        for time in range(steps):
            results.add(lone(time))
        summary = results.finish()
    assert (summary["steps"], summary["closest"]) == (steps, None)
    assert [row["turn_rate"] for row in rows_of(tmp_path)] == [""] * steps
    assert "A replay is open loop" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_thinning_keeps_both_ends_and_the_closest_step():
    samples = Samples()
    for time in range(20_000):
        samples.add(lone(time), 0.9 if time == 12_345 else 2.0)
    times = [sample.frame.time for sample in samples.kept()]
    assert MAX_SAMPLES / 2 <= len(times) <= MAX_SAMPLES + 2
    assert times == sorted(set(times))
    assert {0, 12_345, 19_999} <= set(times)


@pytest.mark.parametrize("guard", ["enforce", "none"])
def test_the_summary_and_the_page_say_when_the_guarantee_did_not_hold(tmp_path, guard):
    world = {
        "filter": BOAT | {"guard": guard},
        "duration": 30,
        "agents": [{"id": "a", "position": [0, 0], "route": [[50, 0]]}],
        "obstacles": [{"id": "<ship>", "position": [12, 0], "appears": 10}],
    }
    found, page = run(tmp_path, world)["guard"], (tmp_path / "report.html").read_text("utf-8")
    sentence = "not guaranteed for a at 10.0&nbsp;s, because of &lt;ship&gt;"
    assert (sentence in page) == bool(found)
    if guard == "none":
        assert found is None
        return
    (lapse,) = found["lapses"]
    assert (lapse["start"], lapse["agent"], lapse["causes"]) == (10, "a", ["<ship>"])
    assert found["commands"] - found["assured"] == 1 + (lapse["end"] - 10) / BOAT["period"]
