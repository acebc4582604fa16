"""The raw reports, kept separately so that the guard can check the tracker against them."""

from collections import deque
from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

import numpy as np

from scbf_safety.guard.checks import uncovered
from scbf_safety.model.bodies import Obstacles
from scbf_safety.model.checks import LARGEST
from scbf_safety.model.reports import SAME_INSTANT, Track
from scbf_safety.world.scales import Scales
from scbf_safety.world.tracking.source_track import Anchor


class Batch(NamedTuple):
    """One message in the common frame. `times` has each of its stamps on our clock."""

    arrival: float
    reports: Collection[Track]
    times: Mapping[float, float]
    anchor: Anchor


class Ledger:
    """Finds the reports that no obstacle covers. `missed` has them by id, on the filter's clock.

    A missed report stays until its id is reported again or declared lost, or until it times out.
    """

    def __init__(self) -> None:
        self.missed: dict[str, Track] = {}
        self._anchors: dict[str, Anchor] = {}
        self._unchecked: deque[Batch] = deque()

    def add(self, batch: Batch, fresh_for: float) -> None:
        """Keep a message until the next `check`, or until it is no longer fresh."""
        self._unchecked.append(batch)
        while self._unchecked[0].arrival < batch.arrival - fresh_for:
            self._unchecked.popleft()

    def end(self, ids: Iterable[str]) -> None:
        """Forget bodies that their sensor has given up."""
        if ended := set(ids):
            self.missed = {name: x for name, x in self.missed.items() if name not in ended}
            self._unchecked = deque(
                batch._replace(reports=[x for x in batch.reports if x.id not in ended])
                for batch in self._unchecked
            )

    def move(self, anchor: Anchor, shift: complex, turn: complex) -> None:
        """Carry reports along with their anchor, z → shift + turn · z."""

        def moved(report: Track) -> Track:
            velocity = report.velocity and report.velocity * turn
            return report._replace(position=shift + turn * report.position, velocity=velocity)

        for name in (name for name in self.missed if self._anchors.get(name) == anchor):
            self.missed[name] = moved(self.missed[name])
        self._unchecked = deque(
            x._replace(reports=list(map(moved, x.reports))) if x.anchor == anchor else x
            for x in self._unchecked
        )

    def inherit(self, time: float, obstacles: Obstacles, but: Collection[str]) -> None:
        """Take over the obstacles of a tracker that was restarted, except the ids in `but`."""
        rows = np.column_stack([obstacles.position, obstacles.velocity, obstacles.safety_radius])
        for name, (x, y, east, north, radius) in zip(obstacles.ids, rows.tolist(), strict=True):
            place, velocity = complex(x, y), complex(east, north)
            if name not in but:
                self.missed[name] = Track(name, time, place, velocity, 0j, radius)

    def check(
        self, now: float, obstacles: Obstacles, set_aside: Collection[str], scales: Scales,
        timeout: float,
    ) -> None:  # fmt: skip
        """Update `missed`: check that `obstacles` cover each id's latest report."""
        batches, self._unchecked = self._unchecked, deque()
        fresh = [x for batch in batches for x in batch.reports]
        ages = [now - batch.times[x.stamp] for batch in batches for x in batch.reports]
        before, default, error = self.missed, scales.default_radius, scales.declared_error
        heard = {x.id for x in fresh} if before else ()
        self.missed = {name: x for name, x in before.items() if name not in heard}
        for k in uncovered(fresh, ages, obstacles, set_aside, default, error) if fresh else ():
            report, time = fresh[k], now - ages[k]
            velocity = _velocity(report, time, before.get(report.id))
            radius = abs(report.safety_radius) or default
            self.missed[report.id] = Track(report.id, time, report.position, velocity, 0j, radius)
        if self.missed:
            self.missed = {name: x for name, x in self.missed.items() if now - x.stamp <= timeout}
            self._anchors |= {x.id: batch.anchor for batch in batches for x in batch.reports}
        self._anchors = {name: x for name, x in self._anchors.items() if name in self.missed}


def _velocity(report: Track, time: float, last: Track | None) -> complex:
    """The report's stated velocity, or else the mean velocity since the `last` report."""
    velocity = report.velocity
    if velocity is not None and abs(velocity.real) + abs(velocity.imag) < LARGEST:
        return velocity
    if last is None or time - last.stamp < SAME_INSTANT:
        return (last and last.velocity) or 0j
    return (report.position - last.position) / (time - last.stamp)
