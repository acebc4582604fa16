"""The statistics of an assessment, each with its confidence interval."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import stats

from scbf_safety.tools.assessment.trial import Outcome

CONFIDENCE = 0.95


def figures_of(outcomes: Sequence[Outcome]) -> dict[str, Any]:
    """The figures of `assessment.json`."""
    timed = [(each.filtered.arrival, each.unfiltered.arrival) for each in outcomes]
    return {
        "risk_ratio": share([each.filtered.lost for each in outcomes if each.unfiltered.lost]),
        "induced_risk": share([x.filtered.lost for x in outcomes if not x.unfiltered.lost]),
        "arrived": share([each.filtered.arrival is not None for each in outcomes]),
        "time_ratio": mean([ours / plain for ours, plain in timed if ours and plain]),
        "zone_violations": sum(not each.filtered.zones_kept for each in outcomes),
    }


def share(events: Sequence[bool]) -> dict[str, Any] | None:
    """The share of true events, with its exact (Clopper-Pearson) interval; None if empty."""
    if not events:
        return None
    count, total = sum(events), len(events)
    low, high = stats.binomtest(count, total).proportion_ci(CONFIDENCE)
    return {"value": count / total, "interval": [low, high], "count": count, "of": total}


def mean(values: Sequence[float]) -> dict[str, Any] | None:
    """The mean with its Student's t interval, or None for fewer than two values."""
    if len(values) < 2:
        return None
    value, error = float(np.mean(values)), np.std(values, ddof=1) / math.sqrt(len(values))
    reach = float(stats.t.ppf((1 + CONFIDENCE) / 2, len(values) - 1) * error)
    return {"value": value, "interval": [value - reach, value + reach], "of": len(values)}


def worst(outcomes: Sequence[Outcome], count: int) -> list[Outcome]:
    """The `count` worst outcomes: losses, then zone violations, non-arrivals and close passes."""

    def rank(outcome: Outcome) -> tuple[float, bool, bool, float]:
        run = outcome.filtered
        return min(run.ratio, 1), run.zones_kept, run.arrival is not None, run.ratio

    return sorted(outcomes, key=rank)[:count]
