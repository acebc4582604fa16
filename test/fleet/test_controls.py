"""The record of the operator's controls, and those that are timed."""

import json
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scbf_safety import ConfigError, ControlChange, InputError, Level, Track
from scbf_safety.world.agent import Alongside
from test.fleet.sea import AHEAD, STOP, fleet_of, said, settings_with, tell

SQUARE = [0.0, 20.0, 10.0, 20.0, 10.0, 30.0, 0.0, 30.0]


def head_on(fleet, now):
    tell(fleet, now, "a")
    tell(fleet, now, "b", 13 + 0j, math.pi)
    return fleet.step(now)


def warned(step):
    return {each.name for each in step.faults if each.level == Level.WARN}


def test_a_timed_bypass_says_the_time_left_and_ends_by_itself():
    fleet = fleet_of("a", "b")
    fleet.bypass(0.0, 2.5)
    step = head_on(fleet, 0.1)
    assert step.changes == [ControlChange(0.0, "bypass", False, 2.5)]
    assert (step.commands["a"], step.enabled) == (AHEAD, False)
    assert "ends in 3 s" in said(step, Level.WARN)
    assert head_on(fleet, 2.4).changes == []
    step = head_on(fleet, 2.5)
    assert step.changes == [ControlChange(2.5, "bypass", 2.5, False)]
    assert step.enabled
    assert step.commands["a"] != AHEAD
    assert "bypass" not in said(step, Level.WARN)


def test_the_last_word_on_a_bypass_holds_and_only_changes_are_on_record():
    fleet = fleet_of("a", "b")
    fleet.enabled = True
    fleet.bypass(0.0, 0)
    fleet.enabled = fleet.enabled = False
    fleet.bypass(0.0, 1)
    fleet.enabled = False
    changes = head_on(fleet, 5.0).changes
    assert json.dumps([x[2:] for x in changes]) == "[[false, true], [true, 1.0], [1.0, true]]"
    assert not fleet.enabled
    fleet.bypass(5.0, 0)
    assert fleet.enabled


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.dictionaries(st.integers(0, 25), st.sampled_from([None, -1e4, -0.5, 1e4]), max_size=4))
def test_no_jump_or_recovery_makes_a_timed_control_last_longer(upsets):
    fleet, offset, lasted = fleet_of("a", peers=["b"]), 1e5, 0
    fleet.bypass(offset, 2.0)
    fleet.go_alongside("a", offset, "b", 1.0, 2.0)
    for tick in range(30):
        step = fleet.step(offset + tick / 10)
        assert bool(fleet.picture.agents["a"].alongside) != step.enabled
        lasted += not step.enabled
        if tick in upsets:
            offset += upsets[tick] or 0.0
            if upsets[tick] is None:
                fleet.recover()
    assert lasted <= 20
    assert lasted >= 19 or 1e4 in upsets.values()


@pytest.mark.parametrize("jump", [0.0, -1e4, 1e4])
def test_what_was_declared_survives_a_fresh_start(jump):
    fleet = fleet_of("a", peers=["late"])
    fleet.in_command("a", 1e5, False)
    fleet.dismiss(1e5, "late")
    fleet.step(1e5)
    if not jump:
        fleet.recover()
    for tick in range(1, 30):
        tell(fleet, now := 1e5 + jump + tick / 10, "a")
        step = fleet.step(now)
        assert step.changes == []
    assert {"a: manual", "late: dismissed"} <= warned(step)
    assert not step.result.plans
    assert not said(step, Level.ERROR)


def test_a_leave_to_go_alongside_is_kept_shown_and_ended():
    fleet = fleet_of("a")
    fleet.tracks(0.0, "", [Track("barge", 0.0, 50j, 0j)])
    fleet.go_alongside("a", 0.0, "barge", 2, 60)
    step, leave = fleet.step(0.0), {"body": "barge", "distance": 2.0, "duration": 60.0}
    assert fleet.picture.agents["a"].alongside == Alongside("barge", 2.0, 60.0)
    assert step.changes == [ControlChange(0.0, "a.alongside", None, leave)]
    assert "within 2 m of the centre of barge" in said(step, Level.WARN)
    fleet.go_alongside("a", 1.0, "", 0, 0)
    step = fleet.step(1.0)
    assert step.changes == [ControlChange(1.0, "a.alongside", leave, None)]
    assert fleet.picture.agents["a"].alongside is None
    assert "a: alongside" not in warned(step)


