"""The checks at the two ends of a fleet's step: of the picture, and of what is sent."""

import math
from collections.abc import Collection, Mapping

import numpy as np

from scbf_safety.guard.tubes import ROUNDING
from scbf_safety.kernels.geometry import norm
from scbf_safety.kernels.jit import entry_point
from scbf_safety.model.bodies import Obstacles
from scbf_safety.model.checks import LARGEST
from scbf_safety.model.reports import TURN_RATE, Track, Twist


def uncovered(
    reports: Mapping[str, tuple[Track, float]], obstacles: Obstacles, set_aside: Collection[str],
    default_radius: float, error: float,
) -> list[str]:  # fmt: skip
    """The ids whose report, given with its age, is neither in an obstacle nor `set_aside`."""
    numbers: list[complex] = []
    for report, age in reports.values():
        radius = report.safety_radius or default_radius
        numbers += report.position, report.velocity or 0j, radius, age
    discs = np.fromiter(numbers, complex, len(numbers)).reshape(-1, 4)
    place, pace = (np.reshape(x, (-1, 2)) for x in (obstacles.position, obstacles.velocity))
    others = np.column_stack([place, np.hypot(*pace.T), obstacles.safety_radius])
    names = list(reports)
    return [names[k] for k in _missed(discs, others, error) if names[k] not in set_aside]


@entry_point
def _missed(discs: np.ndarray, obstacles: np.ndarray, error: float) -> np.ndarray:
    """A disc is covered if it lies in an obstacle, but for the `error` and the way made since."""
    is_missed, j = np.zeros(len(discs), np.bool_), 0
    for k in range(len(discs)):
        place, speed, size, age = discs[k, 0], norm(discs[k, 1]), discs[k, 2].real, discs[k, 3].real
        is_missed[k] = norm(place) + abs(size) < LARGEST  # anything else is no place at all
        for _ in range(len(obstacles)):
            j = j + 1 if j + 1 < len(obstacles) else 0  # they often come in the same order
            gap, radius = norm(place - complex(obstacles[j, 0], obstacles[j, 1])), obstacles[j, 3]
            way = (speed if speed > obstacles[j, 2] else obstacles[j, 2]) * abs(age)
            if gap + size <= radius + error + way + ROUNDING * (norm(place) + radius):
                is_missed[k] = False
                break
    return np.flatnonzero(is_missed)


def check_command(agent: str, twist: Twist, turn_limit: float, is_located: bool) -> None:
    """Raise unless a command is finite, within the limit, and made from fresh odometry."""
    if not (math.isfinite(sum(twist)) and abs(twist[TURN_RATE]) <= turn_limit):
        raise ValueError(f"the command for {agent} is not within its limits: {twist}")
    if not is_located:
        raise ValueError(f"the command for {agent} was made without fresh odometry")
