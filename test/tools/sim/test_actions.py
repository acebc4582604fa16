"""The operator's actions in a scenario, and the keys that a day's work needs."""

import json

import numpy as np
import pytest
import yaml

from scbf_safety.cli.main import main
from scbf_safety.errors import ConfigError
from scbf_safety.tools.sim.loop import Simulation
from scbf_safety.tools.sim.metrics import Metrics

LIMITS = {"turn_rate": 0.5, "min_speed": 0, "max_speed": 2, "acceleration": 0.25}
FILTER = {"limits": LIMITS, "separation": 10, "period": 0.5}
A = {"id": "a", "position": [0, 0], "route": [[100, 0]], "speed": 1}
B = {"id": "b", "position": [60, 0], "route": [[-100, 0]], "speed": 1}
BUOY = {"id": "buoy", "position": [30, 0]}
SQUARE = [25, -5, 35, -5, 35, 5, 25, 5]
BERTH = {"berths.home": [-20, -20, 60, -20, 60, 20, -20, 20], "berth_distance": 2}


@pytest.fixture
def sail(scenario_with):
    def run(changes=None, filtered=True, **keys):
        scenario = scenario_with(
            changes, **{"duration": 60, "filter": FILTER, "agents": [A]} | keys
        )
        metrics, frames = Metrics(scenario.scene), list(Simulation(scenario, filtered=filtered))
        for frame in frames:
            metrics.add(frame)
        return metrics.summary(), frames

    return run


@pytest.mark.parametrize("decentralised", [False, True])
def test_a_bypass_lasts_for_its_time(sail, decentralised):
    bypass = {"at": 2, "kind": "bypass", "duration": 40}
    keys = {"agents": [A, B], "decentralised": decentralised}
    summary, _ = sail(actions=[bypass], **keys)
    assert not summary["separation_kept"]
    assert [(x["agent"], x["start"], x["end"]) for x in summary["unprotected"]] == [
        ("a", 2, 41.5),
        ("b", 2, 41.5),
    ]
    assert sail(actions=[bypass | {"duration": 3}], **keys)[0]["separation_kept"]


def test_a_bypass_of_one_filter_leaves_the_other_to_give_way(sail):
    bypass = {"at": 0, "kind": "bypass", "agent": "b", "duration": 100}
    summary, _ = sail(actions=[bypass], agents=[A, B], decentralised=True)
    assert summary["separation_kept"]
    assert {each["agent"] for each in summary["interventions"]} == {"a"}


def test_the_end_of_a_timed_bypass_does_not_end_that_of_the_whole_run(sail):
    bypass = {"at": 0, "kind": "bypass", "duration": 1}
    assert not sail(filtered=False, obstacles=[BUOY], actions=[bypass])[0]["separation_kept"]


def test_parameters_are_set_and_taken_back(sail):
    def setting(at, zone):
        return {"at": at, "kind": "set", "parameters": {"keep_out": {"diver": zone}}}

    summary, frames = sail(actions=[setting(1, SQUARE)])
    assert summary["zones"]["kept"]
    assert max(abs(frame.position[0, 1]) for frame in frames) > 5
    summary, frames = sail(actions=[setting(1, SQUARE), setting(1.5, [])])
    assert max(abs(frame.position[0, 1]) for frame in frames) < 1
    assert [(x["time"], x["new"]) for x in summary["changes"]] == [(1, SQUARE), (1.5, None)]


def test_a_pilot_steers_from_takeover_to_hand_back(sail):
    actions = [
        {"at": 5, "kind": "takeover", "agent": "a", "turn_rate": 0.1},
        {"at": 10, "kind": "takeover", "agent": "a"},
        {"at": 15, "kind": "hand_back", "agent": "a"},
    ]
    summary, frames = sail(actions=actions)
    heading = {frame.time: frame.agents.heading[0] for frame in frames}
    assert [heading[5], heading[10], heading[15]] == pytest.approx([0, 0.5, 0.5])
    assert heading[60] < 0
    assert [(x["reason"], x["start"], x["end"]) for x in summary["unprotected"]] == [
        ("manual", 5, 14.5)
    ]
    assert summary["doubts"] == []


