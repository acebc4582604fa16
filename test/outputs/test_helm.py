"""`steering: course` and `axes: ned`, in closed loop."""

import cmath
import itertools
import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from scbf_safety.inputs.ned import enu_odometry
from scbf_safety.model.reports import Odometry, Track
from test.inputs.rig import LAUNCH, Rig, faults, ticks
from test.outputs.hulls import DELAY, SLIDE_LAG, TURN_LAG, Hull

DECLARED = {"uncertainty": {"latency": DELAY, "turn_lag": TURN_LAG + SLIDE_LAG}}
EAST = (2.0, 0.0, 0.0, 0.0, 0.0, 0.0)


def swap(count, autopilot, filtered=True, **hull):
    """Boats cross a circle. Returns the closest approach in separations, and where they end."""
    names, places = "abcd"[:count], [cmath.rect(30, k * 6.6 / count) for k in range(count)]
    steering = "turn_rate" if autopilot == "turn_rate" else "course"
    axes = "ned" if hull.get("ned") else "enu"
    rig = Rig(agents=list(names), steering=steering, axes=axes, **DECLARED)
    rig.enabled = filtered
    hulls = [Hull(place, cmath.phase(-place), autopilot, **hull) for place in places]
    closest, arrived = math.inf, set()
    for now in ticks(1, 41):  # a third longer than the straight line takes
        for name, each, start in zip(names, hulls, places, strict=True):
            rig.odometry(name, now, each.odometry(now))
            rig.nominal(name, now, each.nominal(-2 * start))
        step = rig.step(now)
        assert not step.faults
        for name, each in zip(names, hulls, strict=True):
            each.sail(step.commands[name], 0.1)
        pairs = itertools.combinations(hulls, 2)
        closest = min(closest, *(abs(a.position - b.position) for a, b in pairs))
        arrived |= {h for h, p in zip(hulls, places, strict=True) if (h.position / p).real < -1}
        if len(arrived) == count:
            return closest / LAUNCH["separation"], [each.position for each in hulls]
    raise AssertionError("not all have crossed")


@pytest.mark.parametrize("autopilot", ["heading", "course"])
@pytest.mark.parametrize(("count", "tau", "current"), [(2, 0.8, 0j), (4, 1.5, 0j), (2, 3.0, 0.3j)])
def test_hulls_under_course_autopilots_of_unknown_gain_keep_apart(autopilot, count, tau, current):
    assert swap(count, autopilot, tau=tau, current=current)[0] > 1


def test_without_the_filter_they_do_not():
    assert swap(2, "course", filtered=False)[0] < 0.5


@pytest.mark.parametrize("autopilot", ["turn_rate", "course"])
def test_north_east_down_sails_the_very_same_way(autopilot):
    closest, ends = swap(2, autopilot, ned=True)
    assert closest > 1
    assert ends == pytest.approx(swap(2, autopilot)[1], abs=0.01)


def test_a_banked_climb_is_the_same_motion_in_both_conventions():
    attitude, body = Rotation.from_euler("ZYX", [0.7, 0.2, -0.5]), np.array([20.0, 1.0, 2.0])
    report = Odometry(1.0, "map_ned", (1, 2, -3, *attitude.as_quat()), (*body, 0, 0, 0))
    converted = enu_odometry(report, world_twist=False)
    north, east, down = attitude.apply(body)
    assert (converted.frame, *converted.pose[:3]) == ("map", 2, 1, 3)
    velocity = Rotation.from_quat(converted.pose[3:]).apply(converted.twist[:3])
    assert velocity == pytest.approx([east, north, -down])


def answer(rig, nominal, heading=0.0, now=1.0):
    rig.sail(now, 0j, heading)
    rig.nominal("robot", now, nominal)
    step = rig.step(now)
    return step, step.commands.get("robot")


def test_a_safe_velocity_comes_out_as_it_went_in():
    wanted = (1.9, 0.4, -0.1, 0.0, 0.0, 0.05)
    assert answer(Rig(steering="course"), wanted)[1] == wanted


def test_a_course_astern_is_led_round_at_the_turn_limit():
    _, (east, north, *_) = answer(
        Rig(steering="course", course_time_constant=2), (-2, -0.1, *EAST[2:])
    )
    assert cmath.polar(complex(east, north)) == pytest.approx((2, -0.8), abs=0.01)


def test_the_velocity_is_in_the_vehicles_own_frame():
    rig = Rig(steering="course", frame="map", overrides={"robot": {"origin": [0, 0, math.pi / 2]}})
    rig.tracks(1.0, "map", [Track("buoy", 1.0, -1 + 14j, 0j)])
    _, (east, north, *_) = answer(rig, EAST)
    assert east > 1
    assert north < -0.1


