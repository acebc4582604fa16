"""Planners of different tempers. The filter is told nothing about them."""

from dataclasses import dataclass

import numpy as np

SHAPES = {"clipped": lambda x: np.clip(x, -1, 1), "smooth": np.tanh, "unbounded": lambda x: x}


@dataclass(frozen=True)
class Planner:
    gain: float = 1.5  # turn limits per radian of course error
    effort: float = 1.0  # the share of the turn limit at which it saturates
    shape: str = "clipped"
    lookahead: float = 0.0  # scales: above zero it follows the line to the goal, by line of sight
    surges: float = 0.0  # swings of speed across the whole range, per direct passage

    def turn_rate(self, error: np.ndarray, limit: np.ndarray) -> np.ndarray:
        wrapped = np.angle(np.exp(1j * error))
        return self.effort * limit * SHAPES[self.shape](self.gain * wrapped / self.effort)

    def speed(
        self, time: float, cruise: np.ndarray, speed_range: np.ndarray, direct: np.ndarray
    ) -> np.ndarray:
        if not self.surges:
            return cruise
        phase = 2 * np.pi * self.surges * time / direct + 2.4 * np.arange(len(cruise))
        return cruise + speed_range / 2 * np.clip(3 * np.sin(phase), -1, 1)


def any_planner(rng: np.random.Generator) -> Planner:
    gain = float(np.exp(rng.uniform(np.log(0.5), np.log(6))))
    return Planner(
        gain, rng.choice([0.6, 1.0, 1.0]), rng.choice(list(SHAPES)), rng.choice([0, 0, 4])
    )
