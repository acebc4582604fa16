"""A pilot takes a boat over, says so, and hands it back."""

import math
from dataclasses import dataclass

import pytest

from scbf_safety import ControlChange, Level, Track
from scbf_safety.model.reports import TURN_RATE, planar_twist
from test.fleet.sea import Boat, fleet_of, said, tell, voyage
from test.inputs import making
from test.inputs.nmea.sentences import ORIGIN
from test.inputs.rig import Rig, faults, ticks


@dataclass
class Piloted(Boat):
    """It follows its `pilot`'s command while there is one, and its turn rate lags."""

    pilot: tuple | None = None
    lag: float = 0.0
    gain: float = 1.0

    def sail(self, command, period, drift=0j):
        speed, *_, wanted = self.pilot or command
        share = 1 - math.exp(-period / self.lag) if self.lag else 1.0
        turn_rate = self.turn_rate + (self.gain * wanted - self.turn_rate) * share
        super().sail(planar_twist(speed, turn_rate), period, drift)


def slalom(_name, _boat, now):
    return planar_twist(0.5, 0.4 * math.sin(now / 2))


def test_the_others_give_way_at_once_and_count_on_it_again_at_once():
    fleet = fleet_of("a", "b")
    boats = {"a": Piloted(0j, 0.0, pilot=planar_twist(0.5, 0.0)), "b": Boat(25 + 0j, math.pi)}
    fleet.in_command("a", 0.0, False)
    least = math.inf
    for step in voyage(fleet, boats, 50):
        assert "a" in step.obstacles.ids
        assert list(step.result.plans) == ["b"]
        assert "a" in step.commands, "an autopilot may need a stream of commands to hand back to"
        assert "a is on manual" in said(step, Level.WARN)
        assert not said(step, Level.ERROR)
        least = min(least, abs(boats["a"].position - boats["b"].position))
    assert least >= 10
    fleet.in_command("a", 50.0, True)
    step = next(voyage(fleet, boats, 1, start=50))
    assert step.changes == [ControlChange(50.0, "a.in_command", False, True)]
    assert (step.agents.ids, step.diagnostics) == (("a", "b"), [])


@pytest.mark.parametrize("lag", [0.0, 1.0])
@pytest.mark.parametrize("turn", [-0.5, 0.0, 0.3])
def test_nothing_is_learnt_from_a_pilot(turn, lag):
    fleet = fleet_of("a", estimate_drift=True, uncertainty={"turn_lag": lag})
    boat = Piloted(0j, 0.0, lag=lag)

    def switch(now):
        boat.pilot = planar_twist(1.2, turn) if 5 <= now < 25 else None
        fleet.in_command("a", now, not boat.pilot)

    steps = list(voyage(fleet, {"a": boat}, 40, nominal=slalom, before_step=switch))
    assert [x.new for step in steps for x in step.changes] == [False, True]
    assert not [x for step in steps for x in step.faults if x.name == "a: steering"]
    assert not any(step.result.plans for step in steps[50:250])
    assert all(step.result.plans for step in steps[250:])
    assert not fleet.picture.agents["a"].steering.departs
    assert abs(steps[249].drift) < 0.01


@pytest.mark.parametrize(("told", "is_named"), [(0.0, False), (math.pi, True)])
def test_a_wrong_heading_is_named_under_a_pilot_though_the_planner_says_stop(told, is_named):
    rig = Rig(fix_topic="fix", heading_topic="heading", geo_origin=list(ORIGIN), period=0.5)
    rig.in_command("robot", 1.0, False)
    named = set()
    for now in ticks(1, 40, 0.5):
        rig.sense("heading", now, making.bare_heading(now, told))
        rig.sense("fix", now, making.fix(now, 2 * now + 0j))
        named |= faults(rig.decide(now, speed=0.0)).keys()
    assert ("heading: wrong heading" in named) == is_named


def test_what_was_known_of_the_hull_outlasts_a_takeover():
    fleet, boats = fleet_of("a"), {"a": Piloted(0j, 0.0, gain=0.5)}
    *_, step = voyage(fleet, boats, 30, nominal=slalom)
    assert "of the commanded rate" in said(step, Level.WARN)
    fleet.in_command("a", 30.0, False)
    fleet.in_command("a", 30.0, True)
    step = next(voyage(fleet, boats, 1, start=30, nominal=slalom))
    assert "of the commanded rate" in said(step, Level.WARN)


@pytest.mark.parametrize("enabled", [True, False])
def test_a_vehicle_that_is_said_to_be_in_command_must_still_obey(enabled):
    fleet, boats = fleet_of("a"), {"a": Piloted(0j, 0.0, pilot=planar_twist(0.5, 0.0))}
    fleet.enabled = enabled
    fleet.in_command("a", 0.0, False)
    *_, step = voyage(
        fleet, boats, 12, nominal=slalom, before_step=lambda now: fleet.in_command("a", now, True)
    )
    assert "a does not follow" in said(step, Level.ERROR)
    assert ("the others give way" in said(step, Level.ERROR)) == enabled
    fleet.in_command("a", 12.0, False)
    assert not said(next(voyage(fleet, boats, 1, start=12, nominal=slalom)), Level.ERROR)


def test_the_filter_does_not_claim_to_lead_a_vehicle_on_manual():
    fleet = fleet_of("a", keep_out=[-5, -5, 5, -5, 5, 5, -5, 5])
    for now, in_command in ((0.0, False), (0.1, True)):
        fleet.in_command("a", now, in_command)
        tell(fleet, now, "a")
        fleet.tracks(now, "", [Track("buoy", now, 6 + 1j, 0j)])
        step = fleet.step(now)
        assert step.commands["a"][TURN_RATE] != 0
        assert bool(said(step, Level.ERROR)) == step.result.overridden[0] == in_command
