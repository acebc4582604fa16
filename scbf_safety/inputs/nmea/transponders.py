"""Decides which AIS transponders are ours.

A shared feed may carry other vessels' `VDO` too, so a `VDO` counts as ours only if it matches our
position.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from scbf_safety.inputs.nmea.own_ship import OWN_SHIP_LASTS
from scbf_safety.settings.config import FleetConfig

# Bounds on the tolerance of a match, m, which is otherwise the separation. The lower is the
# difference between two poor fixes, and the upper is the length of the longest ships.
_ABOARD = (50.0, 400.0)
_CLEARLY_NEARER = 10.0  # m, the scatter of a fix
_FAR = 1000.0  # m: beyond any GNSS error, so it is another vessel even if it has our MMSI
_MOST_TRUST = 3  # bound on a sender's score: +1 for each report that matches, and -1 for any other
_STRANGER = 10.0  # s of mismatches after which a sender is another vessel, however close it comes
_ESTRANGED = 120.0  # s: the same for one that has matched before; longer than a fix stays wrong
_BUSIER = 3  # without our position, ours is the sender with this many times any other's reports
_FORGOTTEN = 400.0  # s, two intervals of a vessel at anchor
_MOST_SENDERS = 5_000


@dataclass
class _Sender:
    heard: float
    reports: int = 0
    trust: int = 0
    miss: float = math.inf  # m from our position at its last match
    elsewhere_since: float = math.inf
    elsewhere_for: float = 0.0
    is_stranger: bool = False
    is_ours: bool = False


class Transponders:
    """Every transponder that has sent a `VDO`. Several may be ours, on one vessel or in a fleet.

    An MMSI that is configured in `fleet` overrides the inference. If every agent has one, nothing
    is inferred.
    """

    def __init__(self, separation: float, fleet: FleetConfig | None = None) -> None:
        fleet = fleet or FleetConfig()
        self._declared: Mapping[str, bool] = {
            mmsi: vehicle in fleet.commanded for vehicle, mmsi in fleet.mmsis.items()
        }
        self._of_others = False if fleet.mmsis.keys() >= set(fleet.commanded) else None
        self._reach = min(max(separation, _ABOARD[0]), _ABOARD[1])
        self._senders: dict[str, _Sender] = {}  # least recently received first

    @property
    def ours(self) -> list[str]:
        """The MMSIs of our own transponders."""
        return [mmsi for mmsi, each in self._senders.items() if each.is_ours]

    def declared(self, mmsi: str) -> bool | None:
        """Whether the settings make this MMSI ours, or None if they do not decide it."""
        return self._declared.get(mmsi, self._of_others)

    def __contains__(self, mmsi: str) -> bool:
        return mmsi in self._senders

    def is_ours(self, mmsi: str) -> bool:
        """Whether this MMSI was ours as of its last report."""
        return mmsi in self._senders and self._senders[mmsi].is_ours

    def note(self, now: float, mmsi: str) -> None:
        """Register the sender of a `VDO`, even of one without a position."""
        senders = self._senders
        senders[mmsi] = senders.pop(mmsi, _Sender(now))
        senders[mmsi].heard = now
        while len(senders) > _MOST_SENDERS or now - next(iter(senders.values())).heard > _FORGOTTEN:
            del senders[next(iter(senders))]

    def claim(self, now: float, mmsi: str, miss: float | None, speed: float) -> bool:
        """Update a sender with a position report, and return whether the report is ours.

        `miss` is the report's distance from our position, m, or None if our position is unknown.
        """
        self.note(now, mmsi)
        senders, sender = self._senders, self._senders[mmsi]
        sender.reports += 1
        if (declared := self.declared(mmsi)) is not None:
            sender.is_ours = declared
            return declared
        if sender.is_stranger:
            return False
        if miss is None:
            others = [
                x for name, x in senders.items() if name != mmsi and name not in self._declared
            ]
            rivals = (x.trust > 0 or _BUSIER * x.reports > sender.reports for x in others)
            is_likely = sender.trust > 0 or not any(rivals)
            sender.is_ours = is_likely and sender.elsewhere_for < _STRANGER
            return sender.is_ours
        misses = (each.miss for each in senders.values() if each.trust > 0 and each is not sender)
        nearest = min(misses, default=miss)
        is_doubted = sender.trust < 0 and sender.miss == math.inf
        reach = _CLEARLY_NEARER if is_doubted else self._reach + speed * OWN_SHIP_LASTS
        if miss <= min(reach, nearest + _CLEARLY_NEARER):
            sender.trust, sender.miss = min(sender.trust + 1, _MOST_TRUST), miss
            sender.elsewhere_since, sender.elsewhere_for = math.inf, 0.0
        else:
            sender.trust = max(sender.trust - 1, -_MOST_TRUST)
            sender.elsewhere_since = min(sender.elsewhere_since, now)
            sender.elsewhere_for = now - sender.elsewhere_since
            patience = _STRANGER if sender.miss == math.inf else _ESTRANGED
            sender.is_stranger = sender.elsewhere_for >= patience
        sender.is_ours = sender.trust > 0
        return sender.is_ours and miss <= _FAR
