"""The built-in scenarios show what they say they show."""

import csv
from pathlib import Path

import numpy as np
import pytest

from scbf_safety.tools.sim.builtin import NAMES, builtin_document
from scbf_safety.tools.sim.loop import Simulation
from scbf_safety.tools.sim.metrics import Metrics
from scbf_safety.tools.sim.scenario import build_scenario

IMAZU = Path(__file__).parents[4] / "shared" / "data" / "imazu.csv"


def built(name, **changes):
    return build_scenario(name, builtin_document(name), changes=changes)


def run(name, **changes):
    scenario = built(name, **changes)
    metrics, frames = Metrics(scenario.scene), list(Simulation(scenario))
    for frame in frames:
        metrics.add(frame)
    return metrics.summary(), frames


def assert_safe_and_arrived(summary):
    assert summary["closest"]["ratio"] >= 1
    assert summary["intervention_count"] > 0
    assert summary["limits_respected"]
    assert None not in summary["arrivals"].values()


@pytest.mark.voyage
@pytest.mark.parametrize("method", ["scbf", "predictive"])
@pytest.mark.parametrize("name", ["paper-1", "paper-2"])
def test_the_papers_scenarios_keep_every_distance_and_settle(name, method):
    summary, frames = run(name, method=method)
    assert_safe_and_arrived(summary)
    assert summary["final_cross_track_error"] < 0.5
    assert summary["final_formation_error"] < 0.5
    causes = {cause for episode in summary["interventions"] for cause in episode["causes"]}
    assert causes >= set(frames[0].obstacles.ids)
    if name == "paper-2":
        aside = [f.tracking for f in frames if abs(f.tracking.cross_track_error) > 30]
        assert max(tracking.formation_error for tracking in aside) < 5
    if (name, method) == ("paper-2", "scbf"):
        assert summary["formation_error_evading"] < 5


@pytest.mark.voyage
def test_exactly_head_on_only_the_hybrid_barrier_keeps_separation():
    assert_safe_and_arrived(run("head-on")[0])
    assert run("head-on", method="hocbf")[0]["closest"]["ratio"] < 0.1


@pytest.mark.voyage
@pytest.mark.parametrize("name", ["swap", "current", "imazu-04", "imazu-13", "imazu-19"])
def test_everyone_arrives_with_separation_kept(name):
    assert_safe_and_arrived(run(name)[0])


@pytest.mark.voyage
@pytest.mark.parametrize("name", ["faults", "faults-2"])
def test_each_injected_fault_is_doubted_while_it_lasts_and_nothing_else_is(name):
    summary, _ = run(name)
    assert_safe_and_arrived(summary)
    honest = ("new_ids", "noisy_velocity")  # the tracker takes these in its stride
    injected = [each for each in built(name).spec.faults if each.kind not in honest]
    found = [
        next(
            k
            for k, fault in enumerate(injected)
            if doubt["body"] == (fault.other or fault.body[0]) + "-echo" * (fault.kind == "echo")
            and fault.start <= doubt["start"] < (fault.end or np.inf)
        )
        for doubt in summary["doubts"]
    ]
    assert set(found) == set(range(len(injected)))
    said = " ".join(doubt["message"] for doubt in summary["doubts"])
    assert ("north-east-down" in said) == (name == "faults-2")


def test_the_drone_gives_way_only_to_the_aircraft_that_comes_to_its_level():
    summary, _ = run("heights")
    assert_safe_and_arrived(summary)
    assert [each["causes"] for each in summary["interventions"]] == [["descending"]]


def test_the_harbour_keeps_vehicles_off_the_land_that_their_routes_cross():
    summary, _ = run("harbour")
    assert_safe_and_arrived(summary)
    assert summary["zones"]["distance"] >= 3
    assert {e["agent"] for e in summary["interventions"] if "<zone>" in e["causes"]} == {
        "usv1",
        "usv2",
    }


@pytest.mark.parametrize(("passing", "side"), [("starboard", 1), ("any", -1)])
def test_the_preference_leaves_both_vessels_to_port(passing, side):
    summary, frames = run("passing", passing=passing)
    assert_safe_and_arrived(summary)
    gaps = np.array([(f.position[1:] - f.position[0]) @ (1, 1j) for f in frames])
    at_closest = gaps[np.abs(gaps).argmin(axis=0), [0, 1]]
    assert np.sign(at_closest.imag).tolist() == [side, side]


def test_the_throttle_saves_what_turning_alone_cannot_and_is_given_back():
    summary, frames = run("overtaken")
    assert_safe_and_arrived(summary)
    assert frames[-1].agents.speed[0] == pytest.approx(0.3, abs=0.01)
    assert not run("overtaken", adjust_speed=False)[0]["separation_kept"]


@pytest.mark.parametrize("name", NAMES)
def test_each_starts_with_separation_kept(name):
    scenario = built(name)
    assert Metrics(scenario.scene).add(next(iter(Simulation(scenario, filtered=False)))) > 1


@pytest.mark.skipif(not IMAZU.is_file(), reason="the Imazu table is not beside the checkout")
def test_the_imazu_problems_match_the_published_figures():
    with IMAZU.open() as file:
        rows = [[float(cell) for cell in row] for row in list(csv.reader(file))[1:]]
    for number in range(1, 23):
        frame = next(iter(Simulation(built(f"imazu-{number:02}"), filtered=False)))
        heading, speed = frame.heading_and_speed()
        ours = np.column_stack([frame.position, (90 - np.degrees(heading)).round() % 360, speed])
        published = np.array([row[2:] for row in rows if row[0] == number])
        nearest = np.abs(ours[:, None] - published).max(axis=2)
        assert len(ours) == len(published)
        assert (nearest.min(axis=0) < 2).all(), number
