"""Real diagnostics of a fleet, as the doubts of a summary."""

import math

import pytest

from scbf_safety import Fleet, Track
from scbf_safety.model.reports import planar_odometry, planar_twist
from scbf_safety.tools.sim.metrics import Metrics
from scbf_safety.tools.sim.world import World


@pytest.fixture
def doubts_of(scenario_with):
    """The doubts of a minute in which `tracks` and `place` give the reports at each time."""

    def run(tracks=lambda now: [], place=lambda now: 0.5 * now):
        scenario = scenario_with(duration=60)
        fleet, world, metrics = Fleet(scenario.settings), World(scenario), Metrics(scenario.scene)
        while not world.finished:
            now = world.now
            fleet.odometry("a", now, planar_odometry(now, complex(place(now)), 0.0, 0.5))
            fleet.tracks(now, "map", tracks(now))
            fleet.nominal("a", now, planar_twist(0.5, 0.0))
            metrics.add(world.frame({}, None, fleet.step(now).faults))
            world.advance()
        summary = metrics.summary()
        assert summary["doubt_count"] == len(summary["doubts"])
        return summary["doubts"]

    return run


def test_honest_inputs_leave_no_doubt(doubts_of):
    assert doubts_of(lambda now: [Track("buoy", now, 90j, 0j)]) == []


def test_a_doubt_has_its_body_and_span_and_comes_again(doubts_of):
    found = doubts_of(place=lambda now: 0.5 * now + 500j * (now in (10, 40)))
    assert [(d["body"], d["kind"], d["level"], d["start"], d["end"]) for d in found] == [
        ("a", "jump", "warn", 10, 15),
        ("a", "jump", "warn", 40, 45),
    ]
    assert "500 m from where it can be" in found[0]["message"]


@pytest.mark.parametrize(
    ("kind", "report"),
    [
        ("jump", lambda now: (90j + 5000 * (now == 20), 0j)),
        ("velocity", lambda now: (90j + 0.5 * now, -0.5 + 0j)),
        ("echo", lambda now: (0.5 * now + 0j, 0.5 + 0j)),
        ("not finite", lambda now: (complex(math.nan), 0j)),
    ],
)
def test_the_fault_of_a_feed_names_its_track(doubts_of, kind, report):
    found = doubts_of(lambda now: [Track("Sea Wolf: 2", now, *report(now))])
    assert {(d["body"], d["source"], d["kind"]) for d in found} == {
        ("Sea Wolf: 2", "obstacles", kind)
    }


def test_the_fault_of_a_topic_names_its_vehicle(doubts_of):
    found = doubts_of(place=lambda now: 0.5 * min(now, 10))
    assert {(d["body"], d["kind"], d["level"]) for d in found} >= {("a", "frozen", "error")}
