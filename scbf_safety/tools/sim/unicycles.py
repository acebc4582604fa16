"""The paper's vehicle model under all its limits, with optional latency, turn lag and drift."""

import math
from collections import deque
from collections.abc import Mapping, Sequence

import numpy as np

from scbf_safety.model.config import Limits
from scbf_safety.tools.sim.schema import Conditions


class Unicycles:
    """ṗ = u (cos ψ, sin ψ) + drift, ψ̇ = r, u̇ = a, for n vehicles. Positions are x + iy.

    `wanted_speed` and `wanted_turn_rate` are the commands, and hold until they are changed.
    """

    def __init__(
        self,
        position: Sequence[complex],
        heading: Sequence[float],
        speed: Sequence[float],
        limits: Sequence[Limits],
        conditions: Conditions,
        period: float,
    ) -> None:
        self.position = np.array(position, dtype=complex)
        self.heading = np.array(heading, dtype=float)
        self.speed = np.array(speed, dtype=float)
        self.turn_rate = np.zeros(len(limits))
        self.wanted_speed, self.wanted_turn_rate = self.speed.copy(), self.turn_rate.copy()
        self._max_turn_rate, self._min_speed, self._max_speed, self._max_acceleration = np.array(
            [(each.turn_rate, each.min_speed, each.max_speed, each.acceleration) for each in limits]
        ).T
        self._drift, self._period = conditions.drift or 0j, period
        delay = round(conditions.latency / period)
        self._in_transit = deque([(self.speed.copy(), self.turn_rate.copy())] * delay)
        # The share of the turn-rate error that remains after one period, and its mean over the
        # period.
        lag = conditions.turn_lag
        self._left = math.exp(-period / lag) if lag else 0.0
        self._mean_left = (1 - self._left) * lag / period

    @property
    def velocity(self) -> np.ndarray:
        """Each vehicle's velocity over ground, m/s."""
        return self.speed * np.exp(1j * self.heading) + self._drift

    def advance(
        self, instead: Mapping[int, tuple[float, float]] | None = None, moored: Sequence[int] = ()
    ) -> None:
        """Advance every vehicle by one period, along an arc.

        `instead` replaces the (speed, turn rate) commands of some rows. Rows in `moored` do not
        move.
        """
        dt = self._period
        speed, turn_rate = self.wanted_speed.copy(), self.wanted_turn_rate.copy()
        for row, command in (instead or {}).items():
            speed[row], turn_rate[row] = command
        self._in_transit.append((speed, turn_rate))
        speed, turn_rate = self._in_transit.popleft()
        turn_rate = turn_rate.clip(-self._max_turn_rate, self._max_turn_rate)
        reach = self._max_acceleration * dt
        speed = speed.clip(self._min_speed, self._max_speed)
        speed = speed.clip(self.speed - reach, self.speed + reach)

        gap = self.turn_rate - turn_rate
        turn = (turn_rate + self._mean_left * gap) * dt
        chord = (self.speed + speed) / 2 * dt * np.sinc(turn / (2 * np.pi))
        step = chord * np.exp(1j * (self.heading + turn / 2)) + self._drift * dt
        step[list(moored)] = turn[list(moored)] = 0
        heading = self.heading + turn
        self.position = self.position + step
        self.heading = heading - 2 * np.pi * np.round(heading / (2 * np.pi))
        self.speed, self.turn_rate = speed, turn_rate + self._left * gap
