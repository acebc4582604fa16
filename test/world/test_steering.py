"""Vehicles that do not do as they are told, and honest ones that only seem not to."""

import math
from collections import deque
from dataclasses import dataclass

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scbf_safety import Level, Status, Track
from scbf_safety.model.reports import SPEED, TURN_RATE, planar_twist
from test.fleet.sea import Boat, fleet_of, said, tell, voyage

PERIOD = 0.2


@dataclass
class Hull(Boat):
    """Its turn rate follows `answer(now, command)`, late and through a lag."""

    answer: object = staticmethod(lambda now, command: command)
    delay: float = 0.0
    lag: float = 0.0

    def __post_init__(self):
        super().__post_init__()
        self.now, self.queue = 0.0, deque([0.0] * round(self.delay / PERIOD))

    def sail(self, command, period, drift=0j):
        self.queue.append(command[TURN_RATE])
        wanted, self.now = self.answer(self.now, self.queue.popleft()), self.now + period
        rate = wanted + (self.turn_rate - wanted) * math.exp(-period / (self.lag or 1e-9))
        super().sail(planar_twist(command[SPEED], rate), period)


def meet(a, b=None, duration=160, buoys=(), nominal=None, **parameters):
    """The steps, and the least distance from `a` to `b` or a buoy."""
    boats = {"a": a} | ({"b": b} if b else {})
    fleet, steps, closest = fleet_of(*boats, period=PERIOD, **parameters), [], math.inf

    def radar(now):
        fleet.tracks(now, "map", [Track(f"buoy {p}", now, p, 0j) for p in buoys])

    for step in voyage(fleet, boats, duration, nominal=nominal, before_step=radar):
        steps.append(step)
        closest = min(closest, *(abs(a.position - p) for p in (*buoys, b.position if b else 1e9)))
    return steps, closest


def oncoming():
    return Boat(90 + 1j, math.pi)


@pytest.mark.parametrize("pilot", [0.0, 0.003, -0.003])
def test_a_vehicle_that_does_not_follow_is_named_and_the_others_give_way(pilot):
    steps, closest = meet(Hull(0j, 0.0, answer=lambda now, command: pilot), oncoming())
    assert closest >= 10
    assert "a does not follow its turn commands" in said(steps[400], Level.ERROR)
    assert (steps[400].agents.ids, steps[400].obstacles.ids) == (("b",), ("a",))
    assert "a" in steps[400].commands


def test_a_pilot_who_turns_unbidden_is_no_mirrored_vehicle():
    hull = Hull(0j, 0.0, answer=lambda now, command: 0.3 if now > 20 else command)
    steps, _ = meet(hull, duration=60)
    assert "does not follow" in said(steps[125], Level.ERROR)
    assert not any("north-east-down" in said(step, Level.ERROR) for step in steps)


def test_a_vehicle_that_follows_again_is_taken_back():
    hull = Hull(0j, 0.0, goal=1e3j, answer=lambda now, command: command * (now > 20))
    steps, _ = meet(hull, Boat(500 + 0j, 0.0), 30)
    assert "does not follow" in said(steps[99], Level.ERROR)
    assert (steps[-1].agents.ids, steps[-1].faults) == (("a", "b"), [])


def test_a_vehicle_that_stops_following_after_many_good_turns_is_found_soon():
    hull = Hull(0j, 0.0, answer=lambda now, command: command * (now < 60))
    weave = lambda name, boat, now: planar_twist(0.5, 0.4 * math.sin(now / 3))  # noqa: E731
    steps, _ = meet(hull, duration=66, nominal=weave)
    assert not any(step.faults for step in steps[:300])
    assert "does not follow" in said(steps[-1], Level.ERROR)


@pytest.mark.parametrize(
    "answer", [lambda now, r: r / 5, lambda now, r: max(-0.06, min(r, 0.06))], ids=["gain", "limit"]
)
def test_a_weak_vehicle_is_planned_with_what_it_delivers(answer):
    steps, closest = meet(Hull(0j, 1.0, goal=1e3, answer=answer), buoys=[30 + 4j, 55 - 8j])
    assert closest >= 10
    assert any("of the commanded rate" in said(step, Level.WARN) for step in steps)