@pytest.mark.parametrize(
    ("control", "arguments", "words"),
    [
        ("bypass", (0, math.nan), "duration must be from 0 to 3600 s"),
        ("bypass", (0, -1), "duration must be"),
        ("bypass", (0, "9"), "duration must be"),
        ("go_alongside", ("a", 0, "b", 1, 3601), "duration must be"),
        ("go_alongside", ("a", 0, "b", math.inf, 9), "distance must be"),
        ("go_alongside", ("a", 0, "a", 1, 9), "alongside itself"),
        ("go_alongside", ("a", 0, "ghost", 1, 9), "'ghost' is neither a track nor a vehicle"),
        ("go_alongside", ("c", 0, "b", 1, 9), "'c' is none of the agents"),
        ("in_command", ("c", 0, False), "'c' is none of the agents"),
        ("in_command", ("a", 0, "manual"), "True or False"),
        ("dismiss", (0, "ghost"), "'ghost' is neither a track nor a vehicle"),
        ("dismiss", (0, "b"), "b is still reporting"),
    ],
)
def test_a_refusal_names_its_cause_and_changes_nothing(control, arguments, words):
    fleet = fleet_of("a", "b")
    tell(fleet, 0.0, "b")
    with pytest.raises(InputError, match=words):
        getattr(fleet, control)(*arguments)
    assert fleet.step(0.0).changes == []


def test_parameters_are_on_record_by_the_operators_names():
    fleet = fleet_of("a", keep_out={"pier": SQUARE})
    fleet.step(0.0)
    new = {"agents": ["a"], "separation": 12, "peers": ["b"], "keep_out.diver": SQUARE}
    fleet.reconfigure(settings_with(**new))
    fleet.reconfigure(settings_with(**new))
    with pytest.raises(ConfigError):
        fleet.reconfigure(settings_with(**new, period=0.2, zone_margin=1))
    assert fleet.step(0.1).changes == [
        ControlChange(0.1, "keep_out.diver", None, SQUARE),
        ControlChange(0.1, "keep_out.pier", SQUARE, None),
        ControlChange(0.1, "peers", None, ["b"]),
        ControlChange(0.1, "separation", 10.0, 12.0),
    ]


@pytest.mark.parametrize(
    ("name", "start", "weaker", "stronger"),
    [
        ("zone_margin", 2, 1, 3),
        ("separation", 10, 9, 11),
        ("vertical_separation", 5, 4, None),
        ("guard", "watch", "none", "enforce"),
        ("peers", ["b"], [], ["b", "c"]),
        ("keep_out", SQUARE, SQUARE[:6], [-1, 19, 11, 19, 11, 31, -1, 31]),
        ("keep_in", SQUARE, "", SQUARE[:6]),
        ("berths", SQUARE[:6], SQUARE, []),
    ],
)
def test_a_parameter_warns_while_it_protects_less_than_at_the_start(name, start, weaker, stronger):
    same = {"agents": ["a"], "obstacle_safety_radius": 5, "berth_distance": 1}
    fleet = fleet_of("a", obstacle_safety_radius=5, berth_distance=1, **{name: start})
    for value, expected in ((weaker, {f"{name}: weakened"}), (stronger, set()), (start, set())):
        fleet.reconfigure(settings_with(**same, **{name: value}))
        assert warned(fleet.step(0.0)) == expected


@pytest.mark.parametrize(
    ("enabled", "nominal", "words"),
    [(False, AHEAD, "pass unchecked"), (True, STOP, "only stops"), (True, AHEAD, "no commands")],
)
def test_lost_odometry_is_named_with_what_is_really_sent(enabled, nominal, words):
    fleet = fleet_of("a")
    fleet.enabled = enabled
    tell(fleet, 0.0, "a")
    fleet.nominal("a", 2.0, nominal)
    step = fleet.step(2.0)
    assert words in said(step, Level.ERROR)
    assert bool(step.commands) == (words != "no commands")


@pytest.mark.parametrize(
    ("enabled", "located", "words"),
    [(False, True, "a loiters unprotected"), (True, False, "a gets no commands")],
)
def test_a_lost_planner_is_named_with_what_is_really_sent(enabled, located, words):
    fleet = fleet_of("a", on_planner_loss="loiter")
    fleet.enabled = enabled
    tell(fleet, 0.0, "a")
    if located:
        tell(fleet, 2.0, "a", 1 + 0j, nominal=None)
    step = fleet.step(2.0)
    assert words in said(step, Level.WARN)
    assert bool(step.commands) == located
