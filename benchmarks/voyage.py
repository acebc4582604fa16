"""One closed-loop run: vehicles bound for goals, a planner, and a filter."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from benchmarks.planners import Planner
from scbf_safety import Agents, FilterConfig, FilterResult, Obstacles, SafetyFilter
from scbf_safety.tools.sim.schema import Conditions
from scbf_safety.tools.sim.unicycles import Unicycles


@dataclass(frozen=True)
class Target:
    """An obstacle. Its course swings by `weave` rad either way, at `weave_rate` rad/s."""

    position: complex
    velocity: complex
    radius: float
    appears: float = 0.0
    weave: float = 0.0
    weave_rate: float = 0.0


@dataclass(frozen=True)
class Voyage:
    """Positions are x + iy. A vehicle starts at its cruising speed, by default toward its goal."""

    config: FilterConfig
    start: np.ndarray
    goal: np.ndarray
    targets: tuple[Target, ...] = ()
    planner: Planner = field(default_factory=Planner)
    conditions: Conditions = field(default_factory=Conditions)
    heading: np.ndarray | None = None
    uneven: bool = False  # the filter then runs every half to two periods
    patience: float = 3.0  # the run ends after this many times the longest direct passage

    @property
    def ids(self) -> tuple[str, ...]:
        return tuple(f"v{k:04}" for k in range(len(self.start)))

    def column(self, limit: str) -> np.ndarray:
        return np.array([getattr(self.config.limits_of(agent), limit) for agent in self.ids])

    @property
    def cruise(self) -> np.ndarray:
        return (self.column("min_speed") + self.column("max_speed")) / 2

    @property
    def separation(self) -> np.ndarray:
        return np.array([self.config.separation_of(agent) for agent in self.ids])

    @property
    def near(self) -> np.ndarray:
        """The distance from its goal at which a vehicle has arrived."""
        return np.maximum(self.separation, 2 * self.cruise / self.column("turn_rate"))


@dataclass
class Log:
    """A line per tick. `position` has the agents, then the targets, NaN until they appear."""

    voyage: Voyage
    position: np.ndarray
    speed: np.ndarray
    command: np.ndarray
    nominal: np.ndarray
    status: np.ndarray
    passage: np.ndarray  # each vehicle's time / direct time; infinite if it never arrived

    @property
    def ratios(self) -> np.ndarray:
        """The least distance / limit in each interval between two ticks."""
        voyage, n = self.voyage, len(self.voyage.start)
        radius = np.append(voyage.separation, [target.radius for target in voyage.targets])
        i, j = np.triu_indices(len(radius), 1)
        i, j = i[i < n], j[i < n]
        gap = self.position[:, j] - self.position[:, i]
        change = np.diff(gap, axis=0)
        share = np.clip(-(gap[:-1] * change.conj()).real / (abs(change) ** 2 + 1e-30), 0, 1)
        limit = np.where(j < n, np.maximum(radius[i], radius[j]), radius[j])
        return np.fmin.reduce(abs(gap[:-1] + share * change) / limit, axis=1, initial=np.inf)

    @property
    def closest(self) -> float:
        return float(self.ratios.min())

    @property
    def activity(self) -> float:
        """The mean total variation of a vehicle's turn command, in turn limits."""
        swings = abs(np.diff(self.command, axis=0, prepend=0)).sum(axis=0)
        return float((swings / self.voyage.column("turn_rate")).mean())


Step = Callable[..., FilterResult]


