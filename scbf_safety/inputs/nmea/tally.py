"""What became of one source's sentences, and the fault of a source that yields nothing."""

import math
from collections import Counter

from scbf_safety.inputs.nmea.report import Skip
from scbf_safety.model.diagnostics import Diagnostic, Level

_MOST_NAMED = 3  # reasons in one message
# Each reason in the operator's words, and whether it still shows that the sensor works.
_REASONS = {
    Skip.INCOMPLETE: ("AIS messages that lack a part", False),
    Skip.OTHER_SENTENCE: ("sentences about other things", False),
    Skip.UNREAD_TARGETS: ("targets in a form that is not read", False),
    Skip.NO_FIX: ("own positions and headings that are void", False),
    Skip.NO_POSITION: ("reports without a position", False),
    Skip.OUT_OF_RANGE: ("targets beyond 100 km", False),
    Skip.NOT_A_VESSEL: ("sea marks, base stations and aircraft", True),
    Skip.OTHER_MESSAGE: ("AIS messages about other things", True),
    Skip.DUPLICATE: ("reports that a newer or finer one replaces", True),
    Skip.OWN_ECHO: ("echoes of our own transponder", True),
    Skip.NO_ORIGIN: ("sentences before the origin is known", True),
    Skip.CROWDED_OUT: ("vessels that made room for others", True),
}


class Tally:
    """The receiver calls `use` or `drop` for each sentence. The node calls `review`.

    Attributes:
        dropped: how many were left out, by the reason in words.
        unread: the kinds of sentence whose targets are not read.
        has_radar: whether a `TTM` or `TLL` was read, which tells of the same targets as a `TTD`.
    """

    def __init__(self) -> None:
        self.dropped: Counter[str] = Counter()
        self.unread: set[str] = set()
        self.has_radar = False
        self._has_news = False
        self._in_vain: Counter[str] = Counter()  # all that came since it last yielded anything
        self._yielded, self._barren_since = -math.inf, math.inf

    def use(self) -> None:
        """A sentence has told something."""
        self._has_news = True

    def drop(self, reason: Skip) -> None:
        """A sentence was left out for a reason that healthy sources give too."""
        words, works = _REASONS[reason]
        self.dropped[words] += 1
        self._in_vain[words] += 1
        self._has_news |= works

    def refuse(self, cause: str) -> None:
        """A sentence was left out with a warning of its own, and is counted there."""
        self._in_vain[cause] += 1

    def review(self, now: float) -> None:
        """Date what has come since the last call, by a clock that never steps."""
        if self._has_news:
            self._has_news, self._yielded, self._barren_since = False, now, math.inf
            self._in_vain.clear()
        elif self._in_vain:
            self._barren_since = min(self._barren_since, now)

    def yields(self, now: float, patience: float) -> bool:
        """Whether anything of use has come lately."""
        return now - self._yielded <= patience

    def fault(self, name: str, now: float, patience: float) -> Diagnostic | None:
        """That of a source whose sentences have all been dropped for longer than `patience`."""
        if now - self._barren_since <= patience:
            return None
        sent = "; ".join(f"{why} ({n:,})" for why, n in self._in_vain.most_common(_MOST_NAMED))
        message = f"{name} sends nothing usable, so new ships go unseen. Dropped: {sent}"
        return Diagnostic(Level.WARN, f"{name}: nothing usable", message)

    def unread_targets(self, name: str) -> list[Diagnostic]:
        """These stay, however seldom the targets come, so each is logged once."""
        advice = "which is not read; set it to send TTM, TLL or VDM"
        return [
            Diagnostic(Level.WARN, f"{name}: {kind}", f"{name} sends targets as {kind}, {advice}")
            for kind in sorted(self.unread - {"TTD"} if self.has_radar else self.unread)
        ]
