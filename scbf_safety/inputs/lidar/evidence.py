"""What the earlier sweeps tell of each outline, from laying it over them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scbf_safety.inputs.lidar.free_space import FreeSpace
from scbf_safety.inputs.lidar.outline import Numbers, Outline, Points
from scbf_safety.inputs.lidar.registration import Earlier, register

RECENT = 4  # sweeps that are all looked at; of the older ones, two are
_OVERLAP = 0.4  # the share of a body's points that must lie on an earlier outline
_SEARCHED = 2.5  # sweeps back, over which a body that is new may have come from anywhere


class Sweep(NamedTuple):
    """An earlier one. Its arrays are by point."""

    time: float
    seen: Earlier
    free: FreeSpace
    velocity: Points
    settled: NDArray[np.bool_]  # it has long been at rest
    moving: NDArray[np.bool_]


class Evidence(NamedTuple):
    """By body. `baseline` is the time over which `velocity` was measured."""

    velocity: Points
    baseline: Numbers
    fits: NDArray[np.intp]  # earlier sweeps that showed the velocity
    sightings: NDArray[np.intp]  # earlier sweeps that had the body
    glimpses: NDArray[np.intp]  # earlier sweeps that had anything near it


def evidence_of(
    sweeps: Sequence[Sweep], time: float, eye: complex, outline: Outline, gate: Numbers,
    fastest: float,
) -> Evidence:  # fmt: skip
    """From the newest sweep to the oldest, each fit tells the next where to look."""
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
        telling = seen & (fit.rank >= rank)  # one that shows less does not undo what was shown
        fits = np.where(telling & (fit.rank > rank), 0, fits) + telling
        velocity = np.where(telling, fit.displacement / interval, velocity)
        baseline, rank = (
            np.where(telling, interval, baseline),
            np.where(telling, fit.rank, rank),
        )
        sightings += seen
    return Evidence(velocity, baseline, fits, sightings, glimpses)


def _guess(sweeps: Sequence[Sweep], time: float, outline: Outline, gate: Numbers) -> Points:
    """The velocity of what was there a sweep ago."""
    if not sweeps:
        return np.zeros(len(gate), complex)
    last = sweeps[-1]
    distance, index = last.seen.nearest(outline.points)
    velocity = last.velocity[index]
    near = distance <= gate[outline.body] + abs(velocity) * (time - last.time)
    return outline.mean(np.where(near, velocity, 0))
