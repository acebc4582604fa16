"""Fixes in place of odometry. The true places come from geodesics, not from our projection."""

import cmath
import dataclasses
import math

import numpy as np
import pytest

from test.fleet.sea import agent
from test.inputs import making
from test.inputs.nmea.sentences import ORIGIN
from test.inputs.rig import Rig, faults, ticks

GNSS = {"fix_topic": "{agent}/fix", "geo_origin": list(ORIGIN)}
AIDS = {"heading_topic": "heading", "velocity_topic": "velocity"}


def circling(time):
    """Position, course and velocity at 2 m/s and 0.2 rad/s."""
    course = 0.2 * time
    return 100 + cmath.rect(10, course - math.pi / 2), course, cmath.rect(2, course)


def eastward(rig, start, end):
    for now in ticks(start, end):
        rig.sense("fix", now, making.fix(now, 2 * now + 0j))
        step = rig.decide(now)
    return step


@pytest.mark.parametrize(
    ("aids", "period", "noise", "allowed"),
    [
        ((), 0.1, 0.0, 0.01),
        ((), 1.0, 0.0, 0.03),
        ((), 0.2, 0.3, 0.4),
        (("imu",), 0.2, 0.3, 0.1),
        (("compass",), 0.2, 0.3, 0.1),
        (("velocity",), 0.2, 0.3, 0.01),
        (("imu", "velocity"), 1.0, 0.3, 0.01),
    ],
)
def test_the_course_does_not_lag_in_a_turn(aids, period, noise, allowed):
    topics = {"velocity_topic": "velocity"} if "velocity" in aids else {}
    topics |= {"heading_topic": "heading"} if {"imu", "compass"} & set(aids) else {}
    rig, rng = Rig(**GNSS, **topics, source_timeout=2), np.random.default_rng(1)
    for now in ticks(1, 30, period):
        place, course, velocity = circling(now)
        if "heading_topic" in topics:
            heading = making.imu(now, course) if "imu" in aids else making.compass(course)
            rig.sense("heading", now, heading)
        if "velocity" in aids:
            rig.sense("velocity", now, making.velocity(now, velocity))
        rig.sense("fix", now, making.fix(now, place + complex(*rng.normal(0, noise, 2))))
        if now > 10:
            rig.nominal("robot", now, (2.0, 0.0, 0.0, 0.0, 0.0, 0.2))
            step = rig.step(now)
            position, seen, speed = agent(step, "robot")
            assert abs(position - place) < 4 * noise + 0.001
            assert abs(cmath.rect(speed, seen) - velocity) < 2 * allowed
            assert not faults(step)


def test_the_first_fix_is_the_origin_of_the_whole_fleet():
    rig = Rig(fix_topic="{agent}/fix", agents=["a", "b"])
    for now in ticks(1, 2):
        rig.sense("a/fix", now, making.fix(now, 500 + 2 * (now - 1) + 0j))
        rig.sense("b/fix", now, making.fix(now, 500 + 2 * (now - 1) + 300j))
    step = rig.decide(now)
    assert step.frame == "map"
    assert agent(step, "a")[0] == pytest.approx(1.8, abs=0.01)
    assert agent(step, "b")[0] == pytest.approx(1.8 + 300j, abs=0.05)


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"status": making.make["NavSatStatus"](-1, 1)}, "fix: no fix"),
        ({"latitude": 0.0, "longitude": 0.0}, "fix: no fix"),
        ({"latitude": math.nan}, "fix: not finite"),
        ({"longitude": 181.0}, "fix: not finite"),
    ],
)
def test_no_fix_is_no_position_and_no_origin(change, fault):
    rig = Rig(fix_topic="fix")
    for now in ticks(1, 2):
        rig.sense("fix", now, dataclasses.replace(making.fix(now, 9000j), **change))
    step = rig.decide(now)
    assert fault in faults(step)
    assert (rig.geo_origin, step.commands, rig.dropped) == (None, {}, {"fix": 10})
    assert eastward(rig, 2, 3).commands


def test_silent_fixes_end_the_commands_until_the_receiver_is_back():
    rig = Rig(**GNSS)
    assert eastward(rig, 1, 3).commands
    silent = rig.decide(4.5)
    assert not silent.commands
    assert any("fix" in message for message in faults(silent).values())
    back = eastward(rig, 20, 20.3)
    assert agent(back, "robot") == pytest.approx((40.4, 0, 2), abs=0.01)


