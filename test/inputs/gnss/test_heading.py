"""A hull that lags and slides, with a receiver and a heading that may be slow, noisy or wrong."""

import cmath
import math

import numpy as np
import pytest

from scbf_safety.model.reports import Track
from test.inputs import making
from test.inputs.nmea.sentences import ORIGIN
from test.inputs.rig import Rig, faults, ticks
from test.outputs.hulls import Hull

pytestmark = pytest.mark.voyage

GNSS = {"fix_topic": "fix", "heading_topic": "heading", "geo_origin": list(ORIGIN)}
HULL = {"uncertainty": {"latency": 0.2, "turn_lag": 1.3}}
WRONG = {
    "reversed": lambda yaw: yaw + math.pi,
    "across": lambda yaw: yaw - math.pi / 2,
    "clockwise": lambda yaw: math.pi / 2 - yaw,
}


def voyage(
    told=float, start=0.3, every=2, noise=0.1, current=0j, antenna=0j, seed=0, helm=float,
    seconds=70, **parameters,
):  # fmt: skip
    """Past a buoy on the way to a far goal. Gives the closest pass, and each fault's start."""
    rig, rng = Rig(**GNSS | HULL | parameters), np.random.default_rng(seed)
    hull, way = Hull(0j, start, "turn_rate", current=current), cmath.rect(1, start)
    closest, began = math.inf, {}
    for count, now in enumerate(ticks(1, seconds)):
        if count % every == 0:
            if rig.settings.sensors.heading_topic:
                yaw = told(hull.heading + rng.normal(0, 0.01))
                rig.sense("heading", now, making.bare_heading(now, yaw))
            place = hull.position + antenna * cmath.rect(1, hull.heading)
            rig.sense("fix", now, making.fix(now, place + complex(*rng.normal(0, noise, 2))))
        rig.tracks(now, "map", [Track("buoy", now, (70 + 1j) * way, 0j)])
        rig.nominal("robot", now, hull.nominal(500 * way))
        step = rig.step(now)
        began = dict.fromkeys(faults(step), now) | began
        if command := step.commands.get("robot"):
            command = (*command[:5], helm(command[5]))
        hull.sail(command, 0.1)
        closest = min(closest, abs(hull.position - (70 + 1j) * way) / 8)
    return closest, began


@pytest.mark.parametrize("every", [1, 10], ids=["10 Hz", "1 Hz"])
@pytest.mark.parametrize("start", [0.0, math.pi / 4, 2.5])
@pytest.mark.parametrize("kind", WRONG)
def test_a_wrong_heading_is_named_and_the_course_stands_in(kind, start, every):
    """At 45°, a heading that counts clockwise is right until the boat turns."""
    closest, began = voyage(WRONG[kind], start, every, noise=0.02)
    assert began.keys() == {"heading: wrong heading", "heading: silent"}
    assert closest > 1


@pytest.mark.parametrize(
    "sea",
    [
        {"every": 10, "noise": 0.3},
        {"every": 10, "noise": 0.02, "heading_topic": ""},
        {"noise": 0.5},
        {"current": -1.2j, "drift": [0.0, 0.0]},
        {"antenna": -3 + 0j},
    ],
    ids=["1 Hz", "1 Hz without a heading", "noisy", "in a tide", "an antenna that tf lacks"],
)
@pytest.mark.parametrize("seed", [1, 2])
def test_a_sound_receiver_raises_no_fault(sea, seed):
    _, began = voyage(seed=seed, **sea)
    assert began.pop("robot: speed", 0) < 1.5  # the first two fixes show a speed, and no noise
    assert not began


@pytest.mark.parametrize("helm", [lambda rate: -rate, lambda _: 0.0], ids=["mirrored", "deaf"])
def test_a_fault_of_the_steering_is_still_the_steerings(helm):
    _, began = voyage(helm=helm, seconds=50)
    assert "robot: steering" in began
    assert not any(name.startswith("heading") for name in began)


def steered(rig, motion, seconds):
    """`motion(t)` gives the heading and the velocity over ground. Yields each step's faults."""
    place = 0j
    for now in ticks(1, seconds):
        yaw, velocity = motion(now)
        place += velocity / 10
        rig.sense("heading", now, making.compass(yaw))
        rig.sense("fix", now, making.fix(now, place))
        yield faults(rig.decide(now)).keys() - {"robot: steering", "robot: speed"}


