"""Two checks in a `Fleet` step: the obstacles cover every report, and the commands are valid."""

import math
from collections.abc import Collection, Sequence
from itertools import chain

import numpy as np

from scbf_safety.guard.tubes import ROUNDING
from scbf_safety.kernels.geometry import norm
from scbf_safety.kernels.jit import entry_point
from scbf_safety.model.bodies import Obstacles
from scbf_safety.model.checks import LARGEST
from scbf_safety.model.reports import TURN_RATE, Track, Twist


def uncovered(
    reports: Sequence[Track], ages: Sequence[float], obstacles: Obstacles,
    set_aside: Collection[str], default_radius: float, error: float,
) -> list[int]:  # fmt: skip
    """Indices of each id's last report, where that lies in no obstacle and is not set aside."""
    ids, _, places, velocities, _, radii, *_ = zip(*reports, strict=True)
    discs = np.fromiter(chain(places, velocities, radii, ages), complex)  # None becomes NaN
    columns = obstacles.position, obstacles.velocity, obstacles.safety_radius
    centre, velocity, radius = (np.array(each, float).ravel() for each in columns)
    pairs = centre.view(complex), velocity.view(complex)
    found = _missed(discs.reshape(4, len(ids)), *pairs, radius, default_radius, error)
    missed = [k for k in found.tolist() if ids[k] not in set_aside]
    last = {name: k for k, name in enumerate(ids)} if missed else {}
    return [k for k in missed if last[ids[k]] == k]


@entry_point
def _missed(
    discs: np.ndarray, centre: np.ndarray, velocity: np.ndarray, radius: np.ndarray,
    default_radius: float, error: float,
) -> np.ndarray:  # fmt: skip
    """Indices of the discs inside no obstacle, allowing for `error` and motion since the report."""
    is_missed, j = np.zeros(discs.shape[1], np.bool_), 0
    for k in range(len(is_missed)):
        place, size = discs[0, k], discs[2, k].real or default_radius
        is_missed[k] = norm(place) + abs(size) < LARGEST  # never flag an unusable report
        for _ in range(len(radius)):
            j = j + 1 if j + 1 < len(radius) else 0  # reports often follow the obstacles' order
            way = np.fmax(norm(discs[1, k]), norm(velocity[j])) * abs(discs[3, k].real)
            spare = error + way + ROUNDING * (norm(place) + radius[j])
            if norm(place - centre[j]) + size <= radius[j] + spare:
                is_missed[k] = False
                break
    return np.flatnonzero(is_missed)


def check_command(agent: str, twist: Twist, turn_limit: float, is_located: bool) -> None:
    """Raise unless a command is finite, within the limit, and made from fresh odometry."""
    if not (math.isfinite(sum(twist)) and abs(twist[TURN_RATE]) <= turn_limit):
        raise ValueError(f"the command for {agent} is not within its limits: {twist}")
    if not is_located:
        raise ValueError(f"the command for {agent} was made without fresh odometry")
