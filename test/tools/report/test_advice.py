"""Each piece of advice names the true cause, and where it names a cure, that cure works."""

import pytest

from scbf_safety.cli.main import main
from scbf_safety.tools.report import results
from test.tools.report.runs import BOAT, LIMITS, run

EAST = {"id": "a", "position": [0, 0], "heading": 0, "speed": 0.5}
AHEAD = {"id": "ship", "position": [40, 0], "velocity": [-0.3, 0]}


@pytest.fixture
def outcome(tmp_path, monkeypatch):
    monkeypatch.setattr(results, "render_page", lambda *_: "")  # the charts take most of the time

    def outcome(obstacle=AHEAD, agent=EAST, world=None, duration=100, **settings):
        document = {"duration": duration, "filter": BOAT | settings, "world": world or {}}
        summary = run(tmp_path, document | {"agents": [agent], "obstacles": [obstacle]})
        return summary["separation_kept"], " ".join(summary["advice"])

    return outcome


def test_a_good_run_gets_none(outcome):
    assert outcome(duration=150) == (True, "")


@pytest.mark.parametrize(
    ("obstacle", "words"),
    [
        ({"position": [6, 0]}, "a and ship began too close"),
        ({"position": [31, 0], "appears": 41}, "ship appeared 1."),
        ({"position": [0, 30], "route": [[25, 30], [25, -30]], "speed": [0.5, 6]}, "manoeuvred"),
    ],
    ids=["start", "seen late", "manoeuvre"],
)
def test_a_loss_is_put_down_to_its_cause(outcome, obstacle, words):
    kept, advice = outcome({"id": "ship"} | obstacle)
    assert not kept
    assert words in advice


@pytest.mark.parametrize(
    ("case", "words", "cure"),
    [
        ({"method": "hocbf"}, "method: predictive", {"method": "predictive"}),
        ({"world": {"latency": 16}}, "uncertainty.latency: 16", {"uncertainty": {"latency": 16}}),
        (
            {
                "obstacle": {"id": "ship", "position": [-22, 0], "velocity": [1.5, 0]},
                "limits": LIMITS | {"max_speed": 2},
            },
            "adjust_speed: true",
            {"adjust_speed": True},
        ),
    ],
    ids=["method", "latency", "throttle"],
)
def test_following_the_advice_keeps_separation(outcome, case, words, cure):
    kept, advice = outcome(**case)
    assert not kept
    assert words in advice
    assert outcome(**case | cure)[0]


def test_a_start_on_land_and_a_goal_not_reached_are_named(outcome):
    assert "out of bounds at 0.0 s" in outcome(keep_out=[[[-9, -9], [1, -9], [1, 9], [-9, 9]]])[1]
    assert "had not arrived" in outcome(agent=EAST | {"route": [[900, 0]]})[1]


@pytest.mark.parametrize(("body", "advised"), [("ship", True), ("far", False)])
def test_a_doubt_needs_looking_into_only_if_its_body_mattered(tmp_path, monkeypatch, body, advised):
    monkeypatch.setattr(results, "render_page", lambda *_: "")
    document = {"duration": 60, "filter": BOAT, "agents": [EAST]}
    document["obstacles"] = [AHEAD, {"id": "far", "position": [0, 900], "velocity": [0.3, 0]}]
    summary = run(tmp_path, document | {"faults": [{"kind": "zero_velocity", "body": body}]})
    assert {doubt["body"] for doubt in summary["doubts"]} == {body}
    assert any("Look into" in each for each in summary["advice"]) == advised


def test_a_replay_says_how_early_the_filter_would_have_acted(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(results, "render_page", lambda *_: "")
    document = {"duration": 60, "filter": BOAT, "agents": [EAST], "obstacles": [AHEAD]}
    (tmp_path / "run.yaml").write_text(str(document))
    main(["simulate", "run.yaml", "--bypass", "--record"])
    assert "The filter was off" in capsys.readouterr().out
    main(["replay", "out/bag"])
    assert "The filter was bypassed as a neared ship" in capsys.readouterr().out
    main(["replay", "out/bag", "--afresh", "--out", "afresh"])
    assert "would have acted 38.0 s before a came too close to ship" in capsys.readouterr().out


def test_a_vehicle_that_ignores_its_commands_is_blamed_and_not_the_room(tmp_path):
    document = {
        "duration": 90,
        "filter": BOAT,
        "agents": [EAST, EAST | {"id": "b", "position": [0, 200]}],
        "obstacles": [{"id": "buoy", "position": [40, 0.5]}],
        "faults": [{"kind": "manual", "body": "a"}],
    }
    summary = run(tmp_path, document)
    assert summary["status_steps"]["separation_lost"] > 0
    assert summary["advice"][0].startswith("a was not following its commands when it met buoy")
