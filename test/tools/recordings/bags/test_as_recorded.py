"""`scbf replay` on bags that hold a filter's own status."""

import csv
import json
import math
from dataclasses import replace
from functools import partial

import pytest
import yaml

from scbf_safety.cli.main import main
from scbf_safety.fleet.fleet import Fleet
from scbf_safety.model.reports import Track
from scbf_safety.outputs.description import Description
from scbf_safety.outputs.messages import change_fields
from scbf_safety.settings.building import parameters_of
from scbf_safety.tools.recordings.bags import message_types as kinds
from scbf_safety.tools.recordings.bags.recorder import Recorder
from test.fleet.sea import BOAT, Boat, settings_with
from test.inputs.nmea.sentences import ORIGIN, degrees
from test.tools.recordings.bags.making import (
    EPOCH,
    head_on,
    header,
    odometry,
    ros2_track,
    twist,
    write_bag,
)
from test.tools.recordings.bags.test_sensors import in_frames_of_their_own

NAME = "<b>TYCHO</b>"
DIVER = [[70, -10], [90, -10], [90, 10], [70, 10]]


def replayed(bag, out, *options):
    main(["replay", str(bag), "--out", str(out), *map(str, options)])
    return json.loads((out / "summary.json").read_text())


@pytest.fixture(scope="module")
def day(tmp_path_factory):
    """A boat avoids a buoy, runs over another under a bypass, and is caught by a new zone."""
    bag, settings = (
        tmp_path_factory.mktemp("day") / "bag",
        settings_with(agents=["a"], period=0.5, geo_origin=ORIGIN),
    )
    fleet, boat, steps = Fleet(settings), Boat(0j, 0.0), []
    fleet.names({"first": NAME})
    buoys = {"first": 20 + 2j}
    with Recorder(bag, settings) as recorder:
        for tick in range(560):
            time = tick / 2
            now = EPOCH + time
            if time == 85:
                fleet.bypass(now, 70.0)
                buoys["second"] = boat.position + 15
            if time == 165:
                zone = [[x, y + boat.position.imag] for x, y in DIVER]
                fleet.reconfigure(
                    replace(settings, filter=replace(settings.filter, keep_out=[zone]))
                )
            if time in (250, 260):
                fleet.in_command("a", now, time == 260)
            tracks = [Track(name, now, place, 0j) for name, place in buoys.items()]
            for listener in (fleet, recorder):
                listener.odometry("a", now, boat.odometry(now))
                listener.tracks(now, "map", tracks)
                listener.nominal("a", now, boat.nominal())
            recorder.step(step := fleet.step(now))
            steps.append(step)
            boat.sail(step.commands.get("a"), 0.5)
    return bag, steps


def test_it_shows_what_happened_and_blames_the_bypass(day, tmp_path, capsys):
    steps, summary = day[1], replayed(day[0], tmp_path)
    assert (summary["as_recorded"], summary["open_loop"]) == (True, False)
    assert [x["text"] for x in summary["log_lines"]] == [
        x.text for s in steps for x in s.interventions
    ]
    spells = [(each["reason"], each["start"], each["end"]) for each in summary["unprotected"]]
    assert spells == [("bypassed", 85, 154.5), ("manual", 250, 259.5)]
    assert {"bypass", "keep_out.zone_1", "a.in_command"} == {x["name"] for x in summary["changes"]}
    assert [loss["other"] for loss in summary["losses"]] == ["second"]
    assert summary["zones"]["kept"]  # although the zone was laid over it
    assert summary["doubts"] == []
    assert "was bypassed" in summary["advice"][0]
    assert "in the loop" not in capsys.readouterr().out
    with (tmp_path / "trajectories.csv").open() as file:
        rates = [row["turn_rate"] for row in csv.DictReader(file) if row["id"] == "a"]
    sent = [(rate, x.commands["a"][5]) for rate, x in zip(rates, steps, strict=True) if x.commands]
    assert all(float(rate) == pytest.approx(true, abs=1e-8) for rate, true in sent)

    closest, page = summary["closest"], (tmp_path / "report.html").read_text()
    assert summary["start_utc"] == "2023-11-14T22:13:20.000Z"
    assert closest["utc"].startswith("2023-11-14T22:15:")
    place = complex(*steps[math.ceil(2 * closest["time"])].obstacles.position[-1])
    assert (closest["latitude"], closest["longitude"]) == pytest.approx(degrees(place), abs=2e-4)
    assert summary["names"] == {"first": NAME}
    assert NAME not in page
    assert "&lt;b&gt;TYCHO" in page


def test_other_settings_or_the_flag_run_it_afresh(day, tmp_path):
    summary = replayed(day[0], tmp_path / "flag", "--afresh")
    assert (summary["as_recorded"], summary["open_loop"]) == (False, True)
    assert [each["reason"] for each in summary["unprotected"]] == ["manual"]
    assert "in the loop" not in " ".join(summary["advice"])
    (other := tmp_path / "other.yaml").write_text(
        yaml.safe_dump(BOAT | {"separation": 1, "period": 2})
    )
    summary = replayed(day[0], tmp_path / "other", "--config", other)
    assert (summary["open_loop"], summary["closest"]["limit"]) == (True, 1)


def status(agent=None, enabled=True, cause=""):
    make = kinds.ros2_types().types["scbf_safety/msg/AgentStatus"]
    agents = [make(agent, int(bool(cause)), bool(cause), [cause] * bool(cause), 1.0)] * bool(agent)
    return kinds.STATUS, {"enabled": enabled, "agents": agents, "pairs": [], "switches": []}


