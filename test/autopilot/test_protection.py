"""Taking over and handing back, and above all when not to."""

import random

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from pymavlink.dialects.v20 import ardupilotmega as mavlink

from scbf_safety.model.reports import planar_twist
from test.autopilot.manners import SETPOINTS, check_manners, steers
from test.autopilot.standin import AUTO, GUIDED, HOLD, MANUAL, RTL, Rig, heartbeat, sent_by, target


def modes(rig):
    return [mode for _, mode, _ in rig.boat.history]


def steered(rig, since=0.0):
    return [message for time, message in rig.sent if time > since and steers(message)]


def has_asked(rig, mode):
    return any(getattr(x, "command", 0) == 176 and x.param2 == mode for _, x in rig.sent[-9:])


def on_detour(**options):
    rig = Rig(**options)
    assert rig.sail(60, until=lambda: rig.boat.mode == GUIDED)
    rig.sail(2)
    return rig


@pytest.mark.parametrize("delay", [0.0, 0.2])
def test_one_detour_leads_back_to_the_leg_without_a_fault(delay):
    rig = Rig(delay=delay)
    assert rig.sail(90, until=lambda: modes(rig) == [GUIDED, AUTO])
    assert abs(rig.boat.position.imag) < 3
    rig.sail(30)
    assert modes(rig) == [GUIDED, AUTO]
    assert rig.closest >= 10
    assert rig.errors == set()
    assert rig.warnings <= {"robot: assurance"}
    assert rig.lines[-3:] == ["mission protected", "avoiding ship0", "clear, resuming at item 1"]
    check_manners(message for _, message in rig.sent)


def test_a_clear_mission_is_left_alone_and_gives_no_warning():
    rig = Rig((60, 60 + 20j, 20j, 40j, 60 + 40j), ships=[(-60 - 60j, 0)])
    assert rig.sail(90, until=lambda: rig.boat.item == 5)
    assert (steered(rig), rig.errors, rig.warnings) == ([], set(), set())


@pytest.mark.parametrize("beyond", [14, 18, 25, 35])
def test_a_ship_at_anchor_just_beyond_a_corner_does_not_stall_the_mission(beyond):
    rig = Rig((80, 80 + 120j), ships=[(80 + beyond * 1j, 0)])
    assert rig.sail(170, until=lambda: rig.boat.item == 3)
    assert rig.closest >= 10
    assert modes(rig).count(GUIDED) <= (1 if beyond > 30 else 2)


@pytest.mark.parametrize(("beyond", "arrives"), [(9, False), (14, True), (18, True), (26, True)])
def test_only_a_ship_that_covers_the_last_waypoint_keeps_the_boat_from_it(beyond, arrives):
    rig = Rig((80,), ships=[(80 + beyond, 0)])
    assert rig.sail(80, until=lambda: rig.boat.item == 2) == arrives
    assert bool(steered(rig)) != arrives
    assert rig.closest >= 10


def test_without_the_owners_leave_it_only_warns():
    rig = Rig(protect_mission=False)
    rig.sail(40)
    assert (steered(rig), rig.lines) == ([], ["NOT avoiding ship0"])
    assert rig.closest < 2


@pytest.mark.parametrize(
    ("change", "why"),
    [
        (lambda rig: rig.boat.parameters.update(MIS_RESTART=1), "MIS_RESTART is not 0"),
        (lambda rig: rig.boat.parameters.pop("WP_SPEED"), "WP_SPEED is unknown or 0"),
        (lambda rig: setattr(rig.boat, "status", mavlink.MAV_STATE_CRITICAL), "a failsafe is on"),
        (lambda rig: setattr(rig.fleet, "enabled", False), "the filter is bypassed"),
        (lambda rig: setattr(rig, "planner", planar_twist(2.0, 0.1)), "a planner is running"),
    ],
)
def test_what_hinders_protection_is_named(change, why):
    change(rig := Rig())
    rig.sail(30)
    assert steered(rig) == []
    assert f"not protected: {why}" in rig.lines


