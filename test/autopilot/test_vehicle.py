"""What is read from an autopilot's messages: its state, traffic, mission and fence."""

import cmath
import math

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from pymavlink.dialects.v20 import ardupilotmega as mavlink

from scbf_safety.autopilot import contacts
from scbf_safety.autopilot.geofence import Geofence, geofence_of
from scbf_safety.autopilot.setpoints import Setpoints
from scbf_safety.autopilot.vehicle import ArduPilotVehicle
from scbf_safety.errors import InputError
from scbf_safety.model.reports import planar_twist
from scbf_safety.model.transform import Transform
from scbf_safety.settings.building import build_settings
from test.autopilot.standin import (
    LOCATED,
    PLANE,
    SETTINGS,
    heartbeat,
    mission_item,
    position,
    sent_by,
    units,
)

WAYPOINT, LOITER, JUMP, SPEED, CAMERA, REVERSE = 16, 17, 177, 178, 206, 194
AIRCRAFT, SUBMARINE = mavlink.MAV_TYPE_FIXED_WING, mavlink.MAV_TYPE_SUBMARINE


def new_vehicle():
    return ArduPilotVehicle("robot", build_settings(SETTINGS), PLANE)


def hearing(*messages, now=10.0, vehicle=None):
    if vehicle is None:
        vehicle, messages = new_vehicle(), (LOCATED, *messages)
    for message in messages:
        vehicle.hear(now, sent_by(message))
    return vehicle


def listed(items, kind=0):
    count = mavlink.MAVLink_mission_count_message(1, 196, len(items), kind)
    return [count, *(mission_item(k, *each, kind=kind) for k, each in enumerate(items))]


def parameters(**values):
    return [mavlink.MAVLink_param_value_message(k.encode(), x, 9, 0, 0) for k, x in values.items()]


def on_mission(*items, at=1, speed=3.0):
    mission = listed([(WAYPOINT, 0j), *items])
    current = mavlink.MAVLink_mission_current_message(at)
    vehicle = hearing(heartbeat(), *parameters(WP_SPEED=3, WP_RADIUS=2), *mission, current)
    hearing(position(1, 0j, speed + 0j), vehicle=vehicle).advance(10.0)
    return vehicle


@settings(max_examples=40, derandomize=True, deadline=None, database=None)
@given(st.floats(-3, 3), st.floats(-1, 1), st.floats(-1, 1), st.complex_numbers(max_magnitude=30))
def test_odometry_is_the_same_motion_in_the_axes_of_ros(heading, roll, pitch, velocity):
    attitude = mavlink.MAVLink_attitude_message(1000, roll, pitch, 0, 0, 0, 0.2)
    report = position(1, 300 + 400j, velocity, heading, altitude=50, climb=2)
    odometry = hearing(attitude, report).telemetry.navigation.odometry
    pose = Transform(*odometry.pose)
    assert pose[:3] == pytest.approx((300, 400, 50), abs=0.02)
    assert pose.rotate(odometry.twist[:3]) == pytest.approx(
        (velocity.real, velocity.imag, 2), abs=0.02
    )
    assert pose.yaw == pytest.approx(heading, abs=1e-3)
    assert pose.rotate((1, 0, 0))[2] == pytest.approx(math.sin(pitch), abs=1e-6)  # the nose is up
    assert pose.rotate((0, 1, 0))[2] == pytest.approx(math.sin(roll) * math.cos(pitch), abs=1e-6)
    assert odometry.twist[5] == pytest.approx(-0.2)


def test_a_delayed_position_shows_its_age_and_a_reboot_starts_the_clock_anew():
    vehicle, stamps = hearing(), []
    for now, uptime in ((10.0, 50), (10.9, 50.1), (10.95, 50.05), (11.0, 51), (12.0, 1)):
        hearing(position(uptime), now=now, vehicle=vehicle)
        stamps.append(vehicle.telemetry.navigation.odometry.stamp)
    assert stamps == pytest.approx([10, 10.1, 10.1, 11, 12], abs=0.02)