@pytest.mark.parametrize("lateness", [{"delay": 1.8}, {"lag": 2.4}], ids=str)
def test_a_late_vehicle_is_planned_with_its_lateness(lateness):
    steps, closest = meet(Hull(0j, 1.0, goal=1e3, **lateness), buoys=[30 + 4j, 55 - 8j])
    assert closest >= 10
    assert "later than declared" in said(steps[-1], Level.WARN)


def test_declared_lateness_is_no_fault():
    uncertainty = {"latency": 1.0, "turn_lag": 1.5}
    hull = Hull(0j, 1.0, goal=1e3, delay=1.0, lag=1.5)
    steps, _ = meet(hull, buoys=[30 + 4j], uncertainty=uncertainty)
    assert not any(step.faults for step in steps)


@pytest.mark.parametrize("company", [None, Boat(-500j, 0.0)])
def test_a_mirrored_vehicle_is_told_apart_and_still_protected(company):
    def planner(name, boat, now):
        return planar_twist(0.5, boat.nominal()[TURN_RATE] * (-1 if name == "a" else 1))

    hull = Hull(0j, 0.0, answer=lambda now, command: -command)
    steps, closest = meet(hull, company, buoys=[45 + 2j], nominal=planner)
    assert closest >= 10
    assert "north-east-down" in said(steps[-1], Level.ERROR)
    assert hull.position.real > 65


def seaway(seed):
    random = np.random.default_rng(seed)
    return lambda now, r: r + 0.15 * math.sin(1.3 * now) + random.normal(0, 0.05)


@pytest.mark.parametrize(
    "honest",
    [
        {"answer": lambda now, r: 0.9 * r, "lag": 0.7, "delay": 0.2},
        {"answer": lambda now, r: r + 0.06},
        {"answer": lambda now, r: r * (abs(r) > 0.03)},
        {"answer": seaway(1), "lag": 0.3},
        {"answer": seaway(2)},
    ],
    ids=["sluggish", "weather helm", "dead band", "seaway and lag", "seaway"],
)
def test_an_honest_hull_raises_no_alarm(honest):
    steps, _ = meet(Hull(0j, 0.7, goal=1e3, **honest), oncoming(), 200, [60 - 9j])
    assert any(step.result.overridden[0] for step in steps)
    assert {fault.message for step in steps for fault in step.faults} == set()


def test_a_vehicle_without_way_on_is_not_judged():
    hull = Hull(0j, 0.0, speed=0.05, goal=1e3j, answer=lambda now, command: 0.0)
    assert not any(step.faults for step in meet(hull, duration=30)[0])


def test_a_loss_by_a_vehicle_that_does_not_follow_shows_while_another_obeys():
    fleet, inside = fleet_of("a", "b"), []
    for tick in range(1000):
        now = tick / 10
        tell(fleet, now, "a", now / 2 + 0j)
        tell(fleet, now, "b", now / 2 + 500j)
        fleet.tracks(now, "map", [Track("buoy", now, 40 + 0j, 0j)])
        step = fleet.step(now)
        inside += [step] * (abs(now / 2 - 40) < 9)
    assert {step.result.status for step in inside} == {Status.SEPARATION_LOST}
    result = inside[0].result
    statuses = dict(zip(result.ids, result.agent_status, strict=True))
    assert statuses == {"a": Status.SEPARATION_LOST, "b": Status.NOMINAL}
    assert [(pair.first, pair.second) for pair in result.pairs] == [("a", "buoy")]
    assert list(result.plans) == ["b"]
    assert "separation is lost; it is being led out (because of buoy)" in said(
        inside[0], Level.ERROR
    )


def watched(hull, duration, wanted, **parameters):
    """Yields each step, and the watch. `wanted(now)` is the planner's speed and turn rate."""
    fleet = fleet_of("a", period=PERIOD, **parameters)
    planner = lambda name, boat, now: planar_twist(*wanted(now))  # noqa: E731
    for step in voyage(fleet, {"a": hull}, duration, nominal=planner):
        yield step, fleet.picture.agents["a"].steering


def zigzag(half_period, speed=0.5):
    return lambda now: (speed, 0.5 * (-1) ** int(now / half_period))


