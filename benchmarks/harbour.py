"""Seeded voyages in a harbour with a concave shore, a pier, a narrow slip and an island."""

from dataclasses import replace

import numpy as np
import shapely

from benchmarks.families import Random, any_vehicle, cruise_of, scale_of, spaced, with_drift
from benchmarks.planners import any_planner
from benchmarks.voyage import Log, Target, Voyage

# In scales. The slip at the top is added to fit each vehicle.
_SHORE = [(-16, -8), (-3, -10), (-2, -4), (-1, -4), (0, -10), (14, -9), (17, 0), (12, 3), (15, 10)]
_SHORE_WEST = [(-6, 10), (-9, 6), (-17, 7)]
_ISLAND = [(5, 0), (7, -1), (8, 1.5), (6.5, 0.8), (5.5, 2)]


def harbour(rng: Random) -> Voyage:
    """Vehicles cross the basin among ferries, and carry on at the shore once they have arrived."""
    config, count = any_vehicle(rng), int(rng.integers(1, 6))
    scale, speed = scale_of(config), cruise_of(config)
    slip = 1.8 * speed / config.limits.turn_rate / scale  # narrower than the turning circle
    shore = np.array([*_SHORE, (slip, 10), (slip, 16), (0, 16), (0, 10), *_SHORE_WEST]) * scale
    zones = {"keep_in": shore, "keep_out": [np.array(_ISLAND) * scale]}
    config = replace(config, **zones, zone_margin=rng.choice([0, 0.3]) * config.separation)

    def at(x: tuple[float, float], y: tuple[float, float]):
        return lambda: scale * complex(rng.uniform(*x), rng.uniform(*y))

    west = spaced(rng, count, at((-12, -6), (-4.5, 2.5)), 2.2 * scale)
    east = spaced(rng, count, at((-1, 11), (4.5, 6.5)), 1.5 * scale)
    eastward = np.arange(count) % 2 == 0
    start, goal = np.where(eastward, west, east), np.where(eastward, east, west)
    if count == 1:  # into the slip, for good
        goal = np.array([scale * complex(slip / 2, 30)])
    ferries = []
    for k in rng.integers(count, size=2):
        velocity = speed * rng.uniform(0.3, 1) * np.exp(2j * np.pi * rng.random())
        way = (goal[k] - start[k]) * rng.uniform(0.4, 0.7)
        position = start[k] + way - velocity * abs(way) / speed
        if abs(position - start).min() > 5 * scale:
            ferries.append(Target(position, velocity, config.separation))
    return Voyage(config, start, goal, tuple(ferries), any_planner(rng))


def tideway(rng: Random) -> Voyage:
    """The harbour, under a current of 40% of the vehicles' speed."""
    voyage = harbour(rng)
    return with_drift(voyage, 0.4 * cruise_of(voyage.config) * np.exp(2j * np.pi * rng.random()))


def open_water(voyage: Voyage) -> shapely.Geometry:
    config = voyage.config
    water = shapely.box(-1e8, -1e8, 1e8, 1e8)
    if config.keep_in is not None:
        water = shapely.Polygon(config.keep_in)
    return water.difference(shapely.union_all([shapely.Polygon(zone) for zone in config.keep_out]))


def shore_room(log: Log, since: int = 0) -> float:
    """The least distance from any track to the shore, less the margin; -inf if a track left."""
    water, room = open_water(log.voyage), np.inf
    for track in log.position[since:, : len(log.voyage.start)].T:
        line = shapely.LineString(np.column_stack([track.real, track.imag]))
        room = min(room, line.distance(water.boundary) if water.contains(line) else -np.inf)
    return room - log.voyage.config.zone_margin


def afloat(voyage: Voyage, points: np.ndarray) -> np.ndarray:
    return shapely.contains_xy(open_water(voyage), points.real, points.imag)