def test_a_boat_that_meets_a_strong_current_keeps_its_heading():
    def motion(time):
        yaw = 0.85 * min(max(time - 16, 0) / 5, 1)
        return yaw, cmath.rect(2, yaw) - 1.5j * min(max(time - 15, 0) / 3, 1)

    assert not any(steered(Rig(**GNSS), motion, 50))


def test_so_does_one_in_a_three_point_turn_whose_commands_are_unknown():
    def motion(time):
        yaw = 0.25 * min(max(time - 10, 0), 12.5)
        return yaw, cmath.rect(-1.5 if 14 < time < 19 else 1.5, yaw)

    assert not any(steered(Rig(open_loop=True, **GNSS), motion, 40))


def straight(rig, start, end, speed, yaw, ordered):
    for now in ticks(start, end):
        rig.sense("heading", now, making.compass(yaw))
        rig.sense("fix", now, making.fix(now, speed * now + 0j))
        step = rig.decide(now, ordered) if ordered is not None else rig.step(now)
    return faults(step).keys() - {"robot: planner"}


@pytest.mark.parametrize(
    ("speed", "ordered"),
    [(2, -2.0), (2, 0.0), (2, None), (0.5, 1.5)],
    ids=["ordered astern", "adrift", "without a planner", "set back by a river"],
)
def test_a_vehicle_may_go_stern_first(speed, ordered):
    assert not straight(Rig(**GNSS), 1, 60, speed, math.pi, ordered)


def test_a_heading_that_is_mended_is_used_again():
    rig = Rig(**GNSS)
    assert not straight(rig, 1, 30, 2, 0.0, 2.0)
    assert "heading: wrong heading" in straight(rig, 30, 40, 2, math.pi, 2.0)
    assert not straight(rig, 40, 55, 2, 0.2, 2.0)
    assert rig.picture.vehicles["robot"].motion[2] == pytest.approx(0.2, abs=1e-3)


def test_a_heading_that_seemed_to_count_clockwise_is_used_again_once_it_no_longer_fits_that():
    def motion(time):
        course = 0.2 * min(max(time - 8, 0), 6)
        return -course if time < 20 else course, cmath.rect(2, course)

    found = list(steered(Rig(open_loop=True, **GNSS), motion, 30))
    assert "heading: wrong heading" in found[185]
    assert not found[-1]


def test_without_commands_a_wrong_heading_takes_longer_to_name():
    rig = Rig(open_loop=True, **GNSS)
    assert not straight(rig, 1, 15, 2, math.pi, 2.0)
    assert "heading: wrong heading" in straight(rig, 15, 35, 2, math.pi, 2.0)


def fixes_every(rig, interval, end):
    for now in ticks(1, end, interval):
        rig.sense("fix", now + 0.15, making.fix(now, 2 * now + 0j))
    return now


@pytest.mark.parametrize(
    ("interval", "parameters", "holds"),
    [(1.0, {}, 3.0), (0.5, {}, 1.5), (0.1, {}, 1.0), (1.0, {"source_timeout": 1.5}, 1.5)],
)
def test_a_fix_holds_for_three_of_its_intervals_unless_a_timeout_is_set(
    interval, parameters, holds
):
    rig = Rig(fix_topic="fix", **parameters)
    last = fixes_every(rig, interval, 15)
    assert rig.decide(last + holds - 0.05).commands
    assert not rig.decide(last + holds + 0.05).commands


@pytest.mark.parametrize(("interval", "parameters"), [(5.0, {}), (1.0, {"source_timeout": 1})])
def test_a_receiver_that_is_too_slow_is_told_the_cure(interval, parameters):
    rig = Rig(fix_topic="fix", **parameters)
    step = rig.decide(fixes_every(rig, interval, 61) + 0.2)
    assert "source_timeout" in faults(step)["fix: slow"]


def test_a_slow_receiver_does_not_lengthen_the_planners_timeout():
    rig = Rig(fix_topic="fix")
    last = fixes_every(rig, 1.0, 15)
    assert rig.decide(last + 0.2).commands
    assert not rig.step(last + 1.3).commands
