"""A slow agent's permission to come closer than usual, and the warnings that show it."""

import cmath
import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from scbf_safety.model.config import CRAWL, Limits
from scbf_safety.model.diagnostics import Diagnostic, Level
from scbf_safety.model.reports import SPEED, Twist
from scbf_safety.world.agent import Agent

SPEED_TOLERANCE = 1.2  # of a declared speed, for overshoot and noise
ROUNDING = 1.02  # of a declared speed: a planner may ask for the same speed, rounded differently


@dataclass(frozen=True)
class Leave:
    """One agent's permission, in this step, to berth or to go alongside.

    Attributes:
        speed: the berthing speed, m/s.
        berth: the name of the zone that it is in, if any.
        alongside: the distance to keep from each body that it goes alongside, by obstacle.
    """

    speed: float
    berth: str = ""
    alongside: dict[str, float] = field(default_factory=dict)

    def is_slow(self, velocity: complex) -> bool:
        """Whether a velocity over ground is within the berthing speed, with tolerance."""
        return abs(velocity) <= SPEED_TOLERANCE * self.speed

    def allows(self, wanted: Twist, drift: complex) -> bool:
        """Whether a nominal command is slow enough. It may be faster by the current's speed."""
        return abs(wanted[SPEED]) <= ROUNDING * self.speed + abs(drift)

    def held(self, wanted: Twist, heading: float, drift: complex) -> Twist:
        """The command, slowed to berthing speed over ground, but fast enough to steer."""
        way = math.copysign(1.0, wanted[SPEED])
        following = way * (drift * cmath.rect(1, -heading)).real
        most = max(self.speed - following, CRAWL * self.speed)
        return (way * min(abs(wanted[SPEED]), most), *wanted[1:])

    def limits(self, own: Limits) -> Limits:
        """The agent's limits while berthing. If it berths below `min_speed`, it is able to stop."""
        least = own.min_speed if own.min_speed <= self.speed else 0.0
        return replace(own, min_speed=least, max_speed=min(own.max_speed, self.speed))


def reminder_of(agent: Agent, leave: Leave, distance: float | None) -> Diagnostic:
    """The WARN that shows while an agent has the smaller limits of a berth zone."""
    message = (
        f"{agent.id} is berthing in {leave.berth}, and may come within {distance:g} m of what "
        f"lies there while it keeps to {leave.speed:g} m/s"
    )
    return Diagnostic(Level.WARN, f"{agent.id}: berthing", message)


def held_back(agent: Agent, leave: Leave) -> Diagnostic:
    """The WARN that shows while an agent's nominal speed is reduced to the berthing speed."""
    message = f"{agent.id} is held to {leave.speed:g} m/s until it has room for its usual limits"
    return Diagnostic(Level.WARN, f"{agent.id}: held", message)


def is_berthing(agent: str, diagnostics: Iterable[Diagnostic]) -> bool:
    """Whether a step's diagnostics include this agent's berthing WARN."""
    return any(each.name == f"{agent}: berthing" for each in diagnostics)