def sail(voyage: Voyage, step: Step | None = None) -> Log:
    """Run a voyage. `step` stands in for `SafetyFilter.step`, and may answer with speeds."""
    config, conditions, ids, goal = voyage.config, voyage.conditions, voyage.ids, voyage.goal
    step = step or SafetyFilter(config).step
    rng = np.random.default_rng(conditions.seed)
    dt = config.period / 2 if voyage.uneven else config.period
    course = np.angle(goal - voyage.start)
    line = np.exp(1j * course)
    heading = course if voyage.heading is None else voyage.heading
    cruise, turn_limit = voyage.cruise, voyage.column("turn_rate")
    limits = [config.limits_of(agent) for agent in ids]
    fleet = Unicycles(voyage.start, heading, cruise, limits, conditions, dt)
    traffic = _Traffic(voyage.targets)
    drift = conditions.drift or 0j
    direct = abs(goal - voyage.start) / _made_good(cruise, course, drift)
    near = voyage.near
    speed_range = voyage.column("max_speed") - voyage.column("min_speed")

    def measured(position: np.ndarray) -> np.ndarray:
        if conditions.position_noise:
            size, turn = rng.random((2, len(position)))
            position = position + conditions.position_noise * size * np.exp(2j * np.pi * turn)
        return _pairs(position)

    arrival, lines, due = np.full(len(ids), np.inf), [], 0
    for tick in range(math.ceil(voyage.patience * direct.max() / dt)):
        time, left = tick * dt, goal - fleet.position
        under_way = np.isinf(arrival)
        aim = left
        if voyage.planner.lookahead:
            beyond = (left / line).real - voyage.planner.lookahead * near
            aim = left - line * np.maximum(beyond, 0)
        course = np.where(under_way, np.angle(aim), course)
        arrival = np.where(under_way & (abs(left) < near), time + abs(left) / cruise, arrival)
        if np.isfinite(arrival).all():
            break
        seen = traffic.appears <= time
        if tick >= due:
            due += rng.integers(1, 5) if voyage.uneven else 1
            crab = np.arcsin((drift * np.exp(-1j * course)).imag / fleet.speed)
            nominal = voyage.planner.turn_rate(course - crab - fleet.heading, turn_limit)
            wanted = voyage.planner.speed(time, cruise, speed_range, direct)
            compass = fleet.heading + conditions.heading_noise * rng.uniform(-1, 1, len(ids))
            result = step(
                time,
                Agents(ids, measured(fleet.position), compass, fleet.speed),
                Obstacles(
                    traffic.ids[seen].tolist(),
                    measured(traffic.position[seen]),
                    _pairs(traffic.velocity[seen]),
                    traffic.radius[seen],
                ),
                nominal,
                (wanted - fleet.speed) * turn_limit,
            )
            fleet.wanted_turn_rate = result.turn_rate
        if hasattr(result, "speed"):
            fleet.wanted_speed = result.speed
        else:
            fleet.wanted_speed = fleet.speed + result.acceleration * (dt + conditions.latency)
        position = np.append(fleet.position, np.where(seen, traffic.position, np.nan))
        lines.append((position, fleet.speed, result.turn_rate, nominal, result.status))
        fleet.advance()
        traffic.advance(time, dt)
    position, speed, command, nominal, status = map(np.array, zip(*lines, strict=True))
    return Log(voyage, position, speed, command, nominal, status, arrival / direct)


class _Traffic:
    def __init__(self, targets: tuple[Target, ...]) -> None:
        self.ids = np.array([f"t{k:04}" for k in range(len(targets))])
        self.position = np.array([target.position for target in targets], complex)
        self.velocity = self._steady = np.array([target.velocity for target in targets], complex)
        self.radius, self.appears, self._weave, self._rate = np.reshape(
            [(each.radius, each.appears, each.weave, each.weave_rate) for each in targets], (-1, 4)
        ).T

    def advance(self, time: float, dt: float) -> None:
        self.position = self.position + self.velocity * dt
        self.velocity = self._steady * np.exp(1j * self._weave * np.sin(self._rate * (time + dt)))


def _made_good(speed: np.ndarray, course: np.ndarray, drift: complex) -> np.ndarray:
    local = drift * np.exp(-1j * course)
    return np.sqrt(speed**2 - local.imag**2) + local.real


def _pairs(vectors: np.ndarray) -> np.ndarray:
    return vectors.view(float).reshape(-1, 2)
