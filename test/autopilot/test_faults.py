"""The diagnostics of one autopilot, as the table in docs/ros.md lists them."""

import itertools
import re

import pytest
from pymavlink.dialects.v20 import ardupilotmega as mavlink

from scbf_safety.autopilot.faults import faults_of
from scbf_safety.autopilot.link import MavlinkLink
from scbf_safety.model.diagnostics import Level
from scbf_safety.settings.endpoints import Endpoint
from test.autopilot.manners import steers
from test.autopilot.standin import AUTO, GUIDED, HOLD, Rig, target, units

LINK = MavlinkLink(Endpoint("udp", "127.0.0.1", 14550), {1}, None)  # never polled, so never opened
LOST = mavlink.MAVLink_ekf_status_report_message(mavlink.EKF_CONST_POS_MODE, 0, 0, 0, 0, 0)


def faults(rig):
    """Each fault's level and message, by its name after the agent's."""
    found = faults_of(rig.bridge, LINK, rig.fleet.settings.filter.limits, rig.now, 100.0)
    return {each.name.removeprefix("robot: "): (each.level, each.message) for each in found}


def levels(rig):
    return {name: level for name, (level, _) in faults(rig).items()}


def test_a_protected_mission_has_no_fault_from_its_start():
    rig = Rig(ships=[])
    assert not rig.sail(12, until=lambda: faults(rig))


def test_three_seconds_without_a_heartbeat_are_an_error_until_the_next():
    rig = Rig(ships=[])
    rig.sail(4)
    rig.loses = lambda _message: True
    rig.sail(2.5)
    assert "link" not in faults(rig)
    rig.sail(1)
    assert levels(rig) == {"link": Level.ERROR}
    assert "no heartbeat from system 1 on udp://127.0.0.1:14550" in faults(rig)["link"][1]
    rig.loses = lambda _message: False
    rig.sail(1)
    assert faults(rig) == {}


@pytest.mark.parametrize(
    "other", [{"kind": mavlink.MAV_TYPE_QUADROTOR}, {"autopilot": mavlink.MAV_AUTOPILOT_PX4}]
)
def test_copter_and_px4_are_an_error_and_are_never_commanded(other):
    rig = Rig(ships=[(60, -2)])
    rig.boat.firmware = other
    rig.sail(12)
    assert levels(rig) == {"autopilot": Level.ERROR}
    assert rig.closest < 10
    assert not any(steers(message) for _, message in rig.sent)


@pytest.mark.parametrize(("is_armed", "level"), [(True, Level.ERROR), (False, Level.WARN)])
def test_a_lost_position_estimate_is_an_error_only_when_armed(is_armed, level):
    rig = Rig(ships=[])
    rig.boat.is_armed = is_armed
    rig.sail(4)
    rig.boat.estimate = LOST
    rig.sail(4)
    assert levels(rig)["fix"] == level
    assert ("there is no position" in faults(rig).get("unprotected", "--")[1]) == is_armed


@pytest.mark.parametrize(("place", "is_far"), [(99e3j, False), (-101e3, True)])
def test_a_vehicle_over_100_km_from_the_origin_is_told_a_better_one(place, is_far):
    rig = Rig((place + 300,), ships=[])
    rig.boat.position = complex(place)
    rig.sail(4)
    latitude, longitude = (each / 1e7 for each in units(rig.boat.position))
    advice = f"robot is 101 km from geo_origin; set that to [{latitude:.3f}, {longitude:.3f}]"
    assert faults(rig) == ({"geo_origin": (Level.ERROR, advice)} if is_far else {})


@pytest.mark.parametrize(("kept", "is_slow"), [(5, True), (7, False)])
def test_under_60_percent_of_the_positions_are_a_warning_once_requests_have_failed(kept, is_slow):
    rig, count = Rig(ships=[], period=0.1), itertools.count()
    rig.loses = lambda x: x.get_type() == "GLOBAL_POSITION_INT" and next(count) % 10 >= kept
    assert not rig.sail(5, until=lambda: faults(rig))
    rig.sail(6)
    assert levels(rig) == ({"rate": Level.WARN} if is_slow else {})
    assert not is_slow or re.search(r"arrive at [45]\.\d Hz, not 10 Hz", faults(rig)["rate"][1])
    rig.loses = lambda _message: False
    rig.sail(7)
    assert faults(rig) == {}


@pytest.mark.parametrize("trouble", ["refuses", "does not answer"])
def test_a_failed_change_of_mode_is_an_error_until_one_succeeds(trouble):
    rig = Rig(ships=[(70, -2)])
    rig.boat.refuses = True
    rig.loses = lambda x: trouble != "refuses" and x.get_type() == "COMMAND_LONG"
    level, message = rig.sail(30, until=lambda: "mode" in faults(rig)) and faults(rig)["mode"]
    assert (level, trouble in message) == (Level.ERROR, True)
    rig.boat.refuses, rig.loses = False, lambda _message: False
    assert rig.sail(6, until=lambda: rig.bridge.in_command)
    assert faults(rig) == {}


@pytest.mark.parametrize("resumes", [AUTO, HOLD])
def test_a_go_to_here_ends_a_detour_and_is_a_warning_until_the_mode_changes(resumes):
    rig = Rig(ships=[(70, -2)])
    assert rig.sail(30, until=lambda: rig.boat.mode == GUIDED)
    rig.sail(2)
    rig.boat.outbox.append(target(80j))
    since = rig.now + 0.05
    rig.sail(20)
    assert not any(steers(message) for time, message in rig.sent if time > since)
    assert "detour stopped: the pilot set a target" in rig.lines
    assert (rig.boat.mode, levels(rig)["detour"]) == (GUIDED, Level.WARN)
    rig.boat.select(resumes)
    rig.sail(0.2)
    assert "detour" not in faults(rig)


def test_a_covered_waypoint_is_a_warning_after_the_time_of_four_circles():
    rig = Rig((40, 40 + 120j), ships=[(43, 0)])
    assert rig.sail(150, until=lambda: "blocked" in faults(rig))
    level, message = faults(rig)["blocked"]
    assert level == Level.WARN
    assert message.startswith("ship0 keeps robot from reaching item 1")
    assert rig.now - rig.boat.history[0][0] > 4 * 6.28 / 0.4


@pytest.mark.parametrize(("speed", "is_fast"), [(3.8, False), (3.9, True)])
def test_a_mission_over_a_tenth_faster_than_the_limit_is_a_warning(speed, is_fast):
    rig = Rig(ships=[])
    rig.boat.parameters["WP_SPEED"] = speed
    rig.sail(4)
    assert levels(rig) == ({"speed": Level.WARN} if is_fast else {})
    assert not is_fast or "3.9 m/s, but its limits.max_speed is 3.5" in faults(rig)["speed"][1]