def test_a_position_is_not_passed_on_if_it_is_doubted_or_is_not_the_autopilots():
    doubt = mavlink.MAVLink_ekf_status_report_message(mavlink.EKF_CONST_POS_MODE, 0, 0, 0, 0, 0)
    nowhere = mavlink.MAVLink_global_position_int_message(*[0] * 9)
    assert hearing(doubt, position(1)).telemetry.navigation is None
    assert hearing(position(1), vehicle=new_vehicle()).telemetry.navigation is None
    (vehicle := hearing(nowhere)).hear(10, sent_by(position(5), component=154))
    assert vehicle.telemetry.navigation is None


@pytest.mark.parametrize("other", [{"kind": mavlink.MAV_TYPE_QUADROTOR}, {"autopilot": 12}])
def test_the_modes_of_another_firmware_are_not_guessed_at(other):
    state = hearing(heartbeat(15, **other)).telemetry
    assert (state.firmware, state.in_guided) == (None, False)


def ship(place, velocity, mmsi=219000001, sides=(0, 0, 0, 0), age=0, flags=6):
    fields = mmsi, *units(place), 9000, 9000, velocity, 0, 0, 0, *sides, b"", b"TUG@@", age, flags
    return mavlink.MAVLink_ais_vessel_message(*fields)


@pytest.mark.parametrize("field", [97, 500])
def test_a_ships_speed_is_right_in_either_unit_that_ardupilot_may_send(field):
    vehicle = hearing()
    for time in range(0, 12, 2):
        hearing(ship(5 * time, field), now=time, vehicle=vehicle)
    (track,), names = vehicle.contacts.news(10, False)
    assert track.velocity == pytest.approx(5, abs=0.02)
    assert names == {"219000001": "TUG"}


def test_a_receiver_that_is_not_the_autopilot_gives_speeds_in_mavlinks_own_unit():
    (vehicle := hearing()).hear(10, sent_by(ship(100, 500), component=mavlink.MAV_COMP_ID_USER1))
    (track,), _ = vehicle.contacts.news(10, False)
    assert track.velocity == pytest.approx(5, abs=0.02)


@pytest.mark.parametrize("place", [(0, 0), (91e7, 181e7), (2**31 - 1, 2**31 - 1)])
def test_a_report_without_a_position_leaves_the_ship_where_it_was(place):
    nowhere = ship(0, 97)
    nowhere.lat, nowhere.lon = map(int, place)
    (track,), _ = hearing(ship(100, 97), nowhere).contacts.news(10, False)
    assert track.position == pytest.approx(100, abs=0.02)


def test_beyond_the_limit_on_vessels_the_one_that_has_been_silent_longest_is_dropped(monkeypatch):
    monkeypatch.setattr(contacts, "MAX_VESSELS", 3)
    vehicle = hearing()
    for now, number in enumerate([1, 2, 3, 1, 4]):
        hearing(ship(100 * number, 0, 219000000 + number), now=now, vehicle=vehicle)
    assert [track.id[-1] for track in vehicle.contacts.news(5, True)[0]] == ["1", "3", "4"]


def test_a_repeated_report_keeps_its_time_and_is_given_up_in_the_end():
    vehicle = hearing(ship(100, 97, sides=(60, 20, 3, 3), age=2), ship(9, 0, 2190047, flags=0))
    (track,), _ = vehicle.contacts.news(10, False)
    assert (track.stamp, track.position) == pytest.approx((8, 120), abs=0.02)
    assert track.safety_radius == pytest.approx(math.hypot(40, 3) + 10)
    hearing(ship(100, 97, sides=(60, 20, 3, 3)), now=30, vehicle=vehicle)
    assert vehicle.contacts.news(30, False)[0] == []
    assert vehicle.contacts.news(31, True)[0] == [track]
    assert vehicle.contacts.news(100, True)[0] == []


