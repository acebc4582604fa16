"""Each topic is a source with its own stamps, its own faults and its own liveness."""

import math
from collections import Counter
from collections.abc import Callable, Mapping

from scbf_safety.model.checks import check_order
from scbf_safety.model.diagnostics import Incidents, Level, UnusableError
from scbf_safety.settings.config import Settings
from scbf_safety.world.picture import Picture

STARTING = 3.0  # s that a source gets beyond its timeout, to be discovered
_LONGEST_DELAY = 3600.0  # s; no link delays a message so long, so its stamp is of another epoch
_TF_STARTS = 2.0  # s from a topic's first message in which its transform may be on its way


def vehicle_topics(settings: Settings, name_of: Callable[[str], str]) -> dict[str, tuple[str, str]]:
    """By vehicle: the topic that says where it is, and that of its nominal commands."""
    fleet = settings.fleet
    state, nominal = settings.sensors.fix_topic or fleet.odom_topic, fleet.cmd_vel_in_topic
    return {
        name: (name_of(fleet.topic(state, name)), name_of(fleet.topic(nominal, name)))
        for name in fleet.vehicles
    }


class Sources:
    """What all sources share. `name_of` gives a configured topic as the operator knows it."""

    def __init__(
        self, picture: Picture, incidents: Incidents, name_of: Callable[[str], str], has_tf: bool
    ) -> None:
        self.picture, self.incidents, self.name_of = picture, incidents, name_of
        self.tf_patience = _TF_STARTS if has_tf else 0.0

    def named(self, topic: str) -> "Source":
        """A new source on a configured topic."""
        return Source(self.name_of(topic), self)


class Source:
    """`time` is that of its last usable message, and minus infinity before the first."""

    __slots__ = ("_first_refused", "_shared", "stamp", "time", "topic")

    def __init__(self, topic: str, shared: Sources) -> None:
        self.topic, self._shared = topic, shared
        self.stamp = self.time = -math.inf
        self._first_refused = math.inf

    def time_of(self, now: float, stamp: float, in_order: bool = True) -> float:
        """When a measurement was made: at its stamp, or on arrival if the stamp is of no use.

        Raises `UnusableError`. A source that tells of many bodies need not be `in_order`.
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
                "s, so arrival times are used; set use_sim_time alike on every node"
            )
            self.warn(now, "clock", message)
        return time

    def heard(self, stamp: float, time: float) -> None:
        """Note a message that was used."""
        self.stamp, self.time = stamp, time

    def drop(self, now: float, error: UnusableError) -> None:
        """Count and name a message that cannot be used."""
        if not self.awaits_tf(now, error):
            self._shared.incidents.drop(now, self.topic, error)

    def leave_out(self, counts: Mapping[str, int]) -> None:
        """Count, by the reason, what a sound source gives and the filter has no use for."""
        total = self._shared.incidents.left_out.setdefault(self.topic, Counter())
        total.update({reason: count for reason, count in counts.items() if count})

    def warn(self, now: float, kind: str, message: str) -> None:
        """Name a fault of a message that is kept."""
        self._shared.incidents.note(now, Level.WARN, f"{self.topic}: {kind}", message)

    def awaits_tf(self, now: float, error: UnusableError | None = None) -> bool:
        """Whether a fault may only mean that tf, or the vehicle's odometry, has not yet begun."""
        if error and error.kind not in ("frame", "no pose"):
            return False
        self._first_refused = min(self._first_refused, now)
        return now - self._first_refused < self._shared.tf_patience
