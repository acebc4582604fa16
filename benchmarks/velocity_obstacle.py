"""A velocity obstacle (Fiorini and Shiller, 1998) for a boat that holds its speed.

Each ship is dead-reckoned from its last report. The boat steers for the heading nearest to its
goal on which no ship comes within an enlarged safety radius before the horizon. If no heading is
clear, it takes the one with the most clearance.
"""

import itertools
import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

from scbf_safety import Track

_HEADINGS = 72  # one every 5°, counted from the bearing of the goal


class Tuning(NamedTuple):
    """The baseline's free parameters."""

    margin: float  # multiplies the safety radius
    horizon: float  # s
    growth: float  # of the radius, as a share of the distance that the ship is dead-reckoned
    steadiness: float  # the cost of leaving the last heading, where missing the goal costs 1


GRID = [
    Tuning(*each)
    for each in itertools.product(
        (1.1, 1.5, 2.0, 2.5, 3.0, 4.0), (60, 120, 240, 480), (0, 0.1, 0.2, 0.4), (0, 0.5, 0.9)
    )
]


class VelocityObstacle:
    """Steers one boat for each tuning. The boats get the same reports, and ignore each other."""

    def __init__(
        self, tunings: Sequence[Tuning], speed: float, radius: float, timeout: float
    ) -> None:
        self._tunings = np.array(tunings, dtype=float)
        self._speed, self._radius, self._timeout = speed, radius, timeout
        self._reports: dict[str, tuple[complex, complex, float]] = {}
        self._table = np.empty((0, 3), complex)
        self._chosen: NDArray[np.float64] | None = None

    def headings(
        self,
        now: float,
        position: NDArray[np.complex128],
        bearing: NDArray[np.float64],
        reports: Iterable[Track],
    ) -> NDArray[np.float64]:
        """The heading that each boat should take, given the bearing of its goal."""
        if news := {each.id: (each.position, each.velocity or 0j, each.stamp) for each in reports}:
            self._reports |= news
            self._table = np.array(list(self._reports.values()))
        place, velocity, stamp = self._table[now - self._table[:, 2].real < self._timeout].T
        age, last = now - stamp.real, bearing if self._chosen is None else self._chosen
        ships = place + velocity * age, velocity.copy(), age
        self._chosen = _choose(
            self._tunings, self._speed, self._radius, position, bearing, last, *ships
        )
        return self._chosen


@numba.njit
def _choose(tunings, speed, radius, position, bearing, last, place, velocity, age):  # type: ignore[no-untyped-def]
    chosen, pace = bearing.copy(), np.abs(velocity)
    for boat, (margin, horizon, growth, steadiness) in enumerate(tunings):
        gap = place - position[boat]
        reach = margin * radius + growth * pace * (age + horizon) + (speed + pace) * horizon
        near = np.flatnonzero(gap.real**2 + gap.imag**2 < reach**2)
        best_clearance, best_cost = -1.0, math.inf
        for k in range(_HEADINGS):
            offset = (k + 1) // 2 * (-1) ** k * math.tau / _HEADINGS  # starboard first
            if best_clearance == 1 and abs(offset) >= best_cost:
                break
            heading, clearance = bearing[boat] + offset, 1.0
            own = speed * complex(math.cos(heading), math.sin(heading))
            for ship in near:
                closing = velocity[ship] - own
                wait = -(gap[ship] * closing.conjugate()).real
                wait = min(max(wait / (closing.real**2 + closing.imag**2 + 1e-12), 0.0), horizon)
                miss = gap[ship] + closing * wait
                limit = margin * radius + growth * pace[ship] * (age[ship] + wait)
                clearance = min(clearance, math.sqrt(miss.real**2 + miss.imag**2) / limit)
                if clearance < best_clearance:
                    break
            change = abs((heading - last[boat] + math.pi) % math.tau - math.pi)
            cost = abs(offset) + steadiness * change
            if (clearance, -cost) > (best_clearance, -best_cost):
                best_clearance, best_cost, chosen[boat] = clearance, cost, heading
    return chosen
