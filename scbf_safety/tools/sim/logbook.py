"""Collects a run's log lines, changes of settings and unprotected intervals for the summary."""

import math
from typing import Any

from scbf_safety.model.events import Intervention
from scbf_safety.outputs.wording import change_line
from scbf_safety.tools.sim.episodes import MAX_LISTED, Episodes
from scbf_safety.tools.sim.places import when_and_where
from scbf_safety.tools.sim.record import Frame


class Logbook:
    """Collects these lists. Unprotected steps at most `gap` s apart form one interval."""

    def __init__(self, gap: float) -> None:
        self._unprotected = Episodes(gap)
        self._lists: dict[str, list[dict[str, Any]]] = {"change": [], "log_line": []}
        self._counts = dict.fromkeys(self._lists, 0)
        self._running: dict[str, tuple[float, Intervention]] = {}

    def add(self, frame: Frame) -> None:
        """Add the events of one frame."""
        for agent, reason in frame.unprotected.items():
            self._unprotected.extend((agent, reason), frame.time, agent=agent, reason=reason)
        for change in frame.changes:
            facts = {"name": change.name, "old": change.old, "new": change.new}
            utc = when_and_where(frame, frame.time)["utc"]
            self._note("change", time=frame.time, **facts, text=change_line(change), utc=utc)
        for each in frame.interventions:
            place = when_and_where(frame, frame.time, each.agent)
            self._note("log_line", time=frame.time, agent=each.agent, text=each.text, **place)
            self._running.pop(each.agent, None)
            if each.active:
                self._running[each.agent] = frame.time, each

    def reasons(self, agent: str) -> dict[str, Any]:
        """The logged action and predicted closest approach of an agent's current intervention."""
        if agent not in self._running:
            return dict.fromkeys(("action", "foreseen_distance", "foreseen_time"))
        time, said = self._running[agent]
        is_known = math.isfinite(said.closest_distance + said.closest_time)
        return {
            "action": said.action,
            "foreseen_distance": said.closest_distance if is_known else None,
            "foreseen_time": time + said.closest_time if is_known else None,
        }

    def summary(self) -> dict[str, Any]:
        """The entries for `summary.json`: each list, preceded by its count."""
        found: dict[str, Any] = {}
        for kind, entries in self._lists.items():
            found |= {f"{kind}_count": self._counts[kind], f"{kind}s": entries}
        spells = self._unprotected
        return found | {"unprotected_count": spells.count, "unprotected": spells.listed}

    def _note(self, kind: str, **facts: Any) -> None:
        self._counts[kind] += 1
        if self._counts[kind] <= MAX_LISTED:
            self._lists[kind].append(facts)
