"""On ArduPilot's own simulator: planners, warnings, fences, changed missions and signing."""

import cmath
import hashlib
import math
import statistics
from contextlib import contextmanager

import pytest
from pymavlink.dialects.v20 import ardupilotmega as mavlink

from scbf_safety.model.reports import Track
from scbf_safety.ros.shared.conversions import tracks_message
from test.autopilot.manners import steers
from test.ros.ardupilot.aboard import Aboard
from test.ros.ardupilot.craft import MMSI, Craft
from test.ros.ardupilot.sitl import Sitl, item, waypoint
from test.ros.ardupilot.test_failures import said
from test.ros.harness import twist

pytestmark = [pytest.mark.voyage, pytest.mark.usefixtures("simulator")]
TAKEOFF = item(mavlink.MAV_CMD_NAV_TAKEOFF, None, 15, altitude=60)
FENCE = mavlink.MAV_MISSION_TYPE_FENCE


@pytest.fixture
def vehicle(probe, tmp_path):
    @contextmanager
    def start(kind, mission=(), parameters=(), **settings):
        with Sitl(kind, tmp_path, parameters) as sitl:
            sitl.get_ready()
            with Aboard(probe, sitl, tmp_path, **settings) as aboard:
                if mission:
                    sitl.upload(mission)
                sitl.arm()
                sitl.select("AUTO" if mission else "GUIDED")
                yield sitl, aboard

    return start


def publish(probe, sitl, aboard, craft):
    """As a sensor on the ROS side would."""

    def report():
        track = Track("other", sitl.time, craft.at(sitl.time), craft.velocity)
        probe.send("obstacles", tracks_message(sitl.time, "map", [track]))

    aboard.each_tick.append(report)


def hear(sitl, aboard, craft):
    aboard.each_tick.append(lambda: craft.report(sitl))
    return craft


@pytest.mark.parametrize(("kind", "speed"), [("boat", 2.5), ("plane", 24.0), ("sub", 0.6)])
def test_a_planner_is_filtered_in_guided_and_its_loss_is_safe(probe, vehicle, kind, speed):
    mission = [TAKEOFF, waypoint(2000, 60)] * (kind == "plane")
    with vehicle(kind, mission) as (sitl, aboard):
        if mission:
            sitl.until(lambda: sitl.item == 2)
            sitl.select("GUIDED")
        craft = Craft(sitl.position + 45 * speed, sitl.time + 45, -speed + 0j)
        goal, turn = sitl.position + 90 * speed, []

        def plan():
            heading = cmath.rect(1, math.pi / 2 - sitl.last["ATTITUDE"].yaw)
            error = cmath.phase((goal - sitl.position) / heading)
            rate = turn[0] if turn else max(-0.25, min(0.4 * error, 0.25))
            probe.send("cmd_vel_nominal", twist(speed, rate))

        aboard.each_tick.append(plan)
        sitl.wait(5)  # at rest it cannot steer, and the filter would say so
        publish(probe, sitl, aboard, craft)
        speeds = []
        sitl.until(
            lambda: speeds.append(sitl.speed) or sitl.position.real > goal.real - 10 * speed, 150
        )
        assert statistics.median(speeds) == pytest.approx(speed, rel=0.2)
        assert craft.closest(sitl.path) >= aboard.settings["separation"]
        assert abs(sitl.position.imag) < aboard.settings["separation"]
        assert aboard.errors == {}
        assert "robot: steering" not in aboard.warnings
        assert "avoiding other" in said(sitl)

        turn.append(0.2)
        sitl.wait(6)
        heading = sitl.last["ATTITUDE"].yaw
        sitl.wait(5)
        turned = math.remainder(heading - sitl.last["ATTITUDE"].yaw, math.tau)
        assert turned == pytest.approx(5 * 0.2, rel=0.25)
        aboard.kill("mavlink")
        sitl.wait(15 if kind != "plane" else 150)
        start, heading, since = sitl.position, sitl.last["ATTITUDE"].yaw, sitl.time
        sitl.wait(40)
        farthest = max(abs(place - start) for time, place in sitl.path if time > since)
        assert farthest < {"boat": 6, "plane": 250, "sub": 2}[kind]
        assert kind != "sub" or sitl.last["ATTITUDE"].yaw == pytest.approx(heading, abs=0.1)


def test_a_submersibles_mission_is_protected_at_its_depth(probe, vehicle):
    mission = [waypoint(10, -5), waypoint(70, -5), waypoint(70 + 10j, -5)]
    with vehicle("sub", mission, protect_mission=True) as (sitl, aboard):
        craft = Craft(40, sitl.time + 70, -0.4 + 0j)
        publish(probe, sitl, aboard, craft)
        sitl.until(lambda: sitl.mode == "GUIDED", 100)
        sitl.until(lambda: sitl.mode == "AUTO", 100)
        assert sitl.last["VFR_HUD"].alt == pytest.approx(-5, abs=1)
        sitl.until(lambda: sitl.item == 3, 100)
        assert craft.closest(sitl.path) >= 5
        assert aboard.errors == {}


@pytest.mark.parametrize(
    ("parameters", "protect", "why"),
    [({}, False, None), ({"MIS_RESTART": 1}, True, "not protected: MIS_RESTART is not 0")],
)
def test_where_it_may_not_take_over_it_warns(vehicle, parameters, protect, why):
    with vehicle("boat", [waypoint(150)], parameters, protect_mission=protect) as (sitl, aboard):
        craft = hear(sitl, aboard, Craft(90, sitl.time + 32, -2 + 0j))
        sitl.until(lambda: sitl.position.real > 120)
        assert craft.closest(sitl.path) < 5
        assert not any(steers(message) for _, message in aboard.sent())
        warned, line = next(each for each in sitl.texts if "NOT avoiding" in each[1])
        assert warned < craft.when - 10
        assert line == f"SCBF: NOT avoiding {MMSI}"
        assert why is None or why in said(sitl)
        assert aboard.errors == {}


