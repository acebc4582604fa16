"""From a message's stamp to a time on the filter's own clock."""

from scbf_safety.model.diagnostics import Incidents, Level, UnusableError
from scbf_safety.settings.config import Settings

# No link delays a message this long, so such a stamp counts from another epoch.
LONGEST_DELAY = 3600.0


class Stamps:
    """Judges stamps against the clock, and against the one before from the same source."""

    def __init__(self, settings: Settings, incidents: Incidents) -> None:
        self._incidents = incidents
        self.reconfigure(settings)

    def reconfigure(self, settings: Settings) -> None:
        """Take new timeouts."""
        self._timeout = settings.source_timeout
        self._longest_delay = max(LONGEST_DELAY, 2 * settings.fleet.track_timeout)

    def time_of(
        self, topic: str, now: float, stamp: float, before: tuple[float, float] | None
    ) -> float:
        """When the measurement was made: its stamp, or its arrival if the stamp is of no use.

        `before` is the stamp and time of the source's last accepted message.
        """
        age = now - stamp
        if age != age:
            raise UnusableError("not finite", "its stamp is not a number")
        unstamped = stamp == 0 and age > self._timeout
        foreign = unstamped or not -self._timeout <= age <= self._longest_delay
        time = now if foreign else stamp
        if before and stamp < before[0] and not self._restarted(now, stamp, time, *before):
            raise UnusableError(
                "older stamp", f"its stamp is {before[0] - stamp:.3g} s older than the one before"
            )
        if foreign:
            self._incidents.note(
                now,
                Level.WARN,
                f"{topic}: clock",
                f"{topic} is stamped {stamp:.1f} s while the filter's clock reads {now:.1f} s, so "
                "arrival times are used; set use_sim_time alike on every node",
            )
        return time

    def _restarted(
        self, now: float, stamp: float, time: float, last_stamp: float, last_time: float
    ) -> bool:
        """Whether the source's clock began anew. Waiting for it to catch up would be for good."""
        was_foreign, fell_silent = last_stamp != last_time, now - last_time > self._timeout
        is_news = time > last_time - self._timeout
        return last_stamp - stamp > self._timeout and is_news and (was_foreign or fell_silent)