@pytest.mark.parametrize(
    ("flags", "geometric", "height"), [(143, 1, 300), (143, 0, None), (1, 1, None)]
)
def test_an_aircraft_has_only_what_its_flags_vouch_for(flags, geometric, height):
    fields = *units(900j), geometric, 300_000, 18000, 5000, -200, b"OYCAT", 1, 0
    reports = (
        mavlink.MAVLink_adsb_vehicle_message(k, *fields, x, 0) for k, x in ((171, flags), (2, 0))
    )
    (track,), names = hearing(*reports).contacts.news(10, False)
    assert names == {"0000AB": "OYCAT"}
    assert track.velocity == (pytest.approx(-50j, abs=0.01) if flags > 1 else None)
    assert (track.height, track.climb) == (300, -2) if height else math.isnan(track.height)


@pytest.mark.parametrize(
    ("rest", "route"),
    [
        ([(CAMERA,), (WAYPOINT, 90j)], [90j]),
        ([(LOITER, 50j), (WAYPOINT, 90j)], []),
        ([(WAYPOINT, 50j, [30]), (WAYPOINT, 90j)], [50j]),
        ([(WAYPOINT,), (WAYPOINT, 90j)], []),
        ([(JUMP, None, [1, 2]), (WAYPOINT, 90j)], []),
        ([(JUMP, None, [1, 0]), (WAYPOINT, 90j)], [90j]),
        ([(JUMP, None, [2, -1])], []),
        ([(WAYPOINT, 90j), (JUMP, None, [1, -1])], [90j, 100] * 14 + [90j]),
        ([(REVERSE, None, [1]), (WAYPOINT, 90j)], []),
    ],
)
def test_the_route_goes_as_far_as_the_mission_is_certain(rest, route):
    found = on_mission((WAYPOINT, 100), *rest).route()
    assert found == pytest.approx([0, 0, 100, *route], abs=0.02)


@pytest.mark.parametrize(
    ("items", "why"),
    [
        ([(LOITER, 50j)], "item 1 is LOITER_UNLIM"),
        ([(94, 50j), (77,)], "item 2 is number 77"),
        ([(WAYPOINT,)], "item 1 is without a position"),
        ([(REVERSE, None, [1]), (WAYPOINT, 90j)], "item 2 is after DO_SET_REVERSE"),
    ],
)
def test_an_item_that_cannot_be_followed_is_named(items, why):
    vehicle = on_mission(*items, at=len(items))
    assert (vehicle.why_no_leg, vehicle.route()) == (why, [])
    assert vehicle.nominal() == pytest.approx(planar_twist(3, 0), abs=0.01)


@pytest.mark.parametrize(("speed", "why"), [(3.0, ""), (0.4, "the vehicle stops at item 1")])
def test_a_waypoint_with_a_delay_is_followed_until_the_vehicle_waits_there(speed, why):
    assert on_mission((WAYPOINT, 3, [60]), speed=speed).why_no_leg == why


def test_a_finished_mission_has_no_leg():
    done = mavlink.MAVLink_mission_current_message(1, 1, mavlink.MISSION_STATE_COMPLETE)
    (vehicle := hearing(done, vehicle=on_mission((WAYPOINT, 100)))).advance(10.0)
    assert (vehicle.why_no_leg, vehicle.route()) == ("the mission is over", [])


def test_a_mission_has_no_leg_before_the_first_position():
    mission = listed([(WAYPOINT, 0j), (WAYPOINT, 100)])
    current = mavlink.MAVLink_mission_current_message(1)
    (vehicle := hearing(heartbeat(), *parameters(WP_SPEED=3), *mission, current)).advance(10.0)
    assert (vehicle.why_no_leg, vehicle.route()) == ("no position yet", [])


