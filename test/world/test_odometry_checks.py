"""Odometry that is well-formed and wrong: jumps, frozen positions and misleading twists."""

import cmath
import math

import numpy as np
import pytest

from scbf_safety import Level
from scbf_safety.model.reports import planar_odometry, planar_twist
from test.fleet.sea import AHEAD, Boat, agent, fleet_of, obstacle, said, voyage
from test.world.tracking.feed import noise

HEADING = 2.0
V = cmath.rect(0.5, HEADING)


def listen(change, duration, name="a", **parameters):
    """A boat on a straight course, whose reports go through `change(now, report)`."""
    fleet = fleet_of("a", period=0.2, **parameters)
    for tick in range(round(duration / 0.2)):
        now = tick / 5
        fleet.odometry(name, now, change(now, planar_odometry(now, V * now, HEADING, 0.5)))
        if name != "a":
            fleet.odometry("a", now, planar_odometry(now, 900 + 0.5 * now, 0.0, 0.5))
        fleet.nominal("a", now, AHEAD)
        yield fleet.step(now)


def moved(report, by):
    x, y, *rest = report.pose
    return report._replace(pose=(x + by.real, y + by.imag, *rest))


def with_twist(report, linear):
    return report._replace(twist=(linear.real, linear.imag, *report.twist[2:]))


@pytest.mark.parametrize("lasting", [0.1, 4])
def test_a_wild_fix_is_bridged_by_dead_reckoning_and_named(lasting):
    steps = list(listen(lambda now, r: moved(r, 500j * (10 <= now < 10 + lasting)), 30))
    assert all(agent(step, "a")[0] == pytest.approx(V * step.time) for step in steps)
    assert "a/odom puts a 500 m from where it can be" in said(steps[50], Level.WARN)
    assert obstacle(steps[50], "a?")[0] == pytest.approx(V * 10 + 500j)
    assert (steps[-1].faults, steps[-1].obstacles.ids) == ([], ())


def test_a_twist_whose_parts_add_up_to_the_largest_number_is_dropped():
    (step,) = listen(lambda now, r: with_twist(r, 6e8 + 6e8j), 0.2)
    assert "a/odom: not finite" in [each.name for each in step.faults]


def test_a_new_place_that_holds_is_believed():
    *_, step = listen(lambda now, r: moved(r, 50j * (now >= 10)), 30)
    assert agent(step, "a")[0] == pytest.approx(V * step.time + 50j)
    assert (step.faults, step.obstacles.ids) == ([], ())


def test_a_wild_first_fix_is_given_up_at_once():
    steps = list(listen(lambda now, r: moved(r, 5e4j * (now == 0)), 1))
    assert agent(steps[2], "a")[0] == pytest.approx(V * 0.4)


def test_a_peer_in_doubt_is_avoided_in_both_places():
    *_, step = listen(lambda now, r: moved(r, 8j * (now >= 10)), 12, "p", peers=["p"])
    assert obstacle(step, "p")[0] == pytest.approx(V * step.time)
    assert obstacle(step, "p?")[0] == pytest.approx(V * step.time + 8j)


def test_a_coarse_fix_does_not_move_a_vehicle_whose_place_is_known():
    coarse = lambda now, r: moved(r, 4j)._replace(position_error=5.0) if now == 3 else r  # noqa: E731
    assert all(agent(s, "a")[0] == pytest.approx(V * s.time) for s in listen(coarse, 4))


def test_a_position_that_is_refreshed_slowly_is_carried_on_without_alarm():
    steps = list(listen(lambda now, r: planar_odometry(now, V * (now // 2 * 2), HEADING, 0.5), 60))
    assert all(agent(step, "a")[0] == pytest.approx(V * step.time) for step in steps[10:])
    assert not any(step.faults for step in steps)


def test_a_frozen_position_ends_in_lost_odometry():
    freeze = lambda now, r: planar_odometry(now, V * min(now, 5), HEADING, 0.5)  # noqa: E731
    *_, step = listen(freeze, 20)
    assert "position has not changed" in said(step, Level.ERROR)
    assert step.commands == {}


@pytest.mark.parametrize(("declared", "twist"), [("body", V), ("world", 0.5 + 0j)])
def test_a_twist_in_the_other_frame_is_read_rightly_and_named(declared, twist):
    *_, step = listen(lambda now, r: with_twist(r, twist), 6, twist_frame=declared)
    assert agent(step, "a")[1:] == pytest.approx((HEADING, 0.5))
    assert "twist_frame" in said(step, Level.WARN)


@pytest.mark.parametrize("twist", [-0.5 + 0j, 0.5j, 0.97 + 0j, 0.1 + 0j])
def test_a_twist_that_fits_neither_frame_gives_way_to_the_positions(twist):
    *_, step = listen(lambda now, r: with_twist(r, twist), 15)
    assert agent(step, "a")[1:] == pytest.approx((HEADING, 0.5))
    assert "contradicts its positions" in said(step, Level.WARN)


def test_a_noisy_twist_is_smoothed():
    error = noise(6)
    steps = list(listen(lambda now, r: with_twist(r, 0.5 + error(0.075)), 60))
    assert np.std([agent(step, "a")[1] for step in steps[50:]]) < math.radians(2.5)  # from 8.6°
    assert not any(step.faults for step in steps)


@pytest.mark.parametrize("seed", range(4))
def test_a_real_receivers_wander_and_corrections_raise_no_alarm(seed):
    error, wander = noise(seed), [0j]

    def receiver(now, report):
        wander[0] = 0.998 * wander[0] + error(0.04) + error(1.5) * (now % 30 == 0)
        return with_twist(moved(report, wander[0] + error(0.03)), 0.5 + error(0.03))

    assert not any(step.faults for step in listen(receiver, 300))


def test_a_wrong_twist_that_fits_the_other_frame_for_a_moment_stays_wrong():
    *_, step = listen(lambda now, r: with_twist(r, V if now > 15 else -0.5 + 0j), 25)
    assert agent(step, "a")[1:] == pytest.approx((HEADING, 0.5))
    assert "twist_frame" not in said(step, Level.WARN)


def test_a_zigzag_in_a_current_is_not_taken_for_noise():
    fleet, boat = fleet_of("a", drift=[0.0, 0.3], period=0.5), Boat(0j, 0.0)

    def zigzag(_name, _boat, now):
        return planar_twist(0.5, 0.5 if now % 1 else -0.5)

    for step in voyage(fleet, {"a": boat}, 30, drift=0.3j, nominal=zigzag):
        assert agent(step, "a") == pytest.approx((boat.position, boat.heading, 0.5))