def test_a_stop_passes_without_odometry_and_nothing_else_does():
    rig = Rig(steering="course")
    for nominal, sent in ((EAST, {}), ((0.0,) * 6, {"robot": (0.0,) * 6})):
        rig.nominal("robot", 1.0, nominal)
        assert rig.step(1.0).commands == sent


def test_without_odometry_not_even_a_bypass_makes_up_a_course_to_loiter_on():
    rig = Rig(steering="course", on_planner_loss="loiter")
    rig.enabled = False
    rig.nominal("robot", 1.0, EAST)
    assert [rig.step(now).commands for now in (1.0, 3.0)] == [{"robot": EAST}, {}]


def test_a_climb_on_the_spot_gets_no_speed_from_a_turn_that_the_filter_wants():
    rig = Rig(steering="course")
    rig.tracks(1.0, "map", [Track("buoy", 1.0, 12 + 1j, 0j)])
    step, command = answer(rig, (0.0, 0.0, 0.5, 0.0, 0.0, 0.0))
    assert step.result.overridden[0]
    assert command == (0.0, 0.0, 0.5, 0.0, 0.0, 0.0)


def test_a_velocity_of_nan_is_dropped():
    step, command = answer(Rig(steering="course"), (math.nan, *EAST[1:]))
    assert command is None
    assert "cmd_vel_nominal: not finite" in faults(step)


@pytest.mark.parametrize("rule", ["silence", "loiter"])
def test_a_lost_planner(rule):
    rig, hull = Rig(steering="course", on_planner_loss=rule), Hull(0j, 0.0, "heading")
    rig.nominal("robot", 1.0, EAST)
    for now in ticks(1, 41):
        rig.odometry("robot", now, hull.odometry(now))
        commands = rig.step(now).commands
        hull.sail(commands.get("robot"), 0.1)
    assert bool(commands) == (rule == "loiter")
    assert abs(hull.turn_rate) == pytest.approx(0.2 if commands else 0, abs=0.01)


@pytest.mark.parametrize("autopilot", ["heading", "course"])
@pytest.mark.parametrize("heading", [0.6, 2.0, -2.8])
def test_a_twist_in_the_world_frame_does_not_mislead_the_helm(autopilot, heading):
    rig, hull = Rig(steering="course", **DECLARED), Hull(0j, heading, autopilot)
    for now in ticks(1, 41):
        report = hull.odometry(now)
        twist = (hull.velocity.real, hull.velocity.imag, *report.twist[2:])
        rig.odometry("robot", now, report._replace(twist=twist))
        rig.nominal("robot", now, hull.nominal(cmath.rect(1e4, heading)))
        step = rig.step(now)
        hull.sail(step.commands["robot"], 0.1)
        assert "robot: steering" not in faults(step)
        assert abs(hull.heading - heading) < math.radians(1)
    assert "world frame" in faults(step)["robot: odometry"]


@pytest.mark.parametrize("noise", [0.0, 0.5])
def test_nor_does_it_after_a_start_to_the_east_where_both_frames_fit(noise):
    rig, hull = Rig(steering="course", **DECLARED), Hull(0j, 0.0, "course")
    rng = np.random.default_rng(0)
    for now in ticks(1, 41):
        report = hull.odometry(now)
        pose = (*(report.pose[:2] + rng.normal(0, noise, 2)), *report.pose[2:])
        twist = (hull.velocity.real, hull.velocity.imag, *report.twist[2:])
        rig.odometry("robot", now, report._replace(pose=pose, twist=twist))
        rig.nominal("robot", now, hull.nominal(1e4 if now < 16 else 1e4j))
        step = rig.step(now)
        hull.sail(step.commands["robot"], 0.1)
        assert "robot: steering" not in faults(step)
        assert hull.heading < math.radians(115)
    assert hull.heading == pytest.approx(math.pi / 2, abs=0.02)


@pytest.mark.parametrize("heading", [0.0, 0.3, 2.0])
def test_a_course_autopilot_that_crabs_from_the_start_is_left_alone(heading):
    rig = Rig(steering="course", **DECLARED)
    hull = Hull(0j, heading, "course", current=cmath.rect(1.6, heading + math.pi / 2))
    wanted = cmath.rect(2.0, cmath.phase(hull.velocity))
    for now in ticks(1, 16):
        rig.odometry("robot", now, hull.odometry(now))
        rig.nominal("robot", now, (wanted.real, wanted.imag, *EAST[2:]))
        step = rig.step(now)
        hull.sail(step.commands["robot"], 0.1)
        assert not step.faults
    assert hull.heading == pytest.approx(heading, abs=0.01)
