"""Merges events from consecutive steps into time intervals, in bounded memory."""

from collections.abc import Hashable
from typing import Any

MAX_LISTED = 1_000


class Episodes:
    """Events with the same key, at most `gap` seconds apart, form one episode.

    All episodes are counted, but only the first `MAX_LISTED` are kept.
    """

    def __init__(self, gap: float) -> None:
        self.count = 0
        self.listed: list[dict[str, Any]] = []
        self._gap = gap
        self._open: dict[Hashable, dict[str, Any]] = {}

    def extend(self, key: Hashable, time: float, **first_facts: Any) -> dict[str, Any]:
        """Extend the episode of `key` to `time`, or start one with `first_facts`. Return it."""
        episode = self._open.get(key)
        if episode is None or not self._reaches(episode, time):
            self._open = {k: other for k, other in self._open.items() if self._reaches(other, time)}
            episode = self._open[key] = {"start": time, "end": time, **first_facts}
            self.count += 1
            if self.count <= MAX_LISTED:
                self.listed.append(episode)
        episode["end"] = time
        return episode

    def _reaches(self, episode: dict[str, Any], time: float) -> bool:
        return bool(0 <= time - episode["end"] <= self._gap)
