"""On ArduPilot's own simulator: the pilot takes over, or something dies, during a detour."""

from contextlib import contextmanager

import pytest
from pymavlink.dialects.v20 import ardupilotmega as mavlink

from test.autopilot.manners import steers
from test.inputs.nmea.sentences import degrees
from test.ros.ardupilot.aboard import Aboard
from test.ros.ardupilot.encounters import Meeting

pytestmark = [pytest.mark.voyage, pytest.mark.usefixtures("simulator")]
both = pytest.mark.parametrize("kind", ["boat", "plane"])


@pytest.fixture
def on_detour(probe, tmp_path):
    @contextmanager
    def sail(kind, **parameters):
        meeting = Meeting(kind, 8)
        with meeting.simulator(tmp_path, **parameters) as sitl:
            sitl.get_ready()
            with Aboard(probe, sitl, tmp_path) as aboard:
                aboard.each_tick.append(lambda: meeting.sight(sitl))
                meeting.set_off(sitl)
                sitl.until(lambda: sitl.mode == "GUIDED", 200)
                sitl.wait(3)
                yield sitl, aboard, meeting

    return sail


def said(sitl):
    return [text.removeprefix("SCBF: ") for _, text in sitl.texts if text.startswith("SCBF")]


def check_left_alone(sitl, aboard, since):
    assert [x for _, x in aboard.sent(since) if steers(x)] == []
    assert sitl.modes[-1][0] <= since


def check_holds_or_circles(sitl):
    """A boat keeps its place, and a plane flies round one."""
    sitl.wait(45)
    start, since = sitl.position, sitl.time
    sitl.wait(60)
    farthest = max(abs(place - start) for time, place in sitl.path if time > since)
    assert farthest < (250 if sitl.kind == "plane" else 6)
    assert sitl.kind == "boat" or sitl.last["GLOBAL_POSITION_INT"].relative_alt > 80_000
    assert sitl.mode == "GUIDED"


@pytest.mark.parametrize(("kind", "mode"), [("boat", "MANUAL"), ("plane", "RTL"), ("boat", "AUTO")])
def test_the_pilots_mode_stands(on_detour, kind, mode):
    with on_detour(kind) as (sitl, aboard, _):
        sitl.select(mode)
        since = sitl.time + 0.3
        sitl.wait(25)
        check_left_alone(sitl, aboard, since)
        assert "detour ended by a change of mode" in said(sitl)
        assert mode != "AUTO" or any(line.startswith("NOT avoiding") for line in said(sitl))
        assert aboard.errors == {}


@both
def test_the_pilots_own_target_ends_the_detour(on_detour, kind):
    with on_detour(kind) as (sitl, aboard, _):
        goal = sitl.position - (60 if kind == "boat" else 800)
        place = [round(each * 1e7) for each in degrees(goal)]
        reposition = sitl.system, 1, 3, mavlink.MAV_CMD_DO_REPOSITION, 0, 0, -1, 1, 0, 0
        for _ in range(3):  # a set-point that is already on its way may replace a boat's target
            sitl.station.command_int_send(*reposition, *place, 100 * (kind == "plane"))
            sitl.wait(0.73)
        since = sitl.time
        sitl.until(lambda: abs(sitl.position - goal) < (5 if kind == "boat" else 150), 90)
        check_left_alone(sitl, aboard, since)
        assert "detour stopped: the pilot set a target" in said(sitl)


def test_a_failsafe_is_not_fought(on_detour):
    with on_detour("boat", FS_ACTION=2, FS_THR_ENABLE=1) as (sitl, aboard, _):
        sitl.set("SIM_RC_FAIL", 1)
        sitl.until(lambda: sitl.mode == "HOLD", 10)
        since = sitl.time + 0.3
        sitl.wait(20)
        check_left_alone(sitl, aboard, since)


@both
@pytest.mark.parametrize("victim", ["safety_filter", "mavlink", "link"])
def test_after_a_failure_it_waits_for_the_operator(on_detour, kind, victim):
    with on_detour(kind) as (sitl, aboard, meeting):
        since, item = sitl.time + 1.5, sitl.item
        if victim == "link":
            aboard.is_cut = True
        else:
            aboard.kill(victim)
        check_holds_or_circles(sitl)
        assert ("robot: odometry" if victim == "mavlink" else "robot: detour") in aboard.errors
        if victim == "link":
            aboard.is_cut = False
        else:
            aboard.start(victim)
        sitl.wait(20)
        check_left_alone(sitl, aboard, since)
        sitl.select("AUTO")
        sitl.wait(1)
        assert sitl.item == item
        sitl.until(lambda: said(sitl)[-1] == "mission protected", 30)
        sitl.until(lambda: meeting.is_over(sitl), 300)