@pytest.mark.parametrize("mode", [MANUAL, HOLD, RTL, GUIDED])
def test_it_takes_over_from_no_other_mode(mode):
    rig = Rig(ships=[(150, -3)], on_planner_loss="loiter")
    rig.sail(4)
    rig.boat.select(mode)
    rig.boat.coasts = True
    rig.sail(30)
    assert rig.lines == ["mission protected", "NOT avoiding ship0"]
    assert (steered(rig), modes(rig)) == ([], [mode])


def test_a_pilot_who_insists_on_auto_gets_it_until_that_conflict_is_over():
    rig = on_detour(waypoints=[600], ships=[(130, -2), (400, -2)])
    rig.boat.select(AUTO)
    since = rig.now
    rig.sail(25)
    assert steered(rig, since) == []
    assert "not protected: the pilot chose AUTO" in rig.lines
    assert rig.sail(60, until=lambda: rig.boat.mode == GUIDED)


@pytest.mark.parametrize("loses_answer", [False, True])
@pytest.mark.parametrize("wanted", [GUIDED, AUTO])
def test_a_change_of_mode_that_a_request_overtakes_is_made_again(wanted, loses_answer):
    rig = Rig(delay=0.3)
    rig.loses = lambda message: loses_answer and message.get_type() == "COMMAND_ACK"
    assert rig.sail(90, until=lambda: has_asked(rig, wanted))
    rig.boat.select(MANUAL)
    rig.sail(10)
    assert modes(rig)[-3:] == [MANUAL, wanted, MANUAL]
    assert rig.boat.history[-1][0] - rig.boat.history[-3][0] < 1.3


def test_the_pilots_mode_is_asked_for_until_it_is_back():
    rig, lost = on_detour(delay=0.2), []
    rig.loses = lambda x: getattr(x, "param2", 0) == HOLD and len(lost) < 2 and not lost.append(x)
    assert rig.sail(60, until=lambda: has_asked(rig, AUTO))
    rig.boat.select(HOLD)
    rig.sail(6)
    assert (len(lost), modes(rig)) == (2, [GUIDED, HOLD, AUTO, HOLD])


@pytest.mark.parametrize("mode", [MANUAL, AUTO])
def test_a_repeated_request_on_a_slow_link_is_undone_too(mode):
    rig, troubles = Rig(delay=0.7), set()
    assert rig.sail(60, until=lambda: rig.boat.mode == GUIDED)
    rig.sail(0.5)
    rig.boat.select(mode)
    rig.sail(12, until=lambda: troubles.add(rig.bridge.protection.switch.trouble))
    assert (modes(rig), troubles) == ([GUIDED, mode, GUIDED, mode], {""})


@pytest.mark.parametrize(
    ("delay", "choices"),
    [(0.3, [AUTO, MANUAL]), (0.3, [HOLD, AUTO, HOLD]), (0.7, [HOLD, RTL])],
)
@pytest.mark.parametrize("pause", [0.2, 0.4])
def test_the_last_of_several_quick_choices_around_a_request_holds(delay, choices, pause):
    rig = on_detour(delay=delay)
    assert rig.sail(60, until=lambda: has_asked(rig, AUTO))
    for mode in choices:
        rig.boat.select(mode)
        rig.sail(pause)
    rig.sail(10)
    assert rig.boat.mode == choices[-1]


def test_a_pilot_who_returns_to_the_mode_that_is_being_restored_keeps_it():
    rig = Rig(delay=0.3)
    assert rig.sail(60, until=lambda: has_asked(rig, GUIDED))
    for mode, pause in ((HOLD, 0.5), (AUTO, 0.4), (HOLD, 10)):
        rig.boat.select(mode)
        rig.sail(pause)
    assert rig.boat.mode == HOLD


def test_an_autopilot_that_ignores_the_node_is_named():
    rig = Rig()
    rig.loses = lambda message: message.get_type() == "COMMAND_LONG"
    assert rig.sail(30, until=lambda: rig.bridge.protection.switch.trouble == "does not answer")


