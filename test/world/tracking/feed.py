"""A fleet that only listens, for tests of what it makes of obstacle reports."""

import numpy as np

from scbf_safety import Track
from test.fleet.sea import fleet_of


def listen(reports, duration, interval=0.5, **parameters):
    """Yields each step. `reports(now)` gives one message, as (id, position, velocity, ...)."""
    fleet = fleet_of("a", **parameters)
    for tick in range(round(duration / interval) + 1):
        now = tick * interval
        fleet.tracks(now, "map", [Track(name, now, *rest) for name, *rest in reports(now)])
        yield fleet.step(now)


def places(step):
    return np.asarray(step.obstacles.position) @ [1, 1j]


def velocities(step):
    return np.asarray(step.obstacles.velocity) @ [1, 1j]


def covers(step, place, radius=10):
    """Whether some obstacle's disc holds the disc about `place`."""
    spare = step.obstacles.safety_radius - abs(places(step) - place)
    return spare.max(initial=0) >= radius - 1e-6


def doubts(step):
    return [each.message for each in step.faults if each.name.startswith("obstacles")]


def noise(seed):
    random = np.random.default_rng(seed)
    return lambda sigma: sigma * complex(*random.normal(size=2))