@pytest.mark.parametrize("side", [1, -1])
def test_a_detour_keeps_within_the_fence_even_after_the_filter_restarts(vehicle, side):
    corners = [-30 + 9j * side, 230 + 9j * side, 230 - 80j * side, -30 - 80j * side]
    fence = [item(mavlink.MAV_CMD_NAV_FENCE_POLYGON_VERTEX_INCLUSION, x, 4) for x in corners]
    fence.append(item(mavlink.MAV_CMD_NAV_FENCE_CIRCLE_EXCLUSION, 150 - 60j * side, 10))
    with vehicle("boat", [waypoint(180)], {"FENCE_TYPE": 4, "AVOID_ENABLE": 0}) as (sitl, aboard):
        sitl.upload(fence, FENCE)
        sitl.set("FENCE_ENABLE", 1)
        sitl.wait(5)
        aboard.kill("safety_filter")
        aboard.start("safety_filter")
        sitl.until(lambda: "keep_out.robot_fence_1" in aboard.log("safety_filter"), 10)
        # On its own, the filter would pass this ship on the fence's side.
        craft = hear(sitl, aboard, Craft(100 - 2j * side, sitl.time + 27, -2 + 0j))
        sitl.until(lambda: sitl.position.real > 170, 120)
        assert craft.closest(sitl.path) >= 10
        assert max(side * place.imag for _, place in sitl.path) < 6
        assert not any("breach" in text.lower() for _, text in sitl.texts)
        sitl.set("FENCE_ENABLE", 0)
        sitl.until(lambda: aboard.log("safety_filter").count("robot_fence_1") > 1, 10)


def test_a_waypoint_that_is_moved_during_a_detour_is_followed(vehicle):
    with vehicle("boat", [waypoint(200), waypoint(200 + 50j)]) as (sitl, aboard):
        craft = hear(sitl, aboard, Craft(75, sitl.time + 27, -2 + 0j))
        sitl.until(lambda: sitl.mode == "GUIDED")
        sitl.upload([waypoint(100 - 100j), waypoint(200 - 100j)])
        sitl.until(lambda: sitl.mode == "AUTO")
        heading = cmath.rect(1, math.pi / 2 - sitl.last["ATTITUDE"].yaw)
        assert abs(cmath.phase((100 - 100j - sitl.position) / heading)) < 0.5
        sitl.until(lambda: sitl.item == 2)
        assert craft.closest(sitl.path) >= 10
        assert aboard.errors == {}


@pytest.mark.parametrize("by", ["item", "operator"])
def test_the_missions_speed_outlasts_a_detour(vehicle, by):
    slower = [item(mavlink.MAV_CMD_DO_CHANGE_SPEED, None, 1, 1.8)] * (by == "item")
    with vehicle("boat", [waypoint(10), *slower, waypoint(250)]) as (sitl, aboard):
        sitl.wait(10)
        if by == "operator":
            sitl.command(mavlink.MAV_CMD_DO_CHANGE_SPEED, 1, 1.8)
        sitl.wait(15)
        hear(sitl, aboard, Craft(sitl.position + 45, sitl.time + 25, -2 + 0j))
        for mode, pause in (("GUIDED", 5), ("AUTO", 15)):
            sitl.until(lambda mode=mode: sitl.mode == mode)
            sitl.wait(pause)
            assert sitl.speed == pytest.approx(1.8, abs=0.25)


def test_a_plane_without_an_airspeed_sensor_is_protected_in_a_head_wind(vehicle):
    weather = {"ARSPD_TYPE": 0, "ARSPD_USE": 0, "SIM_WIND_SPD": 10, "SIM_WIND_DIR": 90}
    with vehicle("plane", [TAKEOFF, waypoint(1800, 100)], weather) as (sitl, aboard):
        sitl.wait(50)
        craft = hear(sitl, aboard, Craft(sitl.position + 35 * sitl.speed, sitl.time + 35, -25 + 0j))
        sitl.until(lambda: sitl.time > craft.when and sitl.mode == "AUTO", 120)
        sitl.wait(3)
        assert craft.closest(sitl.path) >= 150
        assert said(sitl)[-1] == "clear, resuming at item 2"


def test_a_signed_link_steers_an_autopilot_that_takes_nothing_else(probe, tmp_path):
    (tmp_path / "key").write_text("open sesame\n")
    key = hashlib.sha256(b"open sesame").digest()
    with Sitl("boat", tmp_path, {"SYSID_THISMAV": 7}) as sitl:
        sitl.get_ready()
        sitl.station.setup_signing_send(7, 1, list(key), 1)
        sitl.wait(1)
        with Aboard(probe, sitl, tmp_path, mavlink_key_file="key", mavlink_system=7) as aboard:
            sitl.upload([waypoint(150)])
            sitl.select("AUTO")
            sitl.arm()
            craft = hear(sitl, aboard, Craft(90, sitl.time + 32, -2 + 0j))
            sitl.until(lambda: sitl.position.real > 130, 100)
            assert craft.closest(sitl.path) >= 10
            assert aboard.errors == {}
            unsigned = mavlink.MAVLink(None, 7, 196)
            hold = unsigned.command_long_encode(7, 1, 176, 0, 1, 4, 0, 0, 0, 0, 0)
            sitl.write(hold.pack(unsigned), port=1)
            sitl.wait(1)
            assert sitl.mode != "HOLD"