def test_a_planner_that_starts_during_a_detour_does_not_get_the_vehicle():
    rig = on_detour()
    rig.planner, since = planar_twist(2.0, 0.0), rig.now
    rig.sail(10)
    assert steered(rig, since) == []
    assert "detour stopped: a planner is running" in rig.lines


def test_a_refusal_is_named_and_not_repeated_at_once():
    rig = Rig()
    rig.boat.refuses = True
    assert rig.sail(30, until=lambda: rig.bridge.protection.switch.trouble == "refuses")
    rig.sail(9)
    assert sum(x.get_type() == "COMMAND_LONG" for x in steered(rig)) == 2
    assert rig.lines[-1] == "NOT avoiding ship0"


def test_a_failsafe_that_changes_no_mode_ends_the_detour():
    rig = on_detour()
    rig.boat.status, since = mavlink.MAV_STATE_CRITICAL, rig.now + 0.4
    rig.sail(5)
    rig.boat.status = mavlink.MAV_STATE_ACTIVE
    rig.sail(40)
    assert (steered(rig, since), modes(rig)) == ([], [GUIDED])
    assert rig.bridge.protection.broken_off == "a failsafe is on"


@pytest.mark.parametrize(("gap", "expected"), [(2, [GUIDED, AUTO]), (4, [GUIDED])])
def test_only_a_short_gap_in_the_link_is_bridged(gap, expected):
    rig = on_detour()
    rig.loses = lambda _message: True
    rig.sail(gap)
    rig.loses = lambda _message: False
    rig.sail(70)
    assert modes(rig) == expected


def test_a_waypoint_that_is_moved_is_followed_within_seconds():
    rig = Rig((300, 300 + 100j), ships=[])
    rig.sail(5)
    rig.boat.waypoints[1] = 200j
    assert rig.sail(2, until=lambda: abs(rig.bridge.vehicle.route()[2] - 200j) < 0.1)
    rig.boat.waypoints.append(-50)
    assert rig.sail(2, until=lambda: len(rig.bridge.vehicle.route()) == 5)


def test_a_planners_commands_pass_in_guided_alone():
    rig = Rig(protect_mission=False)
    rig.planner = planar_twist(2.0, 0.0)
    rig.sail(3)
    assert steered(rig) == []
    rig.boat.select(GUIDED)
    rig.sail(50)
    assert rig.closest >= 10
    assert {x.get_type() for x in steered(rig)} <= SETPOINTS
    assert "avoiding ship0" in rig.lines
    rig.planner, since = None, rig.now + 1.1
    rig.sail(5)
    assert (steered(rig, since), rig.boat.speed) == ([], 0)


@settings(max_examples=20, derandomize=True, deadline=None, database=None)
@given(
    st.lists(st.tuples(st.floats(5, 12), st.sampled_from([MANUAL, HOLD, RTL, AUTO])), max_size=6),
    st.sampled_from([0.0, 0.1, 0.3, 0.6]),
    st.integers(),
)
def test_whatever_the_pilot_selects_but_auto_holds_even_on_a_lossy_link(choices, delay, seed):
    rig, draw = Rig(ships=[(90, -2), (170, -2)], delay=delay), random.Random(seed)
    rig.loses = lambda message: draw.random() < 0.1
    rig.sail(3)
    for seconds, mode in choices:
        rig.boat.select(mode)
        rig.sail(seconds)
        assert rig.boat.mode in ((AUTO, GUIDED) if mode == AUTO else (mode,))
    check_manners(message for _, message in rig.sent)


def test_a_survey_that_turns_just_inside_its_fence_is_left_alone():
    fence = [[-6, -6], [66, -6], [66, 22], [-6, 22]]
    rig = Rig((60, 60 + 8j, 8j, 16j, 64 + 16j), ships=[], keep_in=fence, zone_margin=3)
    assert rig.sail(80, until=lambda: rig.boat.item == 6)
    assert (steered(rig), rig.errors) == ([], set())


