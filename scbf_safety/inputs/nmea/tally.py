"""Counts one source's discarded sentences, and detects a source that sends nothing usable."""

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
    """The counts of one source.

    The receiver calls `use` or `drop` for each sentence, and `review` is called after each poll.

    Attributes:
        dropped: the number of discarded sentences, by the text of the reason.
        unread: the kinds of sentence whose targets are not read.
        has_radar: whether a `TTM` or `TLL` was read. A `TTD` then only duplicates those targets.
    """

    def __init__(self) -> None:
        self.dropped: Counter[str] = Counter()
        self.unread: set[str] = set()
        self.has_radar = False
        self._has_news = False
        self._in_vain: Counter[str] = Counter()  # discards since the last usable sentence
        self._yielded, self._barren_since = -math.inf, math.inf

    def use(self) -> None:
        """Record a usable sentence."""
        self._has_news = True

    def drop(self, reason: Skip) -> None:
        """Record a sentence that was discarded for a reason that also occurs in a healthy feed."""
        words, works = _REASONS[reason]
        self.dropped[words] += 1
        self._in_vain[words] += 1
        self._has_news |= works

    def refuse(self, cause: str) -> None:
        """Record a sentence that was rejected with a warning. It is counted with that warning."""
        self._in_vain[cause] += 1

    def review(self, now: float) -> None:
        """Assign the monotonic time `now` to what was recorded since the last call."""
        if self._has_news:
            self._has_news, self._yielded, self._barren_since = False, now, math.inf
            self._in_vain.clear()
        elif self._in_vain:
            self._barren_since = min(self._barren_since, now)

    def yields(self, now: float, patience: float) -> bool:
        """Whether anything usable has arrived in the last `patience` seconds."""
        return now - self._yielded <= patience

    def fault(self, name: str, now: float, patience: float) -> Diagnostic | None:
        """A warning if all sentences have been discarded for longer than `patience`, else None."""
        if now - self._barren_since <= patience:
            return None
        sent = "; ".join(f"{why} ({n:,})" for why, n in self._in_vain.most_common(_MOST_NAMED))
        message = f"{name} sends nothing usable, so new ships go unseen. Dropped: {sent}"
        return Diagnostic(Level.WARN, f"{name}: nothing usable", message)

    def unread_targets(self, name: str) -> list[Diagnostic]:
        """A warning for each unsupported target format seen.

        These warnings persist, so that each is logged only once.
        """
        advice = "which is not read; set it to send TTM, TLL or VDM"
        return [
            Diagnostic(Level.WARN, f"{name}: {kind}", f"{name} sends targets as {kind}, {advice}")
            for kind in sorted(self.unread - {"TTD"} if self.has_radar else self.unread)
        ]