@pytest.mark.parametrize(("piloted", "other"), ["ab", "ba"])
def test_the_filter_aboard_the_other_boat_gives_way_to_a_pilot(sail, piloted, other):
    takeover = {"at": 0, "kind": "takeover", "agent": piloted}
    summary, frames = sail(actions=[takeover], agents=[A, B], decentralised=True)
    assert summary["separation_kept"]
    assert {each["agent"] for each in summary["interventions"]} == {other}
    assert max(abs(frame.position["ab".index(other), 1]) for frame in frames) > 9


def test_a_silent_track_is_dismissed_and_one_that_is_heard_is_not(sail):
    keys = {"obstacles": [BUOY], "actions": [{"at": 5, "kind": "dismiss", "body": "buoy"}]}
    silent = [{"kind": "silent", "body": "buoy", "start": 2}]
    assert not sail(faults=silent, **keys)[0]["separation_kept"]
    assert sail(faults=silent, obstacles=[BUOY])[0]["separation_kept"]
    with pytest.raises(
        ConfigError, match=r"actions\[0\] is refused at 5 s: buoy is still reporting"
    ):
        sail(**keys)


@pytest.mark.parametrize(
    "keys",
    [
        {"changes": BERTH},
        {
            "actions": [
                {"at": 0, "kind": "go_alongside", "agent": "a", "body": "buoy"}
                | {"distance": 2, "duration": 200}
            ]
        },
    ],
    ids=["berth", "alongside"],
)
def test_the_smaller_limit_holds_only_for_a_slow_agent(sail, keys):
    def closest(speed, filtered):
        agents, obstacles = [A | {"speed": speed}], [BUOY | {"position": [25, 5]}]
        summary, _ = sail(filtered=filtered, agents=agents, obstacles=obstacles, **keys)
        assert summary["doubts"] == []
        return round(summary["closest"]["distance"]), summary["closest"]["limit"]

    assert closest(0.5, filtered=True) == (5, 2)
    assert closest(0.59, filtered=False) == (5, 2)
    assert closest(0.61, filtered=False) == (5, 10)


def test_a_moored_ships_hull_adds_to_the_berths_distance(sail):
    ship = {"id": "ship", "position": [25, 5], "safety_radius": 14}
    summary, _ = sail(BERTH, filtered=False, agents=[A | {"speed": 0.5}], obstacles=[ship])
    assert (summary["closest"]["limit"], summary["separation_kept"]) == (6, False)


def test_a_fast_agent_has_the_usual_limit_to_one_that_berths(sail):
    agents = [A | {"speed": 0.5}, B | {"position": [60, 5], "route": [[-100, 5]]}]
    assert sail(BERTH, filtered=False, agents=agents)[0]["closest"]["limit"] == 10


@pytest.mark.parametrize(("speed", "limit"), [(0.5, 2), (0.7, 8)])
def test_the_smaller_zone_margin_holds_only_for_a_slow_agent(sail, speed, limit):
    quay = {"keep_out.quay": [0, -9, 60, -9, 60, -4, 0, -4], "zone_margin": 8}
    zones = sail(BERTH | quay, filtered=False, agents=[A | {"speed": speed}])[0]["zones"]
    assert zones["kept"]
    assert (zones["margin"]["limit"], zones["margin"]["kept"]) == (limit, limit < 4)


def test_a_boat_departs_sails_each_leg_at_its_speed_and_stops(sail):
    voyage = {"departs": 10, "route": [[40, 0], [50, 0]], "speed": [1.5, 0.5], "stops": True}
    summary, frames = sail(duration=100, agents=[A | voyage], decentralised=True)
    x, speed = np.array([(frame.position[0, 0], frame.agents.speed[0]) for frame in frames]).T
    assert not x[:21].any()
    assert speed.max() > 1.3
    assert speed[x > 40].max() < 0.75
    assert (x[-1], speed[-1]) == (pytest.approx(50, abs=0.2), 0)
    assert summary["arrivals"]["a"]
    assert summary["limits_respected"]
    assert summary["doubts"] == []


def test_no_drift_carries_a_moored_boat_and_a_filter_ashore_misses_it(sail):
    summary, frames = sail(agents=[A | {"departs": 10}], world={"drift": [0, 0.2]})
    assert not frames[20].position.any()
    assert frames[21].position.any()
    assert ("a", "odometry") in {(each["body"], each["kind"]) for each in summary["doubts"]}


