"""The comparison with a velocity obstacle is fair: the baseline works, and the scores can tell."""

import numpy as np
import pytest

from benchmarks import real_ships
from benchmarks.crossing import SCORE
from benchmarks.velocity_obstacle import GRID, Tuning, VelocityObstacle
from scbf_safety import Track
from scbf_safety.tools.assessment.area import read_area
from scbf_safety.tools.recordings.ais.log import AisLog
from test.tools.assessment import strait

PLAIN = Tuning(margin=1.5, horizon=120, growth=0, steadiness=0)


@pytest.fixture(scope="module")
def recording(tmp_path_factory):
    return strait.write(tmp_path_factory.mktemp("strait"), strait.steady())[0]


@pytest.fixture(scope="module")
def crossings(recording):
    area = read_area(AisLog(recording), None, 50_000, real_ships.RADIUS)
    return list(real_ships.crossings(area, 5.0, None, seed=0, count=4))


def test_conflicts_and_near_passes_alternate_and_take_the_direct_time(crossings):
    scores = np.concatenate([each.unprotected() for each in crossings])
    assert (scores["closest"] < 1).tolist() == [True, False, True, False]
    assert scores["time"] == pytest.approx(1)


def test_both_pilots_clear_steady_ships_and_arrive(crossings):
    for crossing in crossings:
        (ours,), (theirs,) = crossing.with_filter(), crossing.with_baseline([PLAIN])
        assert ours["closest"] >= 1
        assert theirs["closest"] >= 0.95 * PLAIN.margin
        assert max(ours["time"], theirs["time"]) < 1.5


def test_a_tuning_scores_the_same_alone_as_among_others(crossings):
    together = crossings[0].with_baseline([GRID[0], PLAIN, GRID[-1]])
    assert together[1].tolist() == pytest.approx(crossings[0].with_baseline([PLAIN])[0].tolist())
    assert len(set(together["closest"])) == 3


@pytest.mark.parametrize(
    ("buoy", "age", "degrees"),
    [(400, 0, -25), (400 - 50j, 0, 15), (400 + 200j, 0, 0), (800, 0, 0), (400, 61, 0)],
    ids=["ahead", "to starboard", "clear", "beyond the horizon", "timed out"],
)
def test_the_baseline_takes_the_nearest_heading_outside_the_cone(buoy, age, degrees):
    """From 400 m, a disc of 150 m covers 22° to either side."""
    baseline = VelocityObstacle([PLAIN], speed=5, radius=100, timeout=60)
    chosen = baseline.headings(age, np.zeros(1, complex), np.zeros(1), [Track("buoy", 0, buoy, 0j)])
    assert np.degrees(chosen) == pytest.approx([degrees])


def test_tuning_counts_a_boat_that_never_arrives_as_a_failure():
    lost, stuck, slow, quick = (0.5, 1.0, 0), (2, np.inf, 0), (2, 1.5, 0), (2, 1.2, 0)
    scores = np.array([[lost, stuck, slow, quick], [(2, 1.0, 0)] * 4], SCORE)
    assert real_ships.best_tuning(scores) == 3
    assert real_ships.best_tuning(scores[:, [0, 2, 3]], longest=1.05) == 0


def test_only_the_runs_that_differ_count_as_evidence():
    ours, theirs = np.array([[True] * 50 + [False] * 6, [True] * 56])
    assert real_ships.chance(ours, theirs) == pytest.approx(2 / 2**6)
    assert real_ships.chance(ours, ours) == 1


def test_the_baseline_is_never_reported_on_what_it_was_tuned_on(recording, capsys):
    with pytest.raises(SystemExit):
        real_ships.main([str(recording), "--seed", "3", "--tuning-seed", "3"])
    assert "must differ" in capsys.readouterr().err


def test_the_command_prints_a_row_for_each_pilot_and_kind_of_report(recording, capsys):
    real_ships.main([str(recording), "--encounters", "2"])
    rows = [x for x in capsys.readouterr().out.splitlines() if "0.0% (0.0% to 84.2%)" in x]
    assert len(rows) == 6