@pytest.mark.parametrize("south", [-5, 1])
def test_a_leg_through_a_zone_or_its_margin_gets_a_detour(south):
    zone = [[90, south], [100, south], [100, 20], [90, 20]]
    rig, places = Rig((200,), ships=[], keep_out=[zone], zone_margin=3), []
    assert rig.sail(90, until=lambda: places.append(rig.boat.position) or rig.boat.item == 2)
    track = shapely.LineString([(each.real, each.imag) for each in places])
    assert track.distance(shapely.Polygon(zone)) >= 3
    assert (modes(rig), rig.errors) == ([GUIDED, AUTO], set())


@pytest.mark.parametrize("gap", [4.5, 5, 6])
@pytest.mark.parametrize("thickness", [1, 4, 40])
def test_a_boat_that_starts_toward_a_wall_turns_away_though_no_circle_fits_yet(gap, thickness):
    zone = shapely.box(gap, -15, gap + thickness, 15)
    rig = Rig((120,), ships=[], keep_out=[list(zone.exterior.coords)], zone_margin=3)
    rig.boat.mode, places = HOLD, []
    rig.boat.speed, rig.boat.acceleration = 0.0, 1.0
    rig.sail(3)
    rig.boat.select(AUTO)
    rig.sail(15, until=lambda: places.append(rig.boat.position))
    assert shapely.LineString([(each.real, each.imag) for each in places]).distance(zone) > 0
    assert abs(places[-1]) > 10


def test_a_waypoint_near_one_zone_takes_no_margin_from_the_leg_before():
    passed, beyond = shapely.box(60, 0.1, 70, 20), shapely.box(70, -40, 90, -30.1)
    zones = [list(each.exterior.coords) for each in (passed, beyond)]
    rig, places = Rig((80, 80 - 30j), ships=[], keep_out=zones, zone_margin=3), []
    assert rig.sail(90, until=lambda: places.append(rig.boat.position) or rig.boat.item == 2)
    assert shapely.LineString([(each.real, each.imag) for each in places]).distance(passed) >= 3


def test_a_covered_waypoint_is_named_until_the_operator_selects_the_next():
    rig = Rig((80, 80 + 120j), ships=[(83, 0)])
    assert rig.sail(150, until=lambda: "cannot reach item 1; select the next" in rig.lines)
    rig.boat.item = 2
    assert rig.sail(90, until=lambda: rig.boat.item == 3)
    assert rig.closest >= 10
    assert not rig.bridge.vehicle.is_blocked


def test_the_pilots_target_shuts_out_a_planner_until_the_mode_changes():
    rig = Rig(ships=[], on_planner_loss="loiter")
    rig.boat.select(GUIDED)
    rig.planner = planar_twist(2.0, 0.0)
    rig.sail(5)
    rig.planner = None
    rig.sail(5)
    assert rig.boat.speed == 2
    rig.boat.outbox.append(target(50j))
    rig.planner, since = planar_twist(2.0, 0.0), rig.now + 0.15
    rig.sail(5)
    assert (steered(rig, since), rig.lines[-1]) == ([], "planner stopped: the pilot set a target")
    for mode in (HOLD, GUIDED):
        rig.boat.select(mode)
        rig.sail(1)
    assert rig.boat.speed == 2


@pytest.mark.parametrize("half_width", [20, 25])
def test_a_detour_ends_in_a_channel_that_has_no_room_to_circle(half_width):
    channel = [[-40, -half_width], [330, -half_width], [330, half_width], [-40, half_width]]
    rig, places = Rig((280,), ships=[(170 + 3j, -1.5)], keep_in=channel, zone_margin=3), []
    assert rig.sail(140, until=lambda: places.append(rig.boat.position) or rig.boat.item == 2)
    assert max(abs(each.imag) for each in places) < half_width - 2.5
    assert rig.closest >= 10
    assert modes(rig) == [GUIDED, AUTO]


def test_autos_target_is_not_taken_for_the_pilots_if_word_of_the_mode_is_late():
    rig = on_detour(delay=0.1)
    assert rig.sail(60, until=lambda: has_asked(rig, AUTO))
    rig.boat.outbox.append(target(300))
    rig.sail(3)
    assert rig.lines[-1] == "clear, resuming at item 1"