def test_berths_are_found_beside_the_parameter_file(scenario_with, tmp_path):
    ring = [[0, 0], [9, 0], [0, 9], [0, 0]]
    (folder := tmp_path / "boat").mkdir()
    (folder / "home.json").write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))
    parameters = FILTER | {"berths": {"home": "home.json"}, "berth_distance": 2}
    (folder / "filter.yaml").write_text(yaml.safe_dump(parameters))
    assert list(scenario_with(filter="boat/filter.yaml").settings.fleet.berths) == ["home"]


def act(kind, **keys):
    return {"actions": [{"at": 1, "kind": kind, **keys}]}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (act("bypas"), r"actions\[0\].kind bypas is unknown \(did you mean bypass\?\)"),
        (act("bypass"), r"actions\[0\].duration is missing; bypass needs it"),
        (act("bypass", duration=1, body="a"), "body does not apply to bypass"),
        (act("bypass", duration=1, agent="a"), "needs decentralised: true"),
        (act("bypass", duration=1, at=11), "after the end of the run"),
        ({"actions": [{"at": t, "kind": "dismiss", "body": "a"} for t in (2, 1)]}, "before the"),
        (act("takeover", agent="c"), "no agent is called c"),
        (act("takeover", agent="a") | {"agents": [A | {"departs": 2}]}, "a is switched off"),
        (act("hand_back", agent="a"), "a has not been taken over"),
        (act("dismiss", body="tug"), "no body is called tug"),
        (act("set", parameters=3), "parameters must hold"),
        (act("set", parameters={"keep_out": {"diver": None}}), r"write \[\] to remove"),
        (act("set", parameters={"seperation": 3}), r"actions\[0\]: .*did you mean separation"),
        (act("set", parameters={"period": 1}), "period cannot change while the filter runs"),
        (act("set", parameters={"time_budget": 1}), "time_budget cannot be set"),
        (act("set", parameters={"peers": ["a"]}), "peers needs decentralised"),
        (act("set", parameters={"peers": ["c"]}) | {"decentralised": True}, "no agent is called c"),
        ({"faults": [{"kind": "dead_radio", "body": "a"}]}, "dead_radio needs decentralised"),
        ({"agents": [A | {"speed": [1, 1]}]}, "one for each leg"),
        ({"agents": [A | {"route": [[9, 0], [9, 9]], "speed": [1, 3]}]}, "outside the limits"),
        ({"agents": [A | {"route": [], "heading": 0, "stops": True}]}, "stops needs a route"),
        ({"agents": [A | {"departs": 11}]}, "after the end of the run"),
        ({"agents": [A | {"mmsi": 7}, B | {"mmsi": 7}]}, "the id 7 is used twice"),
        (
            {"agents": [A | {"departs": 0}], "changes": {"limits.min_speed": 0.3}},
            "departs needs limits.min_speed 0",
        ),
    ],
)
def test_what_cannot_be_done_is_refused_with_its_cause(scenario_with, keys, message):
    with pytest.raises(ConfigError, match=message):
        scenario_with(**{"filter": FILTER, "agents": [A]} | keys)


def test_a_recorded_run_replays_with_its_actions(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    actions = [
        {"at": 1, "kind": "set", "parameters": {"separation": 12}},
        {"at": 2, "kind": "takeover", "agent": "a"},
        {"at": 6, "kind": "bypass", "duration": 2},
    ]
    document = {"duration": 10, "filter": FILTER, "agents": [A], "actions": actions}
    (tmp_path / "day.yaml").write_text(yaml.safe_dump(document))
    assert main(["simulate", "day.yaml", "--record"]) == 0
    assert main(["replay", "out/bag", "--config", "out/bag/parameters.yaml", "--out", "again"]) == 0
    run, replayed = (
        [(x["time"], x["name"], x["new"]) for x in json.loads(path.read_text())["changes"]]
        for path in (tmp_path / "out" / "summary.json", tmp_path / "again" / "summary.json")
    )
    assert len(run) == 4
    assert replayed == run


def test_a_decentralised_run_is_not_recorded(tmp_path, capsys):
    assert main(["simulate", "working-day", "--record", "--out", str(tmp_path / "out")]) == 2
    assert "cannot be recorded" in capsys.readouterr().err
    assert not (tmp_path / "out" / "bag").exists()
