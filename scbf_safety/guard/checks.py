"""The checks at the two ends of a fleet's step: of the picture, and of what is sent."""

import math
from collections.abc import Collection, Mapping

import numpy as np

from scbf_safety.guard.tubes import ROUNDING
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
    pairs = np.array([obstacles.position, obstacles.velocity], float).reshape(2, -1, 2)
    is_missed = _missed(discs, pairs @ [1, 1j], np.array(obstacles.safety_radius, float), error)
    names = list(reports)
    return [names[k] for k in np.flatnonzero(is_missed) if names[k] not in set_aside]


@entry_point
def _missed(
    discs: np.ndarray, obstacles: np.ndarray, radius: np.ndarray, error: float
) -> np.ndarray:
    """A disc is covered if it lies in an obstacle, but for the `error` and the way made since."""
    is_missed = np.zeros(len(discs), np.bool_)
    for k in range(len(discs)):
        place, speed, size, age = discs[k, 0], abs(discs[k, 1]), discs[k, 2].real, discs[k, 3].real
        is_missed[k] = abs(place) + abs(size) < LARGEST  # anything else is no place at all
        for shift in range(len(radius)):
            j = (k + shift) % len(radius)  # they often come in the same order
            spare = error + np.fmax(speed, abs(obstacles[1, j])) * abs(age)
            spare += ROUNDING * (abs(place) + radius[j])
            if abs(place - obstacles[0, j]) + size <= radius[j] + spare:
                is_missed[k] = False
                break
    return is_missed


def check_command(agent: str, twist: Twist, turn_limit: float, is_located: bool) -> None:
    """Raise unless a command is finite, within the limit, and made from fresh odometry."""
    if not (math.isfinite(sum(twist)) and abs(twist[TURN_RATE]) <= turn_limit):
        raise ValueError(f"the command for {agent} is not within its limits: {twist}")
    if not is_located:
        raise ValueError(f"the command for {agent} was made without fresh odometry")
