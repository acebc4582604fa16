"""With any stage before the guard doing its worst, an assured start loses nothing."""

import math
from unittest.mock import patch

import pytest

from benchmarks import guarantee
from benchmarks.sabotage import dropping
from scbf_safety import Level, SafetyFilter, Track
from scbf_safety.decision.group import Group
from scbf_safety.model.reports import SPEED, TURN_RATE, planar_twist
from scbf_safety.world.tracks import Tracks
from test.fleet.sea import AHEAD, STOP, Boat, fleet_of, obstacle, said, tell, voyage

FAMILIES = ["crossing", "surge", "fast", "harbour"]


@pytest.mark.voyage
@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("saboteur", ["ramming", "nonsense", "raising", "dropping", "crashing"])
def test_nothing_is_lost_from_an_assured_start(saboteur, family):
    run = guarantee.run(family, saboteur, 4)
    assert run.starts_assured
    assert not run.breaks_the_theorem


@pytest.mark.parametrize("saboteur", ["ramming", "dropping"])
def test_without_the_guard_the_same_sabotage_loses(saboteur):
    assert guarantee.run("fast", saboteur, 4, guard="none").is_lost


def step_with(fleet, now, *reports, nominal=AHEAD):
    tell(fleet, now, "a", 0.5 * now + 0j, nominal=nominal)
    fleet.tracks(now, "map", reports)
    return fleet.step(now)


def test_a_dropped_report_is_an_obstacle_and_a_fault_until_its_next_is_covered():
    fleet = fleet_of("a")
    with dropping():
        step_with(fleet, 0.0, Track("ferry", 0.0, 60j, safety_radius=25))
        step_with(fleet, 1.0, Track("ferry", 1.0, 2 + 60j, safety_radius=25))
        step = step_with(fleet, 3.0)
    assert obstacle(step, "ferry") == pytest.approx((6 + 60j, 2, 25.4))
    assert "the tracker has left out ferry; the guard avoids" in said(step, Level.ERROR)
    step = step_with(fleet, 4.0, Track("ferry", 4.0, 8 + 60j, safety_radius=25))
    assert (step.obstacles.ids, step.faults) == (("ferry",), [])


def test_a_dropped_body_goes_when_it_is_said_to_be_lost_or_times_out():
    fleet = fleet_of("a", track_timeout=20)
    with patch.object(Tracks, "coast"):
        step_with(fleet, 0.0, Track("x", 0.0, 60j, 0j), Track("y", 0.0, -60j, 0j))
        fleet.lost(1.0, ["x"])
        assert [step_with(fleet, now).obstacles.ids for now in (19.0, 21.0)] == [("y",), ()]


def test_watching_names_a_dropped_report_and_assures_nobody():
    with dropping():
        step = step_with(fleet_of("a", guard="watch"), 0.0, Track("buoy", 0.0, 20 + 0j, 0j))
    assert (step.commands["a"], step.result.assured[0]) == (AHEAD, False)
    assert "left out buoy" in said(step, Level.ERROR)
    assert "a is not assured because of buoy" in said(step, Level.WARN)


def test_a_tracker_that_raises_loses_no_ship_that_reports_rarely():
    fleet = fleet_of("a")
    step_with(fleet, 0.0, Track("ship", 0.0, 60j, 1 + 0j))
    with patch.object(Tracks, "advance", side_effect=KeyError("ship")):
        step = step_with(fleet, 0.1)
        assert step_with(fleet, 0.2, nominal=STOP).commands == {"a": STOP}
    assert (step.result.refused[0], "a" in step.commands) == (True, True)
    assert "the step raised KeyError" in said(step, Level.ERROR)
    assert obstacle(step_with(fleet, 5.0), "ship")[:2] == pytest.approx((5 + 60j, 1))