@settings(max_examples=25, derandomize=True, deadline=None, database=None)
@given(
    latency=st.floats(0, 3),
    lag=st.floats(0, 10),
    shares=st.tuples(st.floats(0, 1), st.floats(0, 1)),
    half_period=st.floats(0.6, 12),
    trim=st.sampled_from([0.0, 0.001, -0.004]),
)
def test_a_hull_that_is_no_later_than_declared_is_planned_as_declared(
    latency, lag, shares, half_period, trim
):
    hull = Hull(0j, 0.0, delay=latency * shares[0], lag=lag * shares[1])
    wanted = lambda now: (0.5, trim) if now < 12 else zigzag(half_period)(now - 12)  # noqa: E731
    for step, watch in watched(hull, 60, wanted, uncertainty={"latency": latency, "turn_lag": lag}):
        assert not step.faults
        assert watch.response.gain > 0.5


@pytest.mark.parametrize("half_period", [1.0, 3.0, 8.0])
@pytest.mark.parametrize("lag", [0.9, 4.0])
def test_a_quick_reversal_of_the_rudder_is_no_disobedience(half_period, lag):
    hull = Hull(0j, 0.0, lag=lag)
    assert all(watch.follows for _, watch in watched(hull, 40, zigzag(half_period)))


def test_a_standing_start_raises_no_alarm():
    @dataclass
    class Starting(Hull):
        def sail(self, command, period, drift=0j):
            speed = min(self.speed + 0.02 * period, 0.5)
            super().sail(planar_twist(speed, command[TURN_RATE] * (speed / 0.5) ** 2), period)

    assert not any(x.faults for x, _ in watched(Starting(0j, 0.0, speed=0.0), 50, zigzag(4)))


@pytest.mark.parametrize("speed", [-0.5, 0.0], ids=["astern", "under tow"])
def test_nothing_is_learnt_unless_it_is_driven_ahead(speed):
    @dataclass
    class Moved(Hull):
        def sail(self, command, period, drift=0j):
            super().sail(planar_twist(speed or 0.5, -command[TURN_RATE]), period)

    hull = Moved(0j, 0.0, speed=speed or 0.5)
    assert not any(watch.departs for _, watch in watched(hull, 30, zigzag(4, speed)))


@pytest.mark.parametrize("gain", [0.0, 0.3, -1.0])
def test_a_verdict_ends_with_the_first_turn_that_refutes_it(gain):
    hull = Hull(0j, 0.0, answer=lambda now, command: command * (gain if now < 20 else 1))
    departs = {step.time: watch.departs for step, watch in watched(hull, 24, zigzag(4))}
    assert departs[19.8]
    assert not any(value for time, value in departs.items() if time > 22)


@pytest.mark.parametrize(("gain", "lasts"), [(0.0, 100), (0.3, 375)])
def test_a_verdict_that_no_turn_tests_fades(gain, lasts):
    hull = Hull(0j, 0.0, answer=lambda now, command: command * gain)
    wanted = lambda now: zigzag(4)(now) if now < 20 else (0.5, 0.0)  # noqa: E731
    last = max(step.time for step, _ in watched(hull, 450, wanted) if step.faults)
    assert last == pytest.approx(20 + lasts, abs=20)


def test_a_filter_that_is_not_obeyed_shares_no_plan():
    steps, _ = meet(Hull(0j, 0.0, answer=lambda now, command: 0.0), duration=60, buoys=[45 + 1j])
    assert {bool(step.result.plans) for step in steps if step.faults} == {False}
    assert {bool(step.result.plans) for step in steps if not step.faults} == {True}


@pytest.mark.parametrize(("speed", "asked", "named"), [(0.0, 0.8, False), (0.5, 3.0, True)])
def test_a_speed_that_the_limits_do_not_foretell_passes_and_is_planned_with(speed, asked, named):
    fleet = fleet_of("a")
    tell(fleet, 0, "a", speed=speed, nominal=planar_twist(asked, 0.0))
    step = fleet.step(0)
    times, x, _ = step.result.plans["a"][-2:].T
    assert step.commands["a"][SPEED] == asked
    assert np.diff(x) / np.diff(times) == pytest.approx(asked, rel=0.05)
    assert ("a is asked for 3 m/s, but its limits.max_speed" in said(step, Level.WARN)) == named