@pytest.mark.parametrize("outside", [5, 8, 12])
def test_no_escape_from_a_ship_beyond_a_corner_is_planned_across_the_fence(outside):
    fence = [[-60, -outside], [100 + outside, -outside], [100 + outside, 190], [-60, 190]]
    rig = Rig((100, 100 + 130j), ships=[(98 + 20j, 0)], keep_in=fence, zone_margin=3)
    rig.sail(70)
    assert rig.closest >= 10


def test_a_planners_route_is_not_taken_for_a_mission():
    rig = Rig(ships=[], keep_in=[[-60, -60], [104, -60], [104, 60], [-60, 60]], zone_margin=3)
    rig.planner, rig.route, farthest = planar_twist(3.0, 0.0), [0j, 100 + 0j], []
    rig.sail(2)
    rig.boat.select(GUIDED)
    rig.sail(50, until=lambda: farthest.append(rig.boat.position.real))
    assert 80 < max(farthest) < 101


def test_a_ship_beyond_a_waypoint_with_a_delay_counts_since_the_mission_goes_on():
    rig = Rig((80, 200), ships=[(92, 0)])
    rig.boat.delays[1] = 5
    rig.sail(90)
    assert rig.closest >= 10


def test_a_distant_fence_changes_nothing_about_a_detour():
    far = [[-900, -900], [900, -900], [900, 900], [-900, 900]]
    rig = Rig(ships=[(100, 0)], keep_in=far, zone_margin=3)
    rig.sail(60)
    assert (modes(rig), rig.errors) == ([GUIDED, AUTO], set())


PLACES = st.sampled_from([0j, 2 + 0j, 20 + 0j, 20 + 20j, 40j, -30 + 0j])


@pytest.mark.filterwarnings("error")
@settings(max_examples=20, derandomize=True, deadline=None, database=None)
@given(st.lists(PLACES, min_size=1, max_size=5), st.booleans())
def test_repeated_waypoints_and_legs_of_no_length_break_nothing(waypoints, has_fence):
    zone = [[-60, -60], [60, -60], [60, 60], [-60, 60]]
    zones = {"keep_in": zone} if has_fence else {"keep_out": [np.add(zone, (130, 0)).tolist()]}
    rig = Rig(waypoints, ships=[(-200j, 0)], zone_margin=3, **zones)
    rig.sail(12)
    assert (steered(rig), rig.errors) == ([], set())


def test_a_gimbals_heartbeat_and_refusal_are_not_the_autopilots():
    rig = Rig(ships=[(70, -2)], delay=0.3)
    assert rig.sail(30, until=lambda: has_asked(rig, GUIDED))
    refusal = mavlink.MAVLink_command_ack_message(176, mavlink.MAV_RESULT_FAILED, 0, 0, 1, 196)
    for message in (refusal, heartbeat(MANUAL, mavlink.MAV_TYPE_GIMBAL, armed=False)):
        rig.bridge.hear(rig.now, sent_by(message, component=mavlink.MAV_COMP_ID_GIMBAL))
    rig.sail(1)
    assert (modes(rig), rig.bridge.in_command) == ([GUIDED], True)


def test_a_detour_is_aborted_three_seconds_after_its_waypoint_is_lost():
    rig = on_detour(ships=[(70, -2)])
    rig.boat.item = 7
    rig.sail(2.5)
    assert rig.bridge.in_command
    since = rig.now + 1
    rig.sail(20)
    assert (steered(rig, since), modes(rig)) == ([], [GUIDED])
    assert "detour stopped: item 7 is not known" in rig.lines


def test_a_detour_goes_on_to_a_waypoint_that_is_added_and_selected_meanwhile():
    rig = on_detour(ships=[(70, -2)])
    rig.boat.waypoints.append(300 + 30j)
    rig.boat.item = 2
    assert rig.sail(60, until=lambda: "clear, resuming at item 2" in rig.lines)
    assert rig.closest >= 10
