"""Lockstep: a node acts once it holds one message from each input, in whatever order they came."""

from collections.abc import Callable, Hashable
from functools import partial
from typing import Any


class Tick:
    """Collects the inputs of one simulator tick, and calls `on_complete` when all have arrived.

    DDS keeps no order between topics, so messages are simply counted. That is enough, because the
    simulator starts no tick before the previous one has been answered.
    """

    def __init__(self, on_complete: Callable[[dict[Any, Any]], None]) -> None:
        self._on_complete = on_complete
        self._inputs: set[Hashable] = set()
        self._heard: dict[Hashable, Any] = {}
        self._unheard: dict[Hashable, Callable[[], object]] = {}

    def input(self, key: Hashable) -> Callable[[Any], None]:
        """Wait for one more input in every tick; returns the callback that delivers it."""
        self._inputs.add(key)
        return partial(self.deliver, key)

    def await_once(self, key: Hashable, has_source: Callable[[], object]) -> None:
        """Also wait for the first message of a non-repeating input, if `has_source()`."""
        self._unheard[key] = has_source

    def deliver(self, key: Hashable, message: Any) -> None:
        """Store a message of any input, and finish the tick if it is complete."""
        self._heard[key] = message
        self._unheard.pop(key, None)
        if self._heard.keys() >= self._inputs and not any(x() for x in self._unheard.values()):
            heard, self._heard = self._heard, {}
            self._on_complete(heard)
