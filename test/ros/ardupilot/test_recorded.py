"""Both nodes over DDS, on MAVLink from ArduPilot's simulator. These need no simulator."""

import json
from itertools import pairwise

import numpy as np
import pytest
import shapely
from std_msgs.msg import Bool

from scbf_safety.msg import ControlChange
from scbf_safety.ros.shared import qos
from test.autopilot.manners import SETPOINTS, check_manners, steers
from test.ros.ardupilot.aboard import Aboard
from test.ros.ardupilot.playback import AUTO, GUIDED, Playback, modes_asked

pytestmark = pytest.mark.voyage


def first_turn(messages):
    """The mean yaw rate, or roll, of the first two seconds of set-points."""
    setpoints = [x for _, x in messages if x.get_type() in SETPOINTS][:20]
    return np.mean([x.q[1] if hasattr(x, "q") else x.yaw_rate for x in setpoints])


def lines(aboard):
    return [x.text for _, x in aboard.sent() if x.get_type() == "STATUSTEXT"]


@pytest.mark.parametrize(("name", "other"), [("boat", "219000001"), ("plane", "OYCAT")])
def test_it_takes_over_turns_and_hands_back_as_on_the_simulator(probe, tmp_path, name, other):
    played, in_command = Playback(name), probe.hear("in_command", Bool, qos.LATCHED)
    with Aboard(probe, played, tmp_path) as aboard:
        played.until(lambda: not played.left, 200)
    (taken, first), (given, second) = modes_asked(aboard.sent())
    (taken_then, _), (given_then, _) = modes_asked(played.sent_then)
    assert (first, second) == (GUIDED, AUTO)
    assert taken == pytest.approx(taken_then, abs=1.5)
    assert given == pytest.approx(given_then, abs=8)
    assert first_turn(aboard.sent()) == pytest.approx(first_turn(played.sent_then), rel=0.4)
    assert all(taken <= t <= given + 1 for t, x in aboard.sent() if x.get_type() in SETPOINTS)
    changes = [b.data for a, b in pairwise(in_command) if a != b]
    assert changes == [True, False]
    assert lines(aboard)[-2:] == [
        f"SCBF: avoiding {other}",
        f"SCBF: clear, resuming at item {2 + (name == 'plane')}",
    ]
    check_manners(message for _, message in aboard.sent())


def test_after_the_pilots_change_of_mode_nothing_steers(probe, tmp_path):
    played = Playback("pilot")
    with Aboard(probe, played, tmp_path) as aboard:
        played.until(lambda: played.mode not in (AUTO, GUIDED))
        since = played.time + 0.3
        played.until(lambda: not played.left)
    assert [mode for _, mode in modes_asked(aboard.sent())] == [GUIDED]
    assert not any(steers(message) for _, message in aboard.sent(since))
    assert aboard.warnings["robot: unprotected"][1].startswith("robot is not protected")
    assert aboard.errors == {}


@pytest.mark.parametrize(("victim", "cause"), [("link", "link"), ("safety_filter", "filter")])
def test_a_broken_detour_is_named_and_not_taken_up_again(probe, tmp_path, victim, cause):
    played = Playback("boat")
    with Aboard(probe, played, tmp_path) as aboard:
        played.until(lambda: played.mode == GUIDED)
        played.wait(1)
        since = played.time + 1.5
        aboard.is_cut = victim == "link"
        if not aboard.is_cut:
            aboard.kill(victim)
        played.wait(6)
        aboard.is_cut = False
        played.until(lambda: not played.left)
    assert not any(steers(message) for _, message in aboard.sent(since))
    assert f"the {cause} is" in aboard.errors["robot: detour"][1]


def test_the_fence_becomes_zones_and_a_restarted_filter_gets_them_again(probe, tmp_path):
    played, told = (
        Playback("boat"),
        probe.hear("safety_filter/settings", ControlChange, qos.LATCHED),
    )

    def zones():
        known = json.loads(told[-1].new_value)["parameters"] if told else {}
        found = (known.get(name) for name in ("keep_in", "keep_out.robot_fence_1"))
        return [shapely.Polygon(np.reshape(each, (-1, 2))) for each in found if each]

    with Aboard(probe, played, tmp_path) as aboard:
        for _ in range(2):
            water, land = played.until(zones, 20)
            assert water.bounds == pytest.approx((-500, -500, 500, 500), abs=1)
            assert land.bounds == pytest.approx((-20, -220, 20, -180), abs=1)
            aboard.kill("safety_filter")
            told.clear()
            aboard.start("safety_filter")


def test_the_ground_station_hears_of_a_silent_source_instead_of_protection(probe, tmp_path):
    played = Playback("pilot")
    with Aboard(probe, played, tmp_path, feed_timeout=1.0) as aboard:
        played.until(lambda: "SCBF: may miss traffic: no data on obstacles" in lines(aboard), 12)
        played.wait(3)
        assert lines(aboard)[-1].startswith("SCBF: may miss traffic")
