"""Collects the faults that the filter reported in a run, for `doubts` in `summary.json`."""

import re
from collections.abc import Collection

from scbf_safety.model.diagnostics import Diagnostic, Level
from scbf_safety.tools.sim.episodes import Episodes
from scbf_safety.tools.sim.record import Frame

# The faults of a feed go by its topic, so only the message says which track is meant. Over ROS
# there is nothing else to go by.
_TRACK = re.compile(
    r"the velocity of (.+) contradicts its positions"
    r"|(.+) is reported [\d,]+ m from where it can be"
    r"|(.+) moves with .+, and is taken to be that vehicle"
    r"|dropped a message on .+?: (?:track|its track) (.+?) (?:has|is|holds) "
)


class Doubts:
    """Merges each frame's faults into intervals. Faults at most `gap` s apart form one."""

    def __init__(self, gap: float) -> None:
        self.episodes = Episodes(gap)
        self._agents: set[str] = set()

    def add(self, frame: Frame) -> None:
        """Add a frame's faults. An interval keeps the latest message of its most severe level."""
        self._agents.update(frame.agents.ids)
        for fault in frame.faults:
            source, _, kind = fault.name.rpartition(": ")
            body = _body_of(fault, source, self._agents.union(frame.obstacles.ids))
            doubt = self.episodes.extend(
                (fault.name, body), frame.time, body=body, source=source, kind=kind
            )
            if "level" not in doubt or fault.level >= Level[doubt["level"].upper()]:
                doubt.update(level=fault.level.name.lower(), message=fault.message)


def _body_of(fault: Diagnostic, source: str, bodies: Collection[str]) -> str | None:
    """The id of the body that a fault concerns, or None if it concerns a feed or the clock."""
    if named := _TRACK.match(fault.message):
        return next(filter(None, named.groups()))
    if source in bodies:
        return source
    return next((part for part in source.split("/") if part in bodies), None)
