"""Lockstep: a node acts once it holds one message from each input, in whatever order they came."""

from collections.abc import Callable, Hashable
from typing import Any

CLOCK_TOPIC = "/clock"


class Tick:
    """Gathers one tick's inputs. DDS keeps no order between topics, so counting is all there is.

    It is enough, because the simulator starts no tick before the last one has been answered.
    """

    def __init__(self, on_complete: Callable[[dict[Any, Any]], None]) -> None:
        self._on_complete = on_complete
        self._inputs = 0
        self._heard: dict[Hashable, Any] = {}

    def input(self, key: Hashable) -> Callable[[Any], None]:
        """Wait for one more input in every tick; returns the callback that delivers it."""
        self._inputs += 1

        def deliver(message: Any) -> None:
            self._heard[key] = message
            if len(self._heard) == self._inputs:
                heard, self._heard = self._heard, {}
                self._on_complete(heard)

        return deliver
