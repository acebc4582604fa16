"""Simulated obstacles: their true states, and the reports that the filter receives."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple, Protocol

from scbf_safety.tools.sim.schema import ObstacleSpec


class Sighting(NamedTuple):
    """An obstacle at one time of the run. Vectors are x + iy, and an unknown velocity is None.

    `error` is the possible rounding error of the position, m. `flies` marks an aircraft, which may
    be far faster than a vessel. `height` and `climb` are NaN where unknown.
    """

    id: str
    time: float
    position: complex
    velocity: complex | None
    safety_radius: float
    error: float = 0.0
    flies: bool = False
    height: float = math.nan
    climb: float = math.nan


class Traffic(Protocol):
    """A source of obstacles. It keeps no state, so one scenario can be run many times."""

    def truth(self, time: float) -> list[Sighting]:
        """The true states of the obstacles, against which the run is scored."""

    def reports(self, after: float, until: float) -> list[Sighting]:
        """The reports made in this time span, oldest first."""


class ScriptedTraffic:
    """A scenario's `obstacles`, reported in every step. Each continues its last leg forever."""

    def __init__(self, obstacles: Sequence[ObstacleSpec], default_radius: float) -> None:
        self._scripts = [(each, *_legs(each)) for each in obstacles]
        self._default_radius = default_radius

    def truth(self, time: float) -> list[Sighting]:
        found = []
        for obstacle, starts, velocities in self._scripts:
            if time >= obstacle.appears:
                leg = bisect_right(starts, time) - 1
                corner = obstacle.route[leg - 1] if leg else obstacle.position
                position = corner + velocities[leg] * (time - starts[leg])
                radius = obstacle.safety_radius or self._default_radius
                seen = Sighting(obstacle.id, time, position, velocities[leg], radius)
                if obstacle.height is not None:
                    height = obstacle.height + obstacle.climb * time
                    seen = seen._replace(height=height, climb=obstacle.climb)
                found.append(seen)
        return found

    def reports(self, after: float, until: float) -> list[Sighting]:
        return self.truth(until)


def _legs(obstacle: ObstacleSpec) -> tuple[list[float], list[complex]]:
    """When each leg starts, and the velocity on it."""
    if not obstacle.route:
        return [0.0], [obstacle.velocity or 0j]
    legs = [after - before for before, after in pairwise((obstacle.position, *obstacle.route))]
    speeds = obstacle.speed * len(legs) if len(obstacle.speed) == 1 else obstacle.speed
    durations = [abs(leg) / speed for leg, speed in zip(legs, speeds, strict=True)]
    velocities = [leg / duration for leg, duration in zip(legs, durations, strict=True)]
    return [0.0, *accumulate(durations[:-1])], velocities