@pytest.mark.parametrize(
    ("stage", "sent"), [((Tracks, "advance"), 1), ((SafetyFilter, "_propose"), 0)]
)
def test_without_a_way_out_it_gets_the_methods_command_or_else_none(stage, sent):
    fleet = fleet_of("a")
    with patch.object(*stage, side_effect=KeyError("ship")):
        assert len(step_with(fleet, 0.0, Track("wall", 0.0, 5 + 0j, 0j)).commands) == sent


def test_nonsense_that_arises_after_the_gate_is_never_sent():
    def spoil(self, safety, ramps, obstacles, commands, failure):
        result = step(self, safety, ramps, obstacles, commands, failure)
        commands["a"] = commands["a"] if failure else planar_twist(0.5, math.nan)
        return result

    step, fleet = Group.step, fleet_of("a")
    with patch.object(Group, "step", spoil):
        decided = step_with(fleet, 0.0)
    assert abs(decided.commands["a"][TURN_RATE]) <= 0.5
    assert "the command for a is not within its limits" in said(decided, Level.ERROR)


def test_a_vehicle_that_does_not_steer_is_not_assured():
    fleet, boat = fleet_of("a"), Boat(0j, 0.0, goal=-100j)
    boat.sail = lambda _command, period, _drift: Boat.sail(boat, AHEAD, period)
    *_, step = voyage(fleet, {"a": boat}, 8)
    assert step.result.guard_causes == {"a": ("<steering>",)}


@pytest.mark.voyage
@pytest.mark.parametrize("stage", ["add", "advance", "coast"])
def test_whichever_part_of_the_tracker_keeps_raising_the_ways_out_are_flown(stage):
    fleet, boat, closest = fleet_of("a"), Boat(0j, 0.0), math.inf

    def report(now):
        fleet.tracks(now, "map", [Track("ship", now, 40 - now + 0j, -1 + 0j)])

    with patch.object(Tracks, stage, side_effect=KeyError("ship")):
        for step in voyage(fleet, {"a": boat}, 50, before_step=report):
            assert step.result.assured[0]
            closest = min(closest, abs(40 - step.time - boat.position))
    assert 10 <= closest < 40


@pytest.mark.parametrize(("start", "wanted"), [(2.0, 5.0), (-2.0, -5.0), (4.5, 6.5)])
def test_the_speed_that_is_sent_is_the_one_that_was_checked(start, wanted):
    """The planner speeds up toward a quay, where a wider turn would no longer fit."""
    limits = {"turn_rate": 0.1, "min_speed": 2, "max_speed": 5, "acceleration": 0.3}
    basin = [-200, -70, 200, -70, 200, 70, -200, 70]
    fleet = fleet_of("a", limits=limits, separation=30, period=0.5, keep_in=basin, zone_margin=5)
    boat, speeds = Boat(200 - 28 * abs(start) - 40j, 0.0 if start > 0 else math.pi, start), []
    for tick in range(100):
        fleet.odometry("a", tick / 2, boat.odometry(tick / 2))
        fleet.nominal("a", tick / 2, planar_twist(wanted, 0.0))
        with passing_the_nominal():
            step = fleet.step(tick / 2)
        assert step.result.assured[0]
        speeds.append(step.commands["a"][SPEED])
        change = min(max(speeds[-1] - boat.speed, -0.15), 0.15)
        assert change == pytest.approx(step.result.acceleration[0] / 2)
        boat.sail(planar_twist(boat.speed + change / 2, step.commands["a"][TURN_RATE]), 0.5)
        boat.speed += change / 2
        assert max(abs(boat.position.real) - 200, abs(boat.position.imag) - 70) <= -5
    assert set(speeds) > {wanted}


def passing_the_nominal():
    def propose(self, bodies, *rest):
        commands, *others = work(self, bodies, *rest)
        commands["turn_rate"] = bodies["nominal_turn_rate"][: len(commands)]
        return commands, *others

    work = SafetyFilter._propose
    return patch.object(SafetyFilter, "_propose", propose)