def test_an_older_bag_with_the_status_of_two_filters(replay):
    messages = list(head_on())
    for tick in range(81):
        now = EPOCH + tick / 10 + 0.03
        messages += [(now, "/safety_filter_a/status", status("a", cause="b" * (20 <= tick < 30)))]
        messages += [(now, "/safety_filter_b/status", status(enabled=False))] * (tick < 40)
    _, summary = replay(sorted(messages, key=lambda each: each[0]), guard="enforce")
    (only,) = summary["interventions"]
    assert (only["agent"], only["causes"], only["action"]) == ("a", ["b"], None)
    assert (only["start"], only["end"]) == pytest.approx((2, 2.9), abs=0.06)
    assert [(x["agent"], x["reason"]) for x in summary["unprotected"]] == [
        ("b", "bypassed"),
        ("b", "silent"),
    ]
    assert summary["guard"] is None


def described(node, topics=(), started=1.0, **parameters):
    said = Description(node, started, parameters_of(settings_with(**parameters)), dict(topics))
    return f"{node}/settings", (kinds.CHANGE, change_fields(said.as_change(0.0)))


def changed(node, name, old, new):
    values = {"name": name, "old_value": json.dumps(old), "new_value": json.dumps(new)}
    return f"{node}/changes", (kinds.CHANGE, values)


def lone(node, odom, events):
    """One boat's filter for 6 s. `events` has more messages, by the tick."""
    for tick in range(60):
        now = EPOCH + tick / 10
        yield now, odom, odometry(now, tick / 20 + 0j)
        yield from ((now, *each) for each in events(tick, now))
        yield now, f"{node}/status", status("robot")


def test_filters_whose_vehicles_have_one_id_are_told_apart(tmp_path, capsys):
    def boat(space):
        first = [
            described(f"/{space}/safety_filter", {"odom": f"/{space}/ins"}, lidar_topics=["scan"])
        ]
        return lone(f"/{space}/safety_filter", f"/{space}/ins", lambda tick, _: first * (not tick))

    bag = write_bag(tmp_path / "bag", [*boat("one"), *boat("two")])
    assert main(["replay", str(bag), "--out", str(tmp_path / "out")]) == 2
    assert "--filter: /one/safety_filter, /two/safety_filter" in capsys.readouterr().err
    summary = replayed(bag, tmp_path / "out", "--filter", "two/safety_filter")
    assert summary["topics"]["robot"]["odometry"] == "/two/ins"
    assert "Warning: the bag has no message on scan." in summary["notes"]


def test_limits_are_those_of_their_time_and_a_restart_takes_the_controls_back(tmp_path):
    node, leave = "/safety_filter", {"body": "barge", "distance": 2.0, "duration": 600.0}
    topics = {"odom": "/odom", "obstacles": "/obstacles"}
    slow = partial(described, node, topics, berth_speed=0.5)
    script = {
        0: [slow()],
        5: [changed(node, "robot.alongside", None, leave)],
        10: [changed(node, "zone_margin", 0.0, 3.0), slow(zone_margin=3.0)],
        50: [slow(started=2.0)],
    }

    def events(tick, now):
        tracks = {"header": header(now, "map"), "tracks": [ros2_track("barge", 11.0)]}
        return [*script.get(tick, ()), ("/obstacles", (kinds.TRACKS, tracks))]

    summary = replayed(write_bag(tmp_path / "bag", lone(node, "/odom", events)), tmp_path / "out")
    assert summary["separation_kept"]
    assert [(each["name"], each["new"]) for each in summary["changes"]] == [
        ("robot.alongside", leave),
        ("zone_margin", 3.0),
        ("zone_margin", 0.0),
        ("robot.alongside", None),
    ]


def test_a_fresh_replay_hears_who_steers_and_what_ships_are_called(replay):
    def messages():
        for tick in range(60):
            now = EPOCH + tick / 10
            tracks = {"header": header(now, "map"), "tracks": [ros2_track("7", 14.0)]}
            yield now, "/obstacle_names", (kinds.NAMES, {"ids": ["7"], "names": ["HAMLET"]})
            yield now, "/obstacles", (kinds.TRACKS, tracks)
            yield now, "/a/odom", odometry(now, tick / 20 + 0j)
            yield now, "/a/in_command", (kinds.BOOL, {"data": tick < 40})
            yield now, "/a/cmd_vel", twist()

    _, summary = replay(messages())
    start, end = (each["text"] for each in summary["log_lines"])
    assert "HAMLET (7)" in start
    assert "by hand" in end


@pytest.mark.parametrize(("west", "lost"), [(-2, ["passing"]), (2, ["moored", "passing"])])
def test_the_berths_distance_holds_if_both_the_body_and_the_agent_are_in_it(replay, west, lost):
    def messages():
        for now in (EPOCH + tick / 10 for tick in range(10)):
            tracks = [ros2_track("moored", 4.0), ros2_track("passing", -9.0)]
            yield (
                now,
                "/obstacles",
                (kinds.TRACKS, {"header": header(now, "map"), "tracks": tracks}),
            )
            yield now, "/a/odom", odometry(now, 0j, speed=0.0)

    berths = {"quay": [west, -5, 9, -5, 9, 5, west, 5]}
    _, summary = replay(messages(), berths=berths, berth_distance=3)
    assert [loss["other"] for loss in summary["losses"]] == lost


def test_the_transforms_that_a_filter_heard_place_its_vehicles(tmp_path):
    topics = {x: "/" + x.lstrip("/") for x in ("a/odom", "b/odom", "/tf", "/tf_static")}
    said = described("/safety_filter", topics, agents=["a", "b"], frame="map")
    bag = write_bag(tmp_path / "bag", [(EPOCH, *said), *in_frames_of_their_own()])
    assert replayed(bag, tmp_path / "out")["closest"]["distance"] == pytest.approx(11.1, abs=0.01)
