import pytest

from scbf_safety.tools.assessment.figures import figures_of, worst
from scbf_safety.tools.assessment.trial import Outcome, Run


def outcome(unfiltered, filtered, arrival=110.0, zones_kept=True):
    return Outcome(None, Run(unfiltered, "1", 100.0, True), Run(filtered, "1", arrival, zones_kept))


def test_the_figures_and_their_intervals():
    conflicts = [outcome(0.5, 0.9, 130.0)] + [outcome(0.5, 1.2)] * 9
    found = figures_of(conflicts + [outcome(2, 2, 100.0)] * 29 + [outcome(2, 2, None, False)])
    assert (found["risk_ratio"]["value"], found["induced_risk"]["value"]) == (0.1, 0)
    assert found["risk_ratio"]["interval"] == pytest.approx([0.0025, 0.4450], abs=1e-4)
    assert found["induced_risk"]["interval"] == pytest.approx([0, 1 - 0.025 ** (1 / 30)])
    assert (found["arrived"]["count"], found["zone_violations"]) == (39, 1)
    assert found["time_ratio"]["value"] == pytest.approx(1 + 1.2 / 39)
    assert found["time_ratio"]["interval"] == pytest.approx([1.0109, 1.0507], abs=1e-4)


def test_what_was_never_tried_has_no_figure():
    found = figures_of([outcome(2, 0.5)])
    assert (found["risk_ratio"], found["time_ratio"]) == (None, None)
    assert found["induced_risk"]["value"] == 1


def test_the_worst_come_first():
    ranked = [outcome(2, 0.2), outcome(0.1, 0.9), outcome(2, 3, zones_kept=False)]
    ranked += [outcome(2, 2, None), outcome(2, 1.1), outcome(2, 1.5)]
    assert worst(ranked[::-1], 5) == ranked[:5]
