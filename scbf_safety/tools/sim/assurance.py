"""Records for how much of a run the guard's guarantee held, and when it did not."""

from typing import Any

import numpy as np

from scbf_safety.tools.sim.episodes import MAX_LISTED, Episodes
from scbf_safety.tools.sim.record import DecisionRecord


class Assurance:
    """Counts assured and refused commands, and lists the intervals without assurance.

    Unassured steps that are at most `gap` s apart form one interval.
    """

    def __init__(self, mode: str, gap: float) -> None:
        self._mode, self._lapses = mode, Episodes(gap)
        self._commands = self._assured = self._refused = 0

    def add(self, time: float, decision: DecisionRecord) -> None:
        """Count the commands of one step."""
        if self._mode == "none":
            return
        self._commands += len(decision.ids)
        self._assured += int(np.count_nonzero(decision.assured))
        self._refused += int(np.count_nonzero(decision.refused))
        for row in np.flatnonzero(np.logical_not(decision.assured)).tolist():
            agent = decision.ids[row]
            known = self._lapses.extend(agent, time, agent=agent, causes=[])["causes"]
            news = [cause for cause in decision.guard_causes.get(agent, ()) if cause not in known]
            known += news[: MAX_LISTED - len(known)]

    def summary(self) -> dict[str, Any] | None:
        """The entry `guard` of summary.json. None where the guard saw no command."""
        if not self._commands:
            return None
        return {
            "mode": self._mode,
            "commands": self._commands,
            "assured": self._assured,
            "refused": self._refused,
            "lapse_count": self._lapses.count,
            "lapses": self._lapses.listed,
        }
