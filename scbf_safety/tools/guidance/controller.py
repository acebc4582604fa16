"""Converts the formations' desired velocities into speed and turn-rate commands."""

import cmath
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from scbf_safety.model.config import FilterConfig
from scbf_safety.tools.guidance.formation import Formation


class Motion(NamedTuple):
    """What guidance knows of a vehicle. Vectors are east + i north; velocity is over ground."""

    position: complex
    heading: float
    velocity: complex


class Nominal(NamedTuple):
    """A speed set-point through the water, reachable within one period, and a turn rate."""

    speed: float
    turn_rate: float


class Guidance:
    """The planner of a simulation. It compensates for drift, but ignores obstacles and zones."""

    def __init__(
        self, formations: Sequence[Formation], config: FilterConfig, drift: complex = 0j
    ) -> None:
        self.formations = tuple(formations)
        self._config = config
        self._drift = drift

    def step(self, motions: Mapping[str, Motion]) -> dict[str, Nominal]:
        """A command within its limits for each vehicle in `motions`."""
        positions = {agent: motion.position for agent, motion in motions.items()}
        commands = {}
        for formation in self.formations:
            if any(agent in positions for agent in formation.slots):
                velocities, turning = formation.velocities(positions, self._drift)
                for agent, wanted in velocities.items():
                    commands[agent] = self._steer(agent, motions[agent], wanted, turning, formation)
        return commands

    def _steer(
        self, agent: str, motion: Motion, wanted: complex, turning: float, formation: Formation
    ) -> Nominal:
        if not formation.speed:
            return Nominal(0.0, 0.0)
        limits, gains = self._config.limits_of(agent), formation.gains
        heading_error = cmath.phase(wanted * cmath.exp(-1j * motion.heading))
        turn_rate = turning + gains.heading_gain * heading_error
        speed = abs(motion.velocity - self._drift)
        target = _clip(abs(wanted), limits.min_speed, limits.max_speed)
        acceleration = _clip(
            gains.speed_gain * (target - speed), -limits.acceleration, limits.acceleration
        )
        return Nominal(
            _clip(speed + acceleration * self._config.period, limits.min_speed, limits.max_speed),
            _clip(turn_rate, -limits.turn_rate, limits.turn_rate),
        )


def _clip(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)
