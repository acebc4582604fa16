"""One line when the filter starts changing a vehicle's commands, and one when it stops."""

import math
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scbf_safety.model.bodies import MAX_OBSTACLES
from scbf_safety.model.events import ControlChange
from scbf_safety.model.reports import TURN_RATE, Track, planar_twist
from scbf_safety.outputs.threats import Shoreline, foreseen
from scbf_safety.outputs.wording import change_line
from test.fleet.sea import AHEAD, STOP, Boat, fleet_of, tell, voyage

FERRY = "219000001"


def meeting(fleet, duration=100, act=lambda now: None, **options):
    """A ferry that would pass 2 m off after 60 s."""

    def before_step(now):
        fleet.tracks(now, "map", [Track(FERRY, now, complex(60 - 0.5 * now, 2), -0.5 + 0j)])
        act(now)

    boats = {"a": Boat(0j, 0.0)}
    return list(voyage(fleet, boats, duration, before_step=before_step, **options))


def said(steps):
    return [each for step in steps for each in step.interventions]


def test_a_meeting_is_one_start_and_one_end_with_the_approach_that_was_averted():
    fleet = fleet_of("a", period=0.5)
    fleet.names({FERRY: "TYCHO BRAHE"})
    steps = meeting(fleet)
    start, end = said(steps)
    changed = [step for step in steps if step.result.overridden[0]]
    assert (start.time, start.active, end.active) == (changed[0].time, True, False)
    assert (start.cause, start.name, start.limit) == (FERRY, "TYCHO BRAHE", 10)
    assert start.closest_distance == pytest.approx(2, abs=0.01)
    assert start.time + start.closest_time == pytest.approx(60, abs=0.1)
    side = "port" if changed[0].commands["a"][TURN_RATE] > 0 else "starboard"
    assert start.text.startswith(f"a: turning to {side} for TYCHO BRAHE ({FERRY}), which it would")
    assert end.duration == changed[-1].time - start.time
    gaps = (
        math.dist(*x.agents.position, *x.obstacles.position) for x in steps if x.time <= end.time
    )
    assert end.passed == pytest.approx(min(gaps))


@pytest.mark.parametrize(
    ("act", "reason"),
    [
        (lambda fleet, now: setattr(fleet, "enabled", False), "bypassed"),
        (lambda fleet, now: fleet.nominal("a", now, STOP), "stopped"),
        (lambda fleet, now: fleet.reset(), "afresh"),
        (lambda fleet, now: fleet.in_command("a", now, False), "by hand"),
    ],
)
def test_it_ends_at_once_and_says_why_when_the_filter_no_longer_steers(act, reason):
    fleet = fleet_of("a", period=0.5)
    _, end = said(meeting(fleet, 50, lambda now: now >= 45 and act(fleet, now)))
    assert (end.time, end.active) == (45, False)
    assert reason in end.text


def test_a_zone_says_when_it_would_have_been_reached():
    fleet = fleet_of("a", period=0.5, keep_out=[[[30, -20], [40, -20], [40, 20], [30, 20]]])
    start = said(voyage(fleet, {"a": Boat(0j, 0.0)}, 60))[0]
    assert (start.cause, start.closest_distance) == ("<zone>", 0)
    assert start.time + start.closest_time == pytest.approx(60, abs=0.1)
    assert "for a zone's edge, which it would have reached in" in start.text


def test_no_approach_to_a_zone_is_foreseen_for_a_turn_on_the_spot():
    fleet = fleet_of("a", keep_out=[[[1.5, -20], [40, -20], [40, 20], [1.5, 20]]])
    tell(fleet, 0.0, "a", nominal=planar_twist(0.0, 0.01))
    (start,) = fleet.step(0.0).interventions
    assert (start.cause, start.passed) == ("<zone>", 1.5)
    assert math.isnan(start.closest_distance)
    assert "nan" not in start.text