def test_a_receiver_that_restarts_on_another_clock_is_heard():
    rig = Rig(**GNSS)
    eastward(rig, 5000, 5002)
    for now in ticks(5004, 5005):
        rig.sense("fix", now, making.fix(now - 5003, 2 * now + 0j))
        step = rig.decide(now)
    assert agent(step, "robot") == pytest.approx((2 * now, 0, 2), abs=0.01)
    assert "use_sim_time" in faults(step)["fix: clock"]


def test_a_jump_of_the_fix_is_no_velocity():
    rig = Rig(**GNSS)
    eastward(rig, 1, 4)
    for now in ticks(4, 9):
        rig.sense("fix", now, making.fix(now, 2 * now + 30j))
        assert agent(rig.decide(now), "robot")[1:] == pytest.approx((0, 2), abs=0.02)


@pytest.mark.parametrize("garbage", [False, True], ids=["silent", "garbage"])
def test_without_its_heading_and_velocity_the_fixes_stand_in(garbage):
    rig = Rig(**GNSS, **AIDS)
    for now in ticks(1, 6):
        if now < 3 or garbage:
            wrong = 0.0 if now < 3 else math.nan
            rig.sense("heading", now, making.compass(wrong))
            rig.sense("velocity", now, making.velocity(now, 2 + wrong + 0j))
        rig.sense("fix", now, making.fix(now, 2 * now + 0j))
        step = rig.decide(now)
    assert agent(step, "robot")[1:] == pytest.approx((0, 2), abs=0.01)
    assert {"heading: silent", "velocity: silent"} <= faults(step).keys()
    assert bool(rig.dropped) == garbage


def test_far_from_the_origin_a_heading_is_from_true_north():
    rig, place, seen = Rig(**GNSS, **AIDS), making.fix(0, 100e3 + 0j), []
    for now in ticks(1, 2):
        rig.sense("heading", now, making.compass(math.pi / 2))
        rig.sense("velocity", now, making.velocity(now, 2j))
        north = place.latitude + 2 * now / 111_340
        rig.sense("fix", now, dataclasses.replace(place, header=making.header(now), latitude=north))
        seen.append(agent(rig.decide(now), "robot"))
    (first, _, _), (last, course, _) = seen[0], seen[-1]
    assert course == pytest.approx(cmath.phase(last - first), abs=1e-3)
    assert course - math.pi / 2 > 0.02


def test_an_origin_with_the_longitude_first_is_named():
    step = eastward(Rig(fix_topic="fix", geo_origin=list(ORIGIN[::-1])), 1, 2)
    assert "geo_origin is [latitude, longitude]" in faults(step)["fix: far"]


@pytest.mark.parametrize("echo", [0.0, 1e-7], ids=["the same stamp", "a rounded stamp"])
@pytest.mark.parametrize("aids", [{}, AIDS], ids=["fixes alone", "with heading and velocity"])
def test_messages_that_come_twice_change_nothing(aids, echo):
    def state(delays):
        rig = Rig(**GNSS, **aids)
        for now in ticks(1, 5):
            place, course, velocity = circling(now)
            for stamp in np.add(now, delays):
                if aids:
                    rig.sense("heading", now, making.imu(stamp, course))
                    rig.sense("velocity", now, making.velocity(stamp, velocity))
                rig.sense("fix", now, making.fix(stamp, place))
        return rig.picture.vehicles["robot"].motion

    assert state([0, echo]) == pytest.approx(state([0]), abs=1e-4)
    assert state([0])[3] == pytest.approx(0.2, abs=0.02)


def test_a_compass_that_starts_long_after_the_last_velocity_adds_no_swing_to_it():
    rig = Rig(**GNSS, **AIDS, source_timeout=1)
    rig.tf(0, ("base_link", "gps", -3 + 0j, 0.0), static=True)
    rig.sense("velocity", 1.0, making.velocity(1.0, 2 + 0j))
    rig.sense("heading", 1.95, making.compass(0.0))
    rig.sense("fix", 1.95, making.fix(1.95, 10 + 0j))
    assert agent(rig.decide(1.95), "robot") == pytest.approx((13, 0, 2), abs=0.01)