def test_the_speed_is_the_missions_until_another_is_held():
    vehicle = on_mission((SPEED, None, [1, 2.5]), (WAYPOINT, 900), at=2)
    for speed, seconds, expected in ((2.3, 10, 2.5), (1.5, 3, 2.5), (1.5, 5, 1.5), (0.1, 10, 1.5)):
        for _ in range(seconds * 10):
            time = vehicle.telemetry.navigation.odometry.stamp + 0.1
            hearing(heartbeat(), position(time, 0j, speed + 0j), now=time, vehicle=vehicle)
            vehicle.advance(time)
        assert vehicle.nominal()[0] == pytest.approx(expected, abs=0.05)


def test_a_speed_at_full_throttle_is_nobodys_choice():
    vehicle, flat_out = (
        on_mission((WAYPOINT, 900)),
        mavlink.MAVLink_vfr_hud_message(0, 2, 0, 100, 0, 0),
    )
    for time in np.arange(10.1, 30, 0.1):
        hearing(heartbeat(), flat_out, position(time, 0j, 2 + 0j), now=time, vehicle=vehicle)
        vehicle.advance(time)
    assert vehicle.speed == 3


def fenced(items, enabled=True, mission=((WAYPOINT, 0j),), **changes):
    bits = mavlink.MAV_SYS_STATUS_GEOFENCE * enabled
    status = mavlink.MAVLink_sys_status_message(bits, bits, bits, *[0] * 10)
    known = parameters(**{"FENCE_TYPE": 4, "FENCE_RADIUS": 80} | changes)
    return hearing(heartbeat(), status, *known, *listed(items, 1), *listed(mission))


def square(centre, command=5001):
    return [(command, centre + 50 * (1 + 1j) * 1j**k, [4]) for k in range(4)]


@pytest.mark.parametrize(
    ("changes", "area"),
    [({}, 50 * 100), ({"FENCE_OPTIONS": 2}, 150 * 100), ({"FENCE_TYPE": 2}, math.pi * 80**2)],
)
def test_the_fence_is_what_the_autopilot_enforces(changes, area):
    items = [(5000, 0j), *square(0), *square(50), (5004, 20j, [5]), *square(500, 5002)]
    water, land = geofence_of(fenced(items, **changes)).zones(PLANE)
    assert shapely.Polygon(water).area == pytest.approx(area, rel=0.01)
    expected = [] if "FENCE_TYPE" in changes else [20j, 500]
    assert [complex(*np.mean(each, axis=0)) for each in land] == pytest.approx(expected, abs=0.02)


def test_a_fence_that_is_off_is_none_and_one_that_is_changing_is_not_known():
    assert geofence_of(fenced(square(0), enabled=False)) == Geofence()
    vehicle = hearing(mission_item(2, 5001, 7j, [4], kind=1), vehicle=fenced(square(0)))
    assert geofence_of(vehicle) is None


def test_a_circle_around_home_is_not_known_until_its_centre_and_radius_are():
    assert geofence_of(fenced([], FENCE_TYPE=2, FENCE_RADIUS=math.nan)) is None
    assert geofence_of(fenced([], mission=[], FENCE_TYPE=2)) is None


def test_a_vehicle_without_a_mission_is_asked_for_its_home_and_so_has_a_fence():
    """ArduPilot then counts no items, but still gives its home as item 0."""
    vehicle = fenced(square(60, 5002), mission=[], FENCE_TYPE=6)
    for now in (10, 11):
        asked = [x.seq for x in vehicle.items.questions(now, 1) if hasattr(x, "seq")]
        hearing(*(mission_item(k, WAYPOINT, 30j) for k in asked), *listed([]), vehicle=vehicle)
    water, (land,) = geofence_of(vehicle).zones(PLANE)
    assert abs(water @ (1, 1j) - 30j) == pytest.approx(80, abs=0.02)
    assert np.mean(land, axis=0) == pytest.approx([60, 0], abs=0.02)