def test_a_vehicle_in_a_zone_is_said_to_be_led_out():
    fleet = fleet_of("a", period=0.5, keep_out=[[[-3, -20], [40, -20], [40, 20], [-3, 20]]])
    start = said(voyage(fleet, {"a": Boat(0j, 0.0)}, 5))[0]
    assert start.text == "a: being led back to open water"


def test_the_approach_that_is_foreseen_is_the_first_on_the_route():
    fleet = fleet_of("a", period=0.5)
    tell(fleet, 0.0, "a")
    fleet.route("a", 0.0, "map", [[0, 0], [20, 0], [20, 100], [23, 100], [23, 0]])
    fleet.tracks(0.0, "map", [Track("buoy", 0.0, 23 + 50j, 0j)])
    threat = foreseen(fleet.step(0.0), fleet.picture, "a", "buoy", Shoreline())
    assert threat == pytest.approx((3, 140, 10))


def test_a_new_cause_is_a_new_intervention():
    fleet = fleet_of("a", period=0.5)

    def before_step(now):
        fleet.lost(now, ["first"] * (now == 2))
        fleet.tracks(now, "map", [Track("first" if now < 2 else "next", now, 13 + 0j, 0j)])

    news = said(voyage(fleet, {"a": Boat(0j, 0.0)}, 8, before_step=before_step))
    assert [each.cause for each in news] == ["first", "first", "next"]
    assert "another cause" in news[1].text


@settings(max_examples=10, derandomize=True, deadline=None)
@given(
    st.text(max_size=300), st.lists(st.sampled_from(["go", "go", "stop", "bypass"]), max_size=12)
)
def test_starts_and_ends_alternate_and_any_name_stays_on_one_line(name, orders):
    fleet, news = fleet_of("a", period=0.5), []
    fleet.names({"buoy": f"\x1b[2J\n{name}"})
    for tick, order in enumerate(["go", *orders, "stop"]):
        now, fleet.enabled = tick / 2, order != "bypass"
        tell(fleet, now, "a", complex(now / 2), nominal=STOP if order == "stop" else AHEAD)
        fleet.tracks(now, "map", [Track("buoy", now, 13 + 0j, 0j)])
        news += fleet.step(now).interventions
    assert [each.active for each in news] == [True, False] * max(len(news) // 2, 1)
    assert all(each.text.isprintable() and len(each.text) < 600 for each in news)


def test_a_change_gives_both_values_and_abridges_a_long_one():
    assert (
        change_line(ControlChange(0, "separation", 10, 12.5))
        == "separation changed from 10 to 12.5"
    )
    line = change_line(ControlChange(0, "keep_out.zone_1", None, [0.5] * 4000))
    assert line.startswith("keep_out.zone_1 changed from unset to [0.5, ")
    assert line.endswith("… (4,000 values)")
    assert len(line) < 150


def test_a_fault_in_the_explanation_is_named_and_costs_no_command():
    sound = meeting(fleet_of("a", period=0.5), 40)
    with patch("scbf_safety.outputs.interventions.foreseen", side_effect=KeyError("x")):
        steps = meeting(fleet_of("a", period=0.5), 40)
    assert [step.commands for step in steps] == [step.commands for step in sound]
    assert [each.name for each in steps[-1].faults] == ["internal: explanation"]


def test_a_vehicle_that_is_known_only_by_its_ais_is_called_by_its_id():
    fleet = fleet_of("a", period=0.5, peers=["b"], overrides={"b": {"mmsi": FERRY}})
    assert said(meeting(fleet, 40))[0].name == "b"


@pytest.mark.parametrize(("is_repeated", "name"), [(True, "TYCHO BRAHE"), (False, "")])
def test_of_too_many_names_the_one_heard_longest_ago_is_forgotten(is_repeated, name):
    fleet = fleet_of("a", period=0.5)
    fleet.names({FERRY: "TYCHO BRAHE"})
    fleet.names({str(k): "OTHER" for k in range(MAX_OBSTACLES - 1)})
    if is_repeated:
        fleet.names({FERRY: "TYCHO BRAHE"})
    fleet.names({"one more": "OTHER"})
    assert said(meeting(fleet, 40))[0].name == name
