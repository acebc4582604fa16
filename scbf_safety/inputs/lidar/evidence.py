"""Measures each body's velocity by registering its outline against earlier sweeps."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scbf_safety.inputs.lidar.free_space import FreeSpace
from scbf_safety.inputs.lidar.outline import Numbers, Outline, Points
from scbf_safety.inputs.lidar.registration import Earlier, register

RECENT = 4  # the latest sweeps, which are all compared; only two older ones are
_OVERLAP = 0.4  # the share of a body's points that must lie on an earlier outline
_SEARCHED = 2.5  # sweeps back within which a new body is searched for at any possible speed


class Sweep(NamedTuple):
    """A stored earlier sweep. Its arrays have one entry for each point of the outline."""

    time: float
    seen: Earlier
    free: FreeSpace
    velocity: Points
    settled: NDArray[np.bool_]  # it has long been at rest
    moving: NDArray[np.bool_]


class Evidence(NamedTuple):
    """The result for each body. `baseline` is the time over which `velocity` was measured, s."""

    velocity: Points
    baseline: Numbers
    fits: NDArray[np.intp]  # earlier sweeps that showed the velocity
    sightings: NDArray[np.intp]  # earlier sweeps that had the body
    glimpses: NDArray[np.intp]  # earlier sweeps that had anything near it


def evidence_of(
    sweeps: Sequence[Sweep], time: float, eye: complex, outline: Outline, gate: Numbers,
    fastest: float,
) -> Evidence:  # fmt: skip
    """Register the outlines against earlier sweeps, from the newest to the oldest.

    Each fit is the initial guess for the next. `gate` is each body's matching distance, m.
    """
    body = outline.body
    velocity, baseline = _guess(sweeps, time, outline, gate), np.zeros(len(gate))
    rank, fits, sightings, glimpses = np.zeros((4, len(gate)), np.intp)
    ages = sorted({*range(1, RECENT + 1), len(sweeps) // 2, len(sweeps)})
    for then, earlier, *_ in (sweeps[-age] for age in ages if 0 < age <= len(sweeps)):
        interval = time - then
        searched = interval <= _SEARCHED * (time - sweeps[-1].time)
        slack = gate * np.sqrt(interval / np.maximum(baseline, 1e-9))
        slack[baseline == 0] = fastest * interval * searched
        fit = register(outline, eye, earlier, velocity * interval, gate + slack)
        glimpses += fit.overlap > 0
        fit = register(outline, eye, earlier, fit.displacement, gate + slack / 4)
        distance, _ = earlier.nearest(outline.points - fit.displacement[body])
        seen = outline.mean(distance <= gate[body]) >= _OVERLAP
        seen &= abs(fit.displacement) <= fastest * interval
        telling = seen & (fit.rank >= rank)  # a fit of lower rank does not replace a better one
        fits = np.where(telling & (fit.rank > rank), 0, fits) + telling
        velocity = np.where(telling, fit.displacement / interval, velocity)
        baseline, rank = (
            np.where(telling, interval, baseline),
            np.where(telling, fit.rank, rank),
        )
        sightings += seen
    return Evidence(velocity, baseline, fits, sightings, glimpses)


def _guess(sweeps: Sequence[Sweep], time: float, outline: Outline, gate: Numbers) -> Points:
    """Each body's initial velocity guess: that of the nearby points in the previous sweep."""
    if not sweeps:
        return np.zeros(len(gate), complex)
    last = sweeps[-1]
    distance, index = last.seen.nearest(outline.points)
    velocity = last.velocity[index]
    near = distance <= gate[outline.body] + abs(velocity) * (time - last.time)
    return outline.mean(np.where(near, velocity, 0))
