"""Keeps the state of each input topic, or *source*: its stamps, its faults and its last message."""

import math
from collections import Counter
from collections.abc import Callable, Mapping

from scbf_safety.model.checks import check_order
from scbf_safety.model.diagnostics import Incidents, Level, UnusableError
from scbf_safety.settings.config import Settings
from scbf_safety.world.picture import Picture

STARTING = 3.0  # s added to a source's timeout at the start, for DDS discovery
# In s; no link delays a message so long, so an older stamp is of another clock.
_LONGEST_DELAY = 3600.0
_TF_STARTS = 2.0  # s after a topic's first message in which a missing transform is not reported


def vehicle_topics(settings: Settings, name_of: Callable[[str], str]) -> dict[str, tuple[str, str]]:
    """By vehicle: the topic of its odometry or fixes, and the topic of its nominal commands."""
    fleet = settings.fleet
    state, nominal = settings.sensors.fix_topic or fleet.odom_topic, fleet.cmd_vel_in_topic
    return {
        name: (name_of(fleet.topic(state, name)), name_of(fleet.topic(nominal, name)))
        for name in fleet.vehicles
    }


class Sources:
    """The state that all sources share. `name_of` gives a topic's name after remapping."""

    def __init__(
        self, picture: Picture, incidents: Incidents, name_of: Callable[[str], str], has_tf: bool
    ) -> None:
        self.picture, self.incidents, self.name_of = picture, incidents, name_of
        self.tf_patience = _TF_STARTS if has_tf else 0.0

    def named(self, topic: str) -> "Source":
        """A new source on a configured topic."""
        return Source(self.name_of(topic), self)


class Source:
    """One input topic. `time` is that of its last usable message, or -inf before the first."""

    __slots__ = ("_first_refused", "_shared", "stamp", "time", "topic")

    def __init__(self, topic: str, shared: Sources) -> None:
        self.topic, self._shared = topic, shared
        self.stamp = self.time = -math.inf
        self._first_refused = math.inf

    def time_of(self, now: float, stamp: float, in_order: bool = True) -> float:
        """The time of a measurement: its stamp, or `now` if the stamp is zero or of another clock.

        Raises `UnusableError` for a NaN stamp, and with `in_order` for one that is out of order.
        """
        settings, age = self._shared.picture.settings, now - stamp
        timeout = settings.source_timeout
        if 0 <= age <= timeout and stamp >= self.stamp:  # as nearly all are
            return stamp
        if age != age:
            raise UnusableError("not finite", "its stamp is not a number")
        unstamped = stamp == 0 and age > timeout
        longest_delay = max(_LONGEST_DELAY, 2 * settings.fleet.track_timeout)
        foreign = unstamped or not -timeout <= age <= longest_delay
        time = now if foreign else stamp
        if in_order:
            check_order(now, stamp, time, self.stamp, self.time, timeout)
        if foreign:
            message = (
                f"{self.topic} is stamped {stamp:.1f} s while the filter's clock reads {now:.1f} "
                "s, so arrival times are used; give every node the same use_sim_time"
            )
            self.warn(now, "clock", message)
        return time

    def heard(self, stamp: float, time: float) -> None:
        """Note a message that was used."""
        self.stamp, self.time = stamp, time

    def drop(self, now: float, error: UnusableError) -> None:
        """Count and report an unusable message."""
        if not self.awaits_tf(now, error):
            self._shared.incidents.drop(now, self.topic, error)

    def leave_out(self, counts: Mapping[str, int]) -> None:
        """Count, by reason, data that a healthy source sends and the filter does not use."""
        total = self._shared.incidents.left_out.setdefault(self.topic, Counter())
        total.update({reason: count for reason, count in counts.items() if count})

    def warn(self, now: float, kind: str, message: str) -> None:
        """Report a fault of a message that is still used."""
        self._shared.incidents.note(now, Level.WARN, f"{self.topic}: {kind}", message)

    def awaits_tf(self, now: float, error: UnusableError | None = None) -> bool:
        """Whether to hold back a fault, because tf or the odometry may not have started yet."""
        if error and error.kind not in ("frame", "no pose"):
            return False
        self._first_refused = min(self._first_refused, now)
        return now - self._first_refused < self._shared.tf_patience
