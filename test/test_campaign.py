"""A slice of the campaign: every family, with the default method."""

import numpy as np
import pytest

from benchmarks.aboard import Aboard
from benchmarks.campaign import FAMILIES, score, voyage_of
from benchmarks.voyage import sail


@pytest.mark.voyage
@pytest.mark.parametrize("family", FAMILIES)
def test_the_default_method_keeps_separation_and_arrives(family):
    scores = [score(family, "predictive", seed) for seed in (0, 1)]
    assert min(each.closest for each in scores) >= 1
    assert not any(each.aground for each in scores)
    assert np.isfinite(np.concatenate([each.passage for each in scores])).all()


@pytest.mark.voyage
@pytest.mark.parametrize("seed", range(2, 6))
def test_with_honest_sensors_it_raises_no_alarm_and_keeps_what_believing_keeps(seed):
    voyage = voyage_of("sensors", seed)
    aboard = Aboard(voyage)
    assert sail(voyage, aboard.step).closest >= min(score("sensors", "believer", seed).closest, 1)
    assert not aboard.faults


@pytest.mark.parametrize("method", ["scbf", "hocbf", "orca"])
def test_the_campaign_can_tell_a_loss(method):
    assert any(score("fast", method, seed).closest < 1 for seed in range(5))


@pytest.mark.voyage
@pytest.mark.parametrize(("family", "seed"), [("weave", 26), ("mixed", 1), ("fast", 26)])
def test_a_planner_that_does_not_steer_as_guessed_does_not_rattle_the_rudder(family, seed):
    """In these runs the nominal command seems clear on a detour, and is not once it has passed."""
    assert score(family, "predictive", seed).activity < 20
