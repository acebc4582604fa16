"""Vehicles and situations that the filter's tests share."""

from dataclasses import replace

import numpy as np
from hypothesis import settings

from benchmarks.voyage import Voyage
from scbf_safety import Agents, FilterConfig, Limits, Obstacles

quick = settings(derandomize=True, deadline=None, max_examples=60, database=None)

PAPER = FilterConfig(Limits(0.5, 0.3, 0.8, 0.25), 10.0, 0.2, "scbf", 1.0, 0.1, np.pi / 4)
BOAT = FilterConfig(Limits(0.5, 0.55, 0.55, 0.0), 10.0, 0.2)
PLANE = FilterConfig(Limits(0.3, 20.0, 20.0, 0.0), 50.0, 0.1)
SHIP = FilterConfig(Limits(0.02, 6.0, 6.0, 0.0), 500.0, 2.0)
VEHICLES = {"boat": BOAT, "plane": PLANE, "ship": SHIP}


def scatter(seed, agents=6, obstacles=3, pitch=19.0):
    """Boats close enough to matter, and none inside a radius, as arguments for `step`."""
    rng = np.random.default_rng(seed)
    side = int(np.ceil(np.sqrt(agents + obstacles)))
    cells = np.column_stack(np.divmod(rng.permutation(side**2)[: agents + obstacles], side))
    position = pitch * cells + rng.uniform(-3, 3, cells.shape)
    return (
        Agents(
            [f"a{k}" for k in rng.permutation(agents)],
            position[:agents],
            rng.uniform(-np.pi, np.pi, agents),
            rng.uniform(0.3, 0.8, agents),
        ),
        Obstacles(
            [f"o{k}" for k in range(obstacles)],
            position[agents:],
            rng.uniform(-0.2, 0.2, (obstacles, 2)),
            rng.uniform(6, 11, obstacles),
            rng.uniform(-0.005, 0.005, (obstacles, 2)),
        ),
        rng.uniform(-0.6, 0.6, agents),
        rng.uniform(-0.02, 0.02, agents),
    )


def one(x=0.0, y=0.0, heading=0.0, speed=0.55, name="a"):
    return Agents([name], [[x, y]], [heading], [speed])


def buoy(x, y=0.0, velocity=(0.0, 0.0), radius=10.0, name="buoy"):
    return Obstacles([name], [[x, y]], [velocity], [radius])


def voyage(config, start, goal, *targets, **more):
    start, goal = np.atleast_1d(start).astype(complex), np.atleast_1d(goal).astype(complex)
    return Voyage(config, start, goal, targets, **more)


def using(method, config=PAPER):
    return replace(config, method=method)
