"""The guard's tables for its kernels as plain Python, and a flight that shares no code with it."""

import math

import numpy as np
from hypothesis import Phase, settings
from hypothesis import strategies as st
from scipy.optimize import brentq

from scbf_safety.guard.tubes import TERMS, TUBE, trace
from scbf_safety.guard.ways import WAY
from scbf_safety.kernels.records import BODY
from scbf_safety.kernels.stretches import stretches
from scbf_safety.model.zones import shore

TICK, LIMIT, SEPARATION = 0.25, 0.5, 10.0
seeded = settings(
    derandomize=True, deadline=None, database=None, max_examples=60, phases=[Phase.generate]
)
randoms = st.integers(0, 2**32).map(np.random.default_rng)


def plain(entry_point):
    return getattr(entry_point, "py_func", entry_point)


def table(lines, layout):
    return np.zeros(lines, layout).view(np.recarray)


def record(layout, **fields):
    line = table(1, layout)[0]
    for name, value in fields.items():
        line[name] = value
    return line


def terms_of(**fields):
    return record(TERMS, **{"tick": TICK, "resolution": 1e-8, "enforces": True, **fields})


def boat(position=0j, heading=0.0, speed=2.0, **fields):
    limits = {"max_turn_rate": LIMIT, "min_speed": speed, "max_speed": speed, "radius": SEPARATION}
    level = {"height": math.nan, "vertical_separation": math.inf}
    return record(BODY, position=position, heading=heading, speed=speed, **limits | level | fields)


def ship(position, velocity=0j, **fields):
    return record(
        BODY, position=position, velocity=velocity, **{"radius": 10, "height": math.nan, **fields}
    )


def way_of(*legs, acceleration=0.0):
    """Each leg is (ticks, turn rate)."""
    way = record(WAY, count=len(legs), acceleration=acceleration)
    way.ticks[: len(legs)], way.turn_rate[: len(legs)] = zip(*legs, strict=True)
    return way


def then(turn_rate, *legs, **more):
    """The legs, and then a line or a circle."""
    return way_of(*legs, (1, turn_rate), (1, turn_rate), **more)


def legs_of(way):
    return list(zip(way.ticks[: way.count].tolist(), way.turn_rate.tolist(), strict=False))


def tube_of(way, body, terms=None, pending_turn=0.0):
    tube = table(1, TUBE)[0]
    assert trace(tube, way, body, pending_turn, terms_of() if terms is None else terms)
    return tube


def shore_of(keep_in=None, keep_out=()):
    return stretches(shore(keep_in, keep_out)).view(np.recarray)


def loop(heading, speed, drift, side=1, lap=56, back=60):
    """From this heading: a turn, and then a loop that closes over ground."""

    def gain(half):
        made = math.sin(half) * (back / half - lap / (math.pi - half))
        return speed * made - abs(drift) * (lap + back)

    half = brentq(gain, 1e-9, 3.0, xtol=1e-15)
    entry = math.remainder(np.angle(-drift) + side * half - heading, math.tau)
    angles = (entry, side * (math.tau - 2 * half), side * 2 * half)
    return [(n, angle / (n * TICK)) for n, angle in zip((30, lap, back), angles, strict=True)]


def any_way(rng, body, drift=0j):
    legs = [(1, rng.uniform(-LIMIT, LIMIT))]
    for _ in range(rng.integers(4)):
        legs.append((int(rng.integers(1, 40)), rng.choice([0.0, rng.uniform(-LIMIT, LIMIT)])))
    side = rng.choice([-1, 0, 1])
    if side and drift and rng.random() < 0.6:
        heading = body.heading + sum(ticks * rate for ticks, rate in legs) * TICK
        return way_of(*legs, *loop(heading, body.speed, drift, side))
    return then(side * rng.uniform(0.2, LIMIT), *legs)


def any_boat(rng, within=40.0):
    return boat(complex(*rng.uniform(-within, within, 2)), rng.uniform(-4, 4), rng.uniform(1, 3))


def any_drift(rng):
    return rng.choice([0, 0.35]) * np.exp(2j * np.pi * rng.random())


def commands_of(way, ticks):
    """The turn rate of each tick."""
    rates = [np.full(count, rate) for count, rate in legs_of(way)]
    return np.concatenate([*rates[:-2], np.resize(np.concatenate(rates[-2:]), ticks)])[:ticks]


def fly(way, body, ticks=600, parts=16):
    """Times and places through the water, by the midpoint rule. It errs by well under a mm."""
    rate, dt = np.repeat(commands_of(way, ticks), parts), TICK / parts
    heading = body.heading + np.cumsum(rate * dt) - rate * dt / 2
    places = body.position + np.cumsum(body.speed * dt * np.exp(1j * heading))
    return dt * np.arange(len(rate) + 1), np.append(body.position, places)


def discs(tube, times):
    """The centre and the radius that a tube claims at these times, without its margin."""
    arcs = tube.arcs[: np.argmax(tube.arcs["end"] == math.inf) + 1]
    arc = arcs[np.searchsorted(arcs["end"], times, side="right")]
    since = times - arc["start"]
    half = arc["turn_rate"] * since / 2
    chord = arc["velocity"] * since * np.sinc(half / np.pi) * np.exp(1j * half)
    return arc["point"] + chord, arc["radius"]
