"""Obstacles between their reports: coasted, with a radius that grows with the doubt."""

import cmath
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from scbf_safety.model.bodies import MAX_OBSTACLES, Obstacles
from scbf_safety.picture.diagnostics import Diagnostic, Level, UnusableError
from scbf_safety.picture.motion import LARGEST, VelocityEstimate, not_finite
from scbf_safety.picture.reports import Track
from scbf_safety.picture.stamps import Stamps
from scbf_safety.settings.config import Settings

_GROWTH_PER_SPEED = 0.1  # a course that is 6° off, or a speed that is 10% off
_NO_OBSTACLES = Obstacles((), np.empty((0, 2)), np.empty((0, 2)), np.empty(0))


@dataclass
class ObstacleRows:
    """The obstacles of one step, gathered row by row."""

    ids: list[str] = field(default_factory=list)
    vectors: list[complex] = field(default_factory=list)  # position, velocity, acceleration
    radii: list[float] = field(default_factory=list)
    plans: dict[str, Any] = field(default_factory=dict)

    def add(
        self, name: str, position: complex, velocity: complex, acceleration: complex, radius: float
    ) -> None:
        """Append one obstacle."""
        self.ids.append(name)
        self.vectors += position, velocity, acceleration
        self.radii.append(radius)

    def obstacles(self) -> Obstacles:
        """The rows as the filter takes them."""
        if not self.ids:
            return _NO_OBSTACLES
        table = np.array(self.vectors, dtype=complex).view(float).reshape(-1, 3, 2)
        position, velocity, acceleration = table[:, 0], table[:, 1], table[:, 2]
        radii = np.array(self.radii)
        return Obstacles(tuple(self.ids), position, velocity, radii, acceleration, self.plans)


def growth(settings: Settings, speed: float, age: float) -> float:
    """How far a body may be from its dead-reckoned place, `age` seconds after its report."""
    limits = settings.filter.limits
    rate = settings.fleet.track_growth or _GROWTH_PER_SPEED * max(speed, limits.min_speed)
    # However long it manoeuvres, it strays no faster than by reversing its course.
    manoeuvre = min(settings.filter.uncertainty.obstacle_acceleration * age / 2, 2 * speed)
    return max(rate, manoeuvre) * age


@dataclass(slots=True)
class _Held:
    track: Track
    time: float
    velocity: complex
    estimate: VelocityEstimate | None


class Tracks:
    """The latest report of every obstacle that has not timed out."""

    def __init__(self, settings: Settings, stamps: Stamps, started: float) -> None:
        self.settings = settings
        self.last_heard: float | None = None
        self._stamps, self._started = stamps, started
        self._held: dict[str, _Held] = {}
        self._vehicles = {*settings.fleet.commanded, *settings.fleet.peers}
        self._room = MAX_OBSTACLES - len(self._vehicles)

    def update(self, topic: str, now: float, track: Track) -> None:
        """Take one report, or raise `UnusableError`."""
        name, stamp, position, velocity, acceleration, radius = track[:6]
        if velocity is not None and cmath.isnan(velocity):
            velocity = None
        size = sum(abs(z.real) + abs(z.imag) for z in (position, velocity or 0j, acceleration))
        if not size + abs(radius) < LARGEST:
            raise not_finite(f"track {name}")
        if radius < 0:
            raise UnusableError("radius", f"track {name} has a negative safety_radius")
        held = self._held.get(name)
        if held is None:
            self._admit(name)
        before = None if held is None else (held.track.stamp, held.time)
        time = self._stamps.time_of(topic, now, stamp, before)
        if now - time > self.settings.fleet.track_timeout:
            cause = f"track {name} is {now - time:.0f} s old on arrival, past track_timeout"
            raise UnusableError("too old", f"{cause}; check use_sim_time", Level.ERROR)

        estimate = None
        if velocity is None:
            estimate = self._estimate(held, time, position)
            velocity = estimate.velocity
        self._held[name] = _Held(track, time, velocity, estimate)

    def clear(self) -> None:
        """Forget every track."""
        self._held.clear()

    def coast(self, now: float, rows: ObstacleRows, grow: bool = True) -> None:
        """Add every track to `rows` as it should be by now, and forget those that timed out."""
        settings = self.settings
        default_radius = settings.fleet.obstacle_safety_radius or settings.filter.separation
        fresh, timeout = settings.source_timeout, settings.fleet.track_timeout
        expired = []
        for name, held in self._held.items():
            _, _, position, _, acceleration, radius = held.track[:6]
            velocity, age, radius = held.velocity, now - held.time, radius or default_radius
            if age > timeout:
                expired.append(name)
                continue
            if acceleration:  # it describes the moment, so it is not carried on for minutes
                span = min(age, fresh)
                position -= acceleration * span * span / 2
                velocity += acceleration * span
                acceleration = acceleration if age <= fresh else 0j
            if age > 0 and grow:
                radius += growth(settings, abs(velocity), age)
            rows.add(name, position + velocity * age, velocity, acceleration, radius)
        for name in expired:
            del self._held[name]

    def silence(self, now: float) -> Diagnostic | None:
        """The fault of a feed that has fallen silent, or that `feed_timeout` expects in vain."""
        fleet = self.settings.fleet
        if self.last_heard is None and fleet.feed_timeout is None:
            return None
        silent = now - (self._started if self.last_heard is None else self.last_heard)
        if silent <= (fleet.feed_timeout or self.settings.source_timeout):
            return None
        blind = self.last_heard is None or silent > fleet.track_timeout
        return Diagnostic(
            Level.ERROR if blind else Level.WARN,
            "obstacles: silent",
            f"the obstacle feed has been silent for {silent:.0f} s; new obstacles go unseen "
            f"(tracks coasting: {len(self._held)})",
        )

    def _admit(self, name: str) -> None:
        if not name:
            raise UnusableError("no id", "it has no id (child_frame_id, in an Odometry)")
        if name in self._vehicles:
            raise UnusableError("own id", f"track {name} has the id of a vehicle of the fleet")
        if len(self._held) >= self._room:
            cause = f"track {name} is past the limit of {MAX_OBSTACLES:,} obstacles"
            raise UnusableError("too many", f"{cause}; shorten track_timeout", Level.ERROR)

    def _estimate(self, held: _Held | None, time: float, position: complex) -> VelocityEstimate:
        if held is None:
            return VelocityEstimate(time, position, self.settings.filter)
        estimate = held.estimate
        if estimate is None:
            estimate = VelocityEstimate(held.time, held.track.position, self.settings.filter)
            estimate.resume(held.velocity)
        estimate.update(time, position)
        return estimate
