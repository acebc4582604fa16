"""The obstacles of one step, gathered row by row into the arrays that the filter takes."""

import math
from collections.abc import Callable, Container
from typing import Any

import numpy as np

from scbf_safety.model.bodies import Forecasts, Obstacles

_NO_OBSTACLES = Obstacles((), np.empty((0, 2)), np.empty((0, 2)), np.empty(0))


class ObstacleRows:
    """Builds `Obstacles`. `forecast` and `place_at` apply to the obstacle of the last `add`."""

    def __init__(self) -> None:
        self.plans: dict[str, Any] = {}
        self.guessed: list[str] = []
        self._ids: list[str] = []
        self._vectors: list[complex] = []  # position, velocity, acceleration
        self._radii: list[float] = []
        self._forecasts: list[float] = []  # the row, and then the fields of `Forecasts`
        self._heights: list[float] = []  # the row, the height, the climb and the error

    def add(
        self, name: str, position: complex, velocity: complex, acceleration: complex, radius: float
    ) -> None:
        """Append one obstacle."""
        self._ids.append(name)
        self._vectors += position, velocity, acceleration
        self._radii.append(radius)

    def resize(self, radius_of: Callable[[str, complex, complex, float], float]) -> None:
        """Give each obstacle a new radius, from its id, position, velocity and present one."""
        places, velocities = self._vectors[::3], self._vectors[1::3]
        self._radii = list(map(radius_of, self._ids, places, velocities, self._radii))

    def free_name(self, name: str, taken: Container[str]) -> str:
        """`name`, with "!" appended until it is neither a row's id nor in `taken`."""
        while name in self._ids or name in taken:
            name += "!"
        return name

    def forecast(
        self, turn_rate: float, surge: float, duration: float, along: float, across: float,
        age: float = 0.0, interval: float = 0.0,
    ) -> None:  # fmt: skip
        row, age = len(self._ids) - 1, age if age > 0 else 0.0
        self._forecasts += row, turn_rate, surge, duration, along, across, age, interval

    def place_at(self, height: float, climb: float, error: float = 0.0) -> None:
        self._heights += len(self._ids) - 1, height, climb, error

    def obstacles(self) -> Obstacles:
        """The rows as the filter takes them."""
        if not self._ids:
            return _NO_OBSTACLES
        vectors = (
            np.fromiter(self._vectors, complex, len(self._vectors)).view(float).reshape(-1, 3, 2)
        )
        position, velocity, acceleration = vectors[:, 0], vectors[:, 1], vectors[:, 2]
        height = climb = error = forecasts = None
        if self._heights:
            height, climb, error = self._table(self._heights, 3, math.nan).T
            error = np.nan_to_num(error)
        if self._forecasts:
            table = self._table(self._forecasts, 7, 0.0)
            turn_rate, surge, duration, _, _, age, interval = table.T
            forecasts = Forecasts(turn_rate, surge, duration, table[:, 3:5], age, interval)
        ids, radii = tuple(self._ids), np.fromiter(self._radii, float, len(self._radii))
        more = self.plans, height, climb, forecasts, error, tuple(self.guessed) or None
        return Obstacles(ids, position, velocity, radii, acceleration, *more)

    def _table(self, numbers: list[float], columns: int, missing: float) -> np.ndarray:
        given = np.fromiter(numbers, float, len(numbers)).reshape(-1, 1 + columns)
        table = np.full((len(self._ids), columns), missing)
        table[given[:, 0].astype(int)] = given[:, 1:]
        return table