@pytest.mark.parametrize("items", [square(0) + square(500), square(0)[:3], [(5003, 0j, [0])]])
def test_a_fence_that_makes_no_zone_is_refused(items):
    with pytest.raises(InputError, match=r"one piece|lacks corners|no size"):
        geofence_of(fenced(items)).zones(PLANE)


@pytest.mark.parametrize("share", [1.0, 0.7])
def test_a_plane_banks_as_far_as_its_turns_have_shown_to_be_needed(share):
    roll, speed = 0.5, mavlink.MAVLink_vfr_hud_message(20, 20, 0, 0, 0, 0)
    rate = share * 9.80665 * math.tan(roll) / 20
    turning = 1000, roll, 0, 0, 0, rate * math.sin(roll), rate * math.cos(roll)
    attitude = mavlink.MAVLink_attitude_message(*turning)
    state = hearing(heartbeat(kind=AIRCRAFT), speed, attitude, position(1)).telemetry
    setpoints = Setpoints(1, state)
    for _ in range(50):
        setpoints.learn(state.navigation)
    bank, _airspeed = setpoints.of(0, planar_twist(20, -rate))
    assert 2 * cmath.phase(complex(*bank.q[:2])) == pytest.approx(roll, abs=0.01)
    assert setpoints.of(0, planar_twist(0, 0)) == []


def test_a_submersible_is_given_a_heading_at_which_its_turn_ends():
    state = hearing(heartbeat(kind=SUBMARINE), position(1, heading=math.pi / 2)).telemetry
    (message,) = Setpoints(1, state).of(0, (0.5, 0.1, -0.2, 0.0, 0.0, 0.2))
    assert (message.vx, message.vy, message.vz) == (0.5, -0.1, 0.2)
    assert not message.type_mask & mavlink.POSITION_TARGET_TYPEMASK_YAW_IGNORE
    assert (math.degrees(message.yaw), message.yaw_rate) == pytest.approx((339, 0.2), abs=0.01)


@pytest.mark.parametrize(
    ("reports", "turn_rate"),
    [([position(1)], 0.0), ([position(1)], 0.008), ([], 0.2)],
    ids=["straight on", "under half a degree a second", "without a position"],
)
def test_a_submersible_that_is_not_to_turn_is_given_no_heading(reports, turn_rate):
    """With a heading, Sub would take a rate of zero for 60° a second."""
    state = hearing(heartbeat(kind=SUBMARINE), *reports).telemetry
    (message,) = Setpoints(1, state).of(0, (0.5, 0.1, -0.2, 0.0, 0.0, turn_rate))
    assert (message.vx, message.vy, message.vz, message.yaw_rate) == (0.5, -0.1, 0.2, 0)
    assert message.type_mask & mavlink.POSITION_TARGET_TYPEMASK_YAW_IGNORE


def test_the_fences_circle_follows_a_moved_home_at_once_however_long_the_mission():
    mission = [(WAYPOINT, complex(k)) for k in range(200)]
    vehicle = fenced([], mission=mission, FENCE_TYPE=2)
    for now in np.arange(10, 14.5, 0.25):
        mission[0] = WAYPOINT, 80j * (now > 13)
        asked = [x.seq for x in vehicle.items.questions(now, 1, present=5) if hasattr(x, "seq")]
        hearing(*(mission_item(k, *mission[k]) for k in asked), vehicle=vehicle)
    water, _ = geofence_of(vehicle).zones(PLANE)
    assert np.mean(water, axis=0) == pytest.approx([0, 80], abs=0.1)


def test_a_home_that_is_not_yet_set_is_no_centre_for_the_fence():
    vehicle = fenced(square(60, 5002), mission=[(WAYPOINT, None)], FENCE_TYPE=6)
    water, (land,) = geofence_of(vehicle).zones(PLANE)
    assert water is None
    assert np.mean(land, axis=0) == pytest.approx([60, 0], abs=0.02)
