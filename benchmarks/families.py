"""Seeded families of voyages in open water. Each draws its own vehicle and planner."""

from dataclasses import replace

import numpy as np

from benchmarks.planners import any_planner
from benchmarks.voyage import Target, Voyage
from scbf_safety import AgentOverride, FilterConfig, Limits, Uncertainty
from scbf_safety.tools.sim.schema import Conditions

Random = np.random.Generator


def between(rng: Random, low: float, high: float) -> float:
    """Evenly spread in the logarithm."""
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def any_vehicle(rng: Random, speed_range: float = 0.0, nimblest: float = 0.1) -> FilterConfig:
    """From 0.3 to 100 m/s, with a turn radius of a tenth of the separation to three times it."""
    speed = between(rng, 0.3, 100)
    separation = speed * between(rng, 2, 100)
    turn_rate = speed / (separation * between(rng, nimblest, 3))
    period = between(rng, 0.04, 0.12) * min(1 / turn_rate, separation / speed)
    spread = speed_range * speed
    limits = Limits(
        turn_rate, speed - spread, speed + spread, between(rng, 0.3, 3) * spread * turn_rate
    )
    return FilterConfig(limits, separation, period)


def cruise_of(config: FilterConfig) -> float:
    return (config.limits.min_speed + config.limits.max_speed) / 2


def scale_of(config: FilterConfig) -> float:
    return max(config.separation, config.limits.max_speed / config.limits.turn_rate)


def spaced(rng: Random, count: int, draw, gap: float) -> np.ndarray:
    """Points from `draw()` that are at least `gap` apart."""
    points: list[complex] = []
    while len(points) < count:
        point = draw()
        if all(abs(point - other) > gap for other in points):
            points.append(point)
    return np.array(points)


def interceptors(rng: Random, voyage: Voyage, count: int, pace=(0.0, 1.0)) -> tuple[Target, ...]:
    """Obstacles that would each hit a vehicle that kept straight on. `pace` is in cruise speeds."""
    scale, targets = scale_of(voyage.config), []
    while len(targets) < count:
        k, share = rng.integers(len(voyage.start)), rng.uniform(0.35, 0.7)
        way = (voyage.goal[k] - voyage.start[k]) * share
        velocity = voyage.cruise[k] * rng.uniform(*pace) * np.exp(2j * np.pi * rng.random())
        position = voyage.start[k] + way - velocity * abs(way) / voyage.cruise[k]
        # Nobody has under three time scales to act in, or a goal inside a safety radius.
        early = position + velocity * np.linspace(0, 3 * scale / voyage.cruise[k], 12)[:, None]
        if min(abs(early - voyage.start).min(), abs(position - voyage.goal).min()) > 3.5 * scale:
            radius = voyage.config.separation * rng.uniform(0.7, 1.5)
            targets.append(Target(position, velocity, radius))
    return tuple(targets)


def crossing(
    rng: Random, config: FilterConfig | None = None, targets=(0, 6), counts=(1, 2, 3, 5, 9, 14)
) -> Voyage:
    """Up to 14 vehicles cross one patch of water from all sides, among aimed obstacles."""
    config, count = config or any_vehicle(rng), int(rng.choice(counts))
    scale = scale_of(config)
    size = (7 + count / 3) * scale
    start = spaced(
        rng,
        count,
        lambda: size * rng.uniform(1, 1.2) * np.exp(2j * np.pi * rng.random()),
        2.5 * scale,
    )
    goal = -start * np.exp(1j * rng.uniform(-0.35, 0.35, count))
    voyage = Voyage(config, start, goal, planner=any_planner(rng))
    return replace(voyage, targets=interceptors(rng, voyage, rng.integers(*targets) + (count == 1)))


def crowd(rng: Random) -> Voyage:
    """Twenty vehicles that turn wide, and ten obstacles."""
    return crossing(rng, any_vehicle(rng, nimblest=0.6), targets=(10, 11), counts=(20,))


def extreme(rng: Random) -> Voyage:
    """Vehicles beyond the usual: very nimble or very stiff, and with a long period."""
    speed, separation = between(rng, 0.05, 300), between(rng, 0.5, 5000)
    turn_rate = speed / (separation * rng.choice([between(rng, 0.01, 0.1), between(rng, 3, 15)]))
    period = min(rng.uniform(0.2, 0.8) / turn_rate, rng.uniform(0.1, 0.3) * separation / speed)
    voyage = crossing(
        rng, FilterConfig(Limits(turn_rate, speed, speed, 0), separation, period), counts=(1, 3, 8)
    )
    stable = min(voyage.planner.gain, 1 / (turn_rate * period))
    return replace(voyage, planner=replace(voyage.planner, gain=stable))


def swap(rng: Random) -> Voyage:
    """An exactly symmetric exchange of places."""
    config, count = any_vehicle(rng), int(rng.integers(2, 21))
    start = (6 + count / 3) * scale_of(config) * np.exp(2j * np.pi * np.arange(count) / count)
    return Voyage(config, start, -start, planner=any_planner(rng))


