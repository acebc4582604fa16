"""Detects and counts the steps that overrun the filter's period."""

from scbf_safety.model.diagnostics import Diagnostic, Incidents, Level

_MISSED = 1.5  # periods between two steps


class Pacing:
    """Counts steps that took longer than a period, or came half a period late."""

    def __init__(self, period: float) -> None:
        self._period = period
        self._incidents = Incidents()
        self._last: float | None = None
        self._steps = self._missed = 0
        self._longest = 0.0

    def pause(self) -> None:
        """Expect no step for a while."""
        self._last = None

    def note(self, now: float, duration: float) -> list[Diagnostic]:
        """Record a step at `now` that took `duration` seconds. Returns any recent overrun."""
        gap = 0.0 if self._last is None else now - self._last
        self._last = now
        self._steps += 1
        self._longest = max(self._longest, duration)
        if duration > self._period or gap > _MISSED * self._period:
            self._missed += 1
            cause = "took" if duration > self._period else "came after"
            message = (
                f"overrun of the period of {self._period * 1e3:g} ms: a step {cause} "
                f"{(duration if duration > self._period else gap) * 1e3:.0f} ms "
                f"({self._missed} so far)"
            )
            self._incidents.note(now, Level.WARN, "period: overrun", message)
        return self._incidents.current(now)

    def counters(self) -> dict[str, str]:
        """Totals since the filter was configured."""
        return {
            "steps": str(self._steps),
            "missed periods": str(self._missed),
            "longest step [ms]": f"{self._longest * 1e3:.2f}",
        }
