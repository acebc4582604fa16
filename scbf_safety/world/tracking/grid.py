"""A spatial hash, which finds what lies near a position in constant time."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Generic, TypeVar

Thing = TypeVar("Thing")


class Grid(Generic[Thing]):
    """Things filed by place. `near` finds all within `reach`, and some a little further."""

    def __init__(self, reach: float, places: Iterable[tuple[complex, Thing]] = ()) -> None:
        self._reach, self._size = reach, 2 * reach
        self._cells: dict[tuple[float, float], list[Thing]] = defaultdict(list)
        for place, thing in places:
            self.add(place, thing)

    def add(self, place: complex, thing: Thing) -> None:
        self._cells[place.real // self._size, place.imag // self._size].append(thing)

    def near(self, place: complex) -> list[Thing]:
        x, y = (place.real - self._reach) // self._size, (place.imag - self._reach) // self._size
        cell = self._cells.get
        return [
            *cell((x, y), ()), *cell((x + 1, y), ()), *cell((x, y + 1), ()),
            *cell((x + 1, y + 1), ()),
        ]  # fmt: skip