def mixed(rng: Random) -> Voyage:
    """Speeds, turn limits and separations that differ severalfold, all due to meet at once."""
    voyage = crossing(rng, targets=(0, 1))
    config, overrides, pace = voyage.config, {}, []
    for agent in voyage.ids:
        pace.append(between(rng, 1, 4))
        speed = config.limits.max_speed * pace[-1]
        limits = Limits(config.limits.turn_rate * between(rng, 0.7, 2), speed, speed, 0)
        overrides[agent] = AgentOverride(limits, config.separation * between(rng, 0.5, 2))
    config = replace(config, overrides=overrides, period=config.period / 2)
    start, goal = 1.5 * voyage.start * pace, 1.5 * voyage.goal * pace
    voyage = replace(voyage, config=config, start=start, goal=goal)
    return replace(voyage, targets=interceptors(rng, voyage, 2))


def rough(rng: Random) -> Voyage:
    """Latency, lag, noise and uneven ticks. The truth lies anywhere within the declared bounds."""
    voyage = crossing(rng)
    config = voyage.config
    ticks = int(rng.integers(1, 5))
    bounds = Uncertainty(
        latency=ticks * config.period,
        turn_lag=rng.uniform(0, 0.3) / config.limits.turn_rate,
        position_error=rng.uniform(0, 0.05) * config.separation,
        heading_error=np.radians(rng.uniform(0, 3)),
    )
    conditions = Conditions(
        latency=rng.choice([ticks, rng.integers(ticks)]) * config.period,
        turn_lag=rng.choice([1, rng.random()]) * bounds.turn_lag,
        position_noise=bounds.position_error,
        heading_noise=bounds.heading_error,
        seed=int(rng.integers(2**31)),
    )
    planner = replace(voyage.planner, gain=min(voyage.planner.gain, 2))  # stable despite the delay
    config = replace(config, uncertainty=bounds)
    return replace(
        voyage, config=config, conditions=conditions, planner=planner, uneven=rng.random() < 0.5
    )


def weave(rng: Random) -> Voyage:
    """Obstacles that swing 30° either way, with their acceleration declared."""
    voyage = crossing(rng, targets=(2, 6))
    config, speed = voyage.config, cruise_of(voyage.config)
    rate, swing = rng.uniform(0.1, 0.4) * speed / scale_of(config), np.radians(30)
    targets = tuple(replace(each, weave=swing, weave_rate=rate) for each in voyage.targets)
    bounds = Uncertainty(obstacle_acceleration=speed * swing * rate)
    return replace(voyage, config=replace(config, uncertainty=bounds), targets=targets)


def surge(rng: Random) -> Voyage:
    """A planner that swings the speed by 30% either way, without notice."""
    voyage = crossing(rng, any_vehicle(rng, speed_range=0.3))
    return replace(voyage, planner=replace(voyage.planner, surges=rng.uniform(0.5, 3)))


def fast(rng: Random) -> Voyage:
    """Obstacles of up to three times the vehicles' speed."""
    voyage = crossing(rng, targets=(0, 1))
    return replace(voyage, targets=interceptors(rng, voyage, 3, pace=(1.0, 3.0)))


def sudden(rng: Random) -> Voyage:
    """An obstacle that is first seen with a tenth more time than the best hard turn needs."""
    config = any_vehicle(rng)
    speed, scale = cruise_of(config), scale_of(config)
    velocity = speed * rng.uniform(0, 2) * np.exp(1j * rng.uniform(0.5, 2 * np.pi - 0.5))
    miss = config.separation * rng.uniform(-0.7, 0.7) * 1j * np.exp(1j * np.angle(speed - velocity))
    meeting, notice = 12 * scale / speed, 0.0
    while escape_room(config, miss + (speed - velocity) * notice, velocity) < 1.03:
        notice += 0.02 * scale / speed
    position = speed * meeting + miss - velocity * meeting
    appears = meeting - 1.1 * notice - config.period
    target = Target(position, velocity, config.separation, max(appears, 0.0))
    return Voyage(config, np.array([0j]), np.array([24 * scale + 0j]), (target,), any_planner(rng))


def escape_room(config: FilterConfig, offset: complex, velocity: complex) -> float:
    """The most distance / limit that a hard turn and then a straight keep, from heading east."""
    speed, rate = cruise_of(config), config.limits.turn_rate
    time = np.linspace(0, 6 * scale_of(config) / speed, 300)
    turn = np.radians(np.arange(-180, 181, 10))[:, None]
    heading = np.sign(turn) * np.minimum(rate * (time + time[1] / 2), abs(turn))
    step = speed * time[1] * np.exp(1j * heading)
    distance = abs(offset + velocity * time - (np.cumsum(step, axis=1) - step))
    return float(distance.min(axis=1).max() / config.separation)


def drift(rng: Random) -> Voyage:
    """A known current of 40% of the vehicles' speed."""
    voyage = crossing(rng)
    flow = 0.4 * cruise_of(voyage.config) * np.exp(2j * np.pi * rng.random())
    return with_drift(voyage, flow)


def with_drift(voyage: Voyage, flow: complex) -> Voyage:
    config = replace(voyage.config, drift=(flow.real, flow.imag))
    return replace(voyage, config=config, conditions=replace(voyage.conditions, drift=flow))


def throttle(rng: Random) -> Voyage:
    """Crossings in which the filter may change the speed by 30% either way."""
    return crossing(rng, replace(any_vehicle(rng, speed_range=0.3), adjust_speed=True))


def starboard(rng: Random) -> Voyage:
    """Crossings with the passing side preferred."""
    return crossing(rng, replace(any_vehicle(rng), passing="starboard"))
