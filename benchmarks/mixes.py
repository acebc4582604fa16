"""Bodies that several honest sensors report, and a filter that simply believes them all."""

import bisect
import cmath
from dataclasses import dataclass, replace

import numpy as np

from benchmarks.families import Random, any_vehicle, between, crossing, interceptors, scale_of
from benchmarks.voyage import Target, Voyage
from scbf_safety import Agents, Obstacles, SafetyFilter, Track

_SLOWEST = 180.0  # s between reports, as of AIS at anchor
_GROWTH = 0.1  # of its speed, by which a believed track's radius grows, as in the tracker


@dataclass(frozen=True)
class Sensor:
    """One source's view of one body. Each noise is the standard deviation of a coordinate.

    A `velocity_noise` of None states no velocity. The id changes after every `id_life` reports.
    """

    body: int
    interval: float
    phase: float
    delay: float
    noise: float
    stated_error: float
    velocity_noise: float | None
    radius: float
    id_life: int


@dataclass(frozen=True)
class SensedVoyage(Voyage):
    sensors: tuple[Sensor, ...] = ()


def any_sensors(rng: Random, body: int, target: Target, voyage: Voyage) -> list[Sensor]:
    """One to three. One knows the body's size, and one is quick enough for a body that moves."""
    config, count, found = voyage.config, rng.integers(1, 4), []
    beat, sized = scale_of(config) / voyage.cruise[0], rng.integers(count)
    for k in range(count):
        slowest = 0.4 * beat if k == 0 and target.velocity else 6 * beat
        interval = max(min(between(rng, 0.04 * beat, slowest), _SLOWEST), config.period)
        noise = rng.choice([0, between(rng, 0.005, 0.08)]) * config.separation
        velocity_noise = rng.choice([0, between(rng, 0.01, 0.1)]) * voyage.cruise[0]
        found.append(
            Sensor(
                body,
                interval,
                phase=0.0 if k == sized else rng.uniform(0, min(interval, beat)),
                delay=rng.choice([0, rng.uniform(0, min(0.2 * beat, 10))]),
                noise=noise,
                stated_error=noise * rng.choice([0, 1, 3]),
                velocity_noise=None if rng.random() < 0.3 else velocity_noise,
                radius=target.radius if k == sized else min(config.separation, target.radius),
                id_life=int(rng.choice([10**9, 10**9, rng.integers(10, 60)])),
            )
        )
    return found


def sensors(rng: Random) -> SensedVoyage:
    """A large ship at anchor with a boat that leaves it, one that weaves, and a very fast one."""
    voyage = crossing(rng, any_vehicle(rng), targets=(0, 1), counts=(1, 2, 3))
    config, speed, scale = voyage.config, voyage.cruise[0], scale_of(voyage.config)
    (ship,) = interceptors(rng, voyage, 1, pace=(0.0, 0.0))
    ship = replace(ship, radius=config.separation * rng.uniform(1, 2.5))
    leaves, away = rng.uniform(0, 2) * scale / speed, cmath.rect(1, rng.uniform(0, 2 * np.pi))
    velocity = speed * rng.uniform(0.2, 0.8) * away
    start = ship.position + rng.uniform(0, 0.2) * config.separation * away - velocity * leaves
    tender = Target(start, velocity, config.separation, leaves)
    (weaver,) = interceptors(rng, voyage, 1, pace=(0.3, 1.0))
    weaver = replace(weaver, weave=np.radians(20), weave_rate=rng.uniform(0.1, 0.3) * speed / scale)
    (racer,) = interceptors(rng, voyage, 1, pace=(3.0, 10.0))
    targets = ship, tender, weaver, racer
    found = [x for k, each in enumerate(targets) for x in any_sensors(rng, k, each, voyage)]
    conditions = replace(voyage.conditions, seed=int(rng.integers(2**31)))
    fields = vars(voyage) | {"targets": targets, "conditions": conditions}
    return SensedVoyage(**fields, sensors=tuple(found))


class Reports:
    """What a voyage's sensors say of the truth. Every filter is told the very same."""

    def __init__(self, voyage: SensedVoyage) -> None:
        self._sensors, self._rng = voyage.sensors, np.random.default_rng(voyage.conditions.seed)
        self._counts = [0] * len(voyage.sensors)
        self._pending: list[tuple[float, Track]] = []

    def __call__(self, time: float, truth: Obstacles) -> list[list[Track]]:
        """The messages that arrive by now. An empty one shows that the feed is alive."""
        for k, sensor in enumerate(self._sensors):
            name = f"t{sensor.body:04}"
            if name in truth.ids and time > sensor.phase + self._counts[k] * sensor.interval:
                row = truth.ids.index(name)
                state = complex(*truth.position[row]), complex(*truth.velocity[row])
                report = self._report(k, time, *state)
                bisect.insort(self._pending, (time + sensor.delay, report), key=lambda x: x[0])
                self._counts[k] = int((time - sensor.phase) // sensor.interval) + 1
        arrived = [[report] for due, report in self._pending if due <= time]
        del self._pending[: len(arrived)]
        return arrived or [[]]

    def _report(self, k: int, time: float, position: complex, velocity: complex) -> Track:
        sensor, (off, wrong) = self._sensors[k], self._rng.normal(size=(2, 2)) @ [1, 1j]
        stated = None
        if sensor.velocity_noise is not None:
            stated = complex(velocity + sensor.velocity_noise * wrong)
        name = f"s{k}-{self._counts[k] // sensor.id_life}"
        place = complex(position + sensor.noise * off)
        return Track(name, time, place, stated, 0j, sensor.radius, sensor.stated_error)


class Believer:
    """Avoids each id's last report, carried on at its stated velocity or that of its last leg."""

    def __init__(self, voyage: SensedVoyage) -> None:
        self._filter, self._reports = SafetyFilter(voyage.config), Reports(voyage)
        self._last: dict[str, Track] = {}

    def step(self, time, agents: Agents, truth: Obstacles, turn_rate, acceleration):
        """As `SafetyFilter.step`. It is even told which ids replace which."""
        for report in (each for message in self._reports(time, truth) for each in message):
            before = self._last.get(source := report.id.split("-")[0])
            if report.velocity is None:
                leg = before and (report.position - before.position) / (report.stamp - before.stamp)
                report = report._replace(velocity=leg or 0j)
            self._last[source] = report
        if not self._last:
            return self._filter.step(time, agents, None, turn_rate, acceleration)
        stamp, position, velocity, radius = (
            np.array([getattr(each, field) for each in self._last.values()])
            for field in ("stamp", "position", "velocity", "safety_radius")
        )
        way = velocity * (time - stamp)
        vectors = (np.column_stack([x.real, x.imag]) for x in (position + way, velocity))
        obstacles = Obstacles(list(self._last), *vectors, radius + _GROWTH * abs(way))
        return self._filter.step(time, agents, obstacles, turn_rate, acceleration)
